"""Measures every speed and memory target, and exits with 1 if one is missed. See docs/speed.md."""

import argparse
import functools
import operator
import os
import platform
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import deep_book
import long_vector
import ome
import proofs
import replays

from move_emu import Chain
from move_emu.recordings.reading import Recording

REAL_VM = {"market-making": 252, "econia-market-making": 251, "swaps": 400}
"""The transactions of each recording that the real VM runs in the time of one `reference_loop`."""
_ROUNDS = 7
_RELATIONS = {">=": operator.ge, "<=": operator.le}

Result = tuple[str, float, str, float]
"""What was measured, its value, and the target as a relation and a bound."""


def _step(table: dict[int, int], key: int) -> None:
    table[key & 1023] = table.get(key & 511, 0) + (key >> 3)


def reference_loop() -> float:
    table: dict[int, int] = {}
    start = time.perf_counter()
    for key in range(1_500_000):
        _step(table, key)
    return time.perf_counter() - start


def _medians(*actions: Callable[[], float]) -> list[float]:
    """The seconds of the loop and of each action, in turns, since a machine's speed drifts.

    The first round fills the caches, and is left out.
    """
    rounds = [[action() for action in (reference_loop, *actions)] for _ in range(_ROUNDS + 1)]
    return list(map(statistics.median, zip(*rounds[1:], strict=True)))


def _command(folder: Path, *arguments: object, cold: bool = False) -> Callable[[], float]:
    def seconds() -> float:
        cache = Path(tempfile.mkdtemp(dir=folder)) if cold else folder / "cache"
        return replays.timed(*arguments, cache=cache).seconds

    return seconds


def _replay(folder: Path, recording: str, least: float, *options: object) -> Iterator[Result]:
    """`least` is the target, in times the real VM."""
    whole, first, count = replays.inputs(folder, replays.RECORDINGS / f"{recording}.jsonl.xz")
    loop, total, start_up = _medians(
        *(_command(folder, "replay", *options, path) for path in (whole, first))
    )
    name, rate = Path(recording).name, (count - 1) / (total - start_up)
    print(f"  ({rate:,.0f} transactions a second, {start_up:.2f} s to start, loop of {loop:.3f} s)")
    yield f"Replay of {name}, times the real VM", rate * loop / REAL_VM[name], ">=", least
    yield "Start-up to its first receipt, loops", start_up / loop, "<=", 4 if options else 2.4
    if options:
        loop, start_up = _medians(_command(folder, "replay", *options, first, cold=True))
        yield "The same with no cache, loops", start_up / loop, "<=", 8


def _long_run(folder: Path, write: Callable[[Path, int], Path], count: int) -> Iterator[Result]:
    short, long = (
        replays.timed("replay", write(folder, n), cache=folder / "cache")
        for n in (count // 10, count)
    )
    yield f"Time for {count:,} transactions against a tenth", long.seconds / short.seconds, "<=", 11
    yield f"Memory for {count:,} transactions, MiB", long.mebibytes, "<=", 1024


def _full_book(new_chain: Callable[[], Chain]) -> Iterator[Result]:
    for action, ratio in deep_book.slowdowns(new_chain).items():
        yield f"{action}, 16,383 orders against 100", ratio, "<=", 2


def _ports(folder: Path, longest: int) -> Iterator[Result]:
    yield from _replay(folder, "aptos-1.45/market-making", 2)
    scenario = Path(__file__).parents[1] / "examples/first-trade.scenario"
    loop, trade = _medians(_command(folder, "run", scenario))
    yield "All of first-trade.scenario, loops", trade / loop, "<=", 2.4
    yield from _full_book(Chain)
    yield from _long_run(folder, replays.churn, longest)
    rate = statistics.median(ome.orders_per_second() for _ in range(3))
    yield "Tracer's engine, orders/s with 100,000 resting", rate, ">=", ome.TARGET


def _with_econia(code: Path) -> Chain:
    with Recording(replays.RECORDINGS / "bytecode/econia-market-making.jsonl.xz") as recording:
        return Chain.adopt(recording.chain(code=[code]))


def _bytecode(folder: Path, longest: int, code: Path, others: list[Path]) -> Iterator[Result]:
    for name in ("swaps", "econia-market-making"):
        yield from _replay(folder, f"bytecode/{name}", 1.25, "--code", code)
    if others:
        paths = [replays.inputs(folder, path)[0] for path in others]
        loop, *times = _medians(*(_command(folder, "replay", "--code", code, p) for p in paths))
        yield f"The slowest of {len(others)} recordings, loops", max(times) / loop, "<=", 6
    yield from _full_book(functools.partial(_with_econia, code))
    for action, ratio in long_vector.slowdowns(functools.partial(_with_econia, code)).items():
        yield f"{action}, 20,000 entries against 100", ratio, "<=", 2
    groth16 = proofs.seconds(_with_econia(code))
    yield "A Groth16 check on BLS12-381, ms", 1000 * groth16["bls12381"], "<=", 1000
    yield "A Groth16 check on BN254, ms", 1000 * groth16["bn254"], "<=", 2000
    yield from _long_run(folder, functools.partial(replays.swaps, code=code), longest)


def _report(title: str, results: Iterator[Result]) -> int:
    """Returns the number of targets missed."""
    print(title)
    missed = 0
    for name, value, relation, bound in results:
        met = _RELATIONS[relation](value, bound)
        missed += not met
        shown = f"{value:,.0f}" if value >= 20 else f"{value:.2f}"
        verdict = "met" if met else "MISSED"
        print(f"  {name:<56}{shown:>8}  {relation} {bound:<7,} {verdict}", flush=True)
    return missed


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="replay 50,000, not a million")
    parser.add_argument("--engine", choices=("ports", "bytecode"), help="measure this one alone")
    parser.add_argument(
        "--code",
        type=Path,
        default=os.environ.get("MOVE_EMU_TEST_CODE"),
        help="a folder with the bytecode of mainnet's framework and of Econia",
    )
    parser.add_argument(
        "recordings", type=Path, nargs="*", help="recordings of one transaction, to time whole"
    )
    options = parser.parse_args()
    if options.engine == "bytecode" and not options.code:
        parser.error("the bytecode engine needs --code")
    longest = 50_000 if options.quick else 1_000_000
    print(f"Python {platform.python_version()} on {platform.machine()}")
    missed = 0
    with tempfile.TemporaryDirectory() as name:
        if options.engine != "bytecode":
            missed += _report("Ports", _ports(Path(name), longest))
        if not options.code:
            print("The bytecode engine is not measured without --code.")
        elif options.engine != "ports":
            results = _bytecode(Path(name), longest, options.code, options.recordings)
            missed += _report("Bytecode", results)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
