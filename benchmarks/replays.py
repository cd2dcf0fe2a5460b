"""Recordings that hold inputs alone, and what the command takes to run them."""

import itertools
import json
import lzma
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

from move_emu import Chain, Transaction
from move_emu.modules.econia.client import ASK, BUY, EXAMPLE_APT, EXAMPLE_USDC, Lots, Market, Ticks
from move_emu.recordings.reading import Recording
from move_emu.recordings.results import INPUTS

RECORDINGS = Path(__file__).parents[1] / "tests/recordings"
SWAPS = RECORDINGS / "bytecode/swaps.jsonl.xz"
MARKET_MAKING = RECORDINGS / "bytecode/econia-market-making.jsonl.xz"
COMMAND = "-m", "move_emu"


class Cost(NamedTuple):
    seconds: float
    mebibytes: float
    """At the peak."""


def timed(*arguments: object, cache: Path) -> Cost:
    """Run Python in a new process, with translated code kept in `cache`."""
    environment = {**os.environ, "MOVE_EMU_CODE_CACHE": str(cache)}
    # As after an install, Python's own bytecode is not compiled again on each run.
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    start = time.perf_counter()
    command = [sys.executable, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment) as child:
        _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{command} failed.")
    unit = 2**20 if sys.platform == "darwin" else 2**10
    return Cost(time.perf_counter() - start, usage.ru_maxrss / unit)


def inputs(folder: Path, recording: Path) -> tuple[Path, Path, int]:
    """All of the recording's transactions, the first alone, and how many there are."""
    with lzma.open(recording, "rt", encoding="utf-8") as lines:
        header = next(lines)
        steps = [{k: v for k, v in json.loads(line).items() if k in INPUTS} for line in lines]
    steps = [step for step in steps if step["kind"] != "view"]
    whole, first = folder / f"{recording.stem}", folder / f"first-{recording.stem}"
    for path, kept in ((whole, steps), (first, steps[:1])):
        path.write_text(header + "".join(json.dumps(step) + "\n" for step in kept), "utf-8")
    return whole, first, len(steps)


def repeat(path: Path, cycle: list[Transaction], count: int) -> Path:
    """Add `count` steps to a saved state, which take the transactions of `cycle` in turn.

    The last step holds its outcome, so that a replay fails if the trading has broken down.
    """
    numbers = {t.sender: itertools.count(t.sequence_number) for t in reversed(cycle)}
    with lzma.open(path, "at", preset=0, encoding="utf-8") as file:
        for left, transaction in zip(range(count, 0, -1), itertools.cycle(cycle)):
            signed = transaction._replace(sequence_number=next(numbers[transaction.sender]))
            outcome = {"outcome": {"status": "Success"}} if left == 1 else {}
            step = {"kind": "submit", "signed": "0x" + signed.encode().hex(), **outcome}
            file.write(json.dumps(step) + "\n")
    return path


def swaps(folder: Path, count: int, code: Path) -> Path:
    """One trader swaps to and fro in the pool that the `swaps` recording opens."""
    path = folder / f"swaps-{count}.jsonl.xz"
    with Recording(SWAPS) as recording:
        chain = Chain.adopt(recording.chain(code=[code]))
        ran = (step.run(chain) for step in recording)
        swap = next(r.transaction for r in ran if r.transaction.function.name == "swap")
    chain.fund(swap.sender, 10**15)
    chain.save(path)
    pool, _, *amounts = swap.arguments
    swap = swap._replace(sequence_number=swap.sequence_number + 1)
    cycle = [swap._replace(arguments=(pool, sells_x, *amounts)) for sells_x in (b"\0", b"\1")]
    return repeat(path, cycle, count)


def churn(folder: Path, count: int) -> Path:
    """Over and over: a maker quotes three asks, a taker buys one, the maker cancels the rest."""
    chain, path = Chain(), folder / f"churn-{count}.jsonl.xz"
    market = Market.register(chain, EXAMPLE_APT, EXAMPLE_USDC, 1, 1, 1)
    maker, taker = (market.fund(name, base="1_000", quote="1_000") for name in ("maker", "taker"))
    for trader in (maker, taker):
        chain.fund(trader.address, 10**15)
    chain.save(path)
    receipts = [maker.limit_order(ASK, Lots(1), Ticks(100 + n)).receipt for n in range(3)]
    receipts += [taker.market_order(BUY, Lots(1)).receipt, maker.cancel_all(ASK)]
    return repeat(path, [receipt.transaction for receipt in receipts], count)
