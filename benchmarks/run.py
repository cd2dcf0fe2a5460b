"""Measures every speed and memory target, and exits with 1 if one is missed. See docs/speed.md."""

import argparse
import functools
import operator
import os
import platform
import shlex
import statistics
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import deep_book
import long_vector
import ome
import peers
import proofs
import replays
import ways

from move_emu import Chain
from move_emu.recordings.reading import Recording

_RELATIONS = {">=": operator.ge, "<=": operator.le}
_START_UP = 2.5
"""In loops."""
_TRANSFER = "account ace, bee\nfund ace with 1 APT\nace: aptos_account::transfer(bee, 5)\n"

Action = Callable[[], float]
"""It does something, and returns the seconds that it took."""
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


class Bench(NamedTuple):
    folder: Path
    """For the files that it makes."""
    rounds: int
    longest: int
    """The number of transactions in the long run."""
    code: Path | None
    peer: list[str]
    """The command that runs the real VM, if there is one."""

    def medians(self, *actions: Action) -> list[float]:
        """The seconds of the loop and of each action, in turns, since a machine's speed drifts."""
        rounds = [[action() for action in (reference_loop, *actions)] for _ in range(self.rounds)]
        return list(map(statistics.median, zip(*rounds, strict=True)))

    def python(self, *arguments: object, cold: bool = False) -> Action:
        """It is run once here, to fill the caches."""

        def seconds() -> float:
            cache = Path(tempfile.mkdtemp(dir=self.folder)) if cold else self.folder / "cache"
            return replays.timed(*arguments, cache=cache).seconds

        seconds()
        return seconds

    def command(self, *arguments: object, cold: bool = False) -> Action:
        return self.python(*replays.COMMAND, *arguments, cold=cold)


def _replay(bench: Bench, recording: Path, *options: object) -> Iterator[Result]:
    whole, first, count = replays.inputs(bench.folder, recording)
    actions = [bench.command("replay", *options, path) for path in (whole, first)]
    if bench.peer and bench.code:
        actions.append(peers.timer(bench.peer, whole, bench.code))
    loop, total, start_up, *real = bench.medians(*actions)
    name, ours = recording.name.partition(".")[0], total - start_up
    rates = ", and the real VM ".join(f"{(count - 1) / each:,.0f}" for each in (ours, *real))
    print(f"  (A loop takes {loop:.3f} s. Transactions of {name} a second: {rates}.)")
    for seconds in real:
        yield f"Replay of {name}, times the real VM", seconds / ours, ">=", 3
    yield "Start-up to its first receipt, loops", start_up / loop, "<=", _START_UP
    if "--code" in options:
        loop, cold = bench.medians(bench.command("replay", *options, first, cold=True))
        yield "The same with no cache, loops", cold / loop, "<=", 2 * _START_UP


def _ways(bench: Bench, code: Path) -> Iterator[Result]:
    short, long = ways.commands(bench.folder, code)
    _, *times = bench.medians(*(bench.python(*each[way]) for way in long for each in (short, long)))
    spent = {way: b - a for way, a, b in zip(long, times[::2], times[1::2], strict=True)}
    rates = ", ".join(f"{way} {(ways.SWAPS - 1) / each:,.0f}" for way, each in spent.items())
    print(f"  (Swaps a second: {rates}.)")
    for way, other, least in ways.COMPARED:
        yield f"Rate of {way} against {other}", spent[other] / spent[way], ">=", least


def _long_run(bench: Bench, write: Callable[[Path, int], Path]) -> Iterator[Result]:
    folder, count = bench.folder, bench.longest
    short, long = (
        replays.timed(*replays.COMMAND, "replay", write(folder, n), cache=folder / "cache")
        for n in (count // 10, count)
    )
    yield f"Time for {count:,} transactions against a tenth", long.seconds / short.seconds, "<=", 11
    yield f"Memory for {count:,} transactions, MiB", long.mebibytes, "<=", 1024


def _full_book(new_chain: Callable[[], Chain]) -> Iterator[Result]:
    for action, ratio in deep_book.slowdowns(new_chain).items():
        yield f"{action}, 16,383 orders against 100", ratio, "<=", 2


def _ports(bench: Bench) -> Iterator[Result]:
    yield from _replay(bench, replays.MARKET_MAKING, "--engine", "ports")
    scenario = Path(__file__).parents[1] / "examples/first-trade.scenario"
    loop, trade = bench.medians(bench.command("run", scenario))
    yield "All of first-trade.scenario, loops", trade / loop, "<=", _START_UP
    yield from _full_book(Chain)
    yield from _long_run(bench, replays.churn)
    rate = statistics.median(ome.orders_per_second() for _ in range(3))
    yield "Tracer's engine, orders/s with 100,000 resting", rate, ">=", ome.TARGET


def _with_econia(code: Path) -> Chain:
    with Recording(replays.MARKET_MAKING) as recording:
        return Chain.adopt(recording.chain(code=[code]))


def _start_ups(
    bench: Bench, code: Path, build: Path | None, others: list[Path]
) -> Iterator[Result]:
    if build:
        scenario = bench.folder / "transfer.scenario"
        scenario.write_text(_TRANSFER, "utf-8")
        loop, start_up = bench.medians(bench.command("run", "--code", build, scenario))
        yield "Start-up on a whole build, loops", start_up / loop, "<=", _START_UP
    if others:
        paths = [replays.inputs(bench.folder, path)[0] for path in others]
        loop, *times = bench.medians(*(bench.command("replay", "--code", code, p) for p in paths))
        yield f"The slowest of {len(others)} recordings, loops", max(times) / loop, "<=", 6


def _bytecode(bench: Bench, code: Path, build: Path | None, others: list[Path]) -> Iterator[Result]:
    for recording in (replays.SWAPS, replays.MARKET_MAKING):
        yield from _replay(bench, recording, "--code", code)
    yield from _ways(bench, code)
    yield from _start_ups(bench, code, build, others)
    yield from _full_book(functools.partial(_with_econia, code))
    for action, ratio in long_vector.slowdowns(functools.partial(_with_econia, code)).items():
        yield f"{action}, 20,000 entries against 100", ratio, "<=", 2
    groth16 = proofs.seconds(_with_econia(code))
    yield "A Groth16 check on BLS12-381, ms", 1000 * groth16["bls12381"], "<=", 1000
    yield "A Groth16 check on BN254, ms", 1000 * groth16["bn254"], "<=", 2000
    yield from _long_run(bench, functools.partial(replays.swaps, code=code))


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
    parser.add_argument("--quick", action="store_true", help="fewer rounds, and a shorter run")
    parser.add_argument("--engine", choices=("ports", "bytecode"), help="measure this one alone")
    parser.add_argument(
        "--code",
        type=Path,
        default=os.environ.get("MOVE_EMU_TEST_CODE"),
        help="a folder with the bytecode of mainnet's framework and of Econia",
    )
    parser.add_argument("--build", type=Path, help="a package's build, with the framework in it")
    parser.add_argument(
        "--peer", type=shlex.split, default=[], help="a command that times the real VM"
    )
    parser.add_argument(
        "recordings", type=Path, nargs="*", help="recordings of one transaction, to time whole"
    )
    options = parser.parse_args()
    if (options.engine == "bytecode" or options.peer) and not options.code:
        parser.error("the bytecode engine and the real VM need --code")
    rounds, longest = (3, 30_000) if options.quick else (7, 1_000_000)
    print(f"Python {platform.python_version()} on {platform.machine()}")
    if not options.peer:
        print("Nothing is compared with the real VM without --peer.")
    missed = 0
    with tempfile.TemporaryDirectory() as name:
        bench = Bench(Path(name), rounds, longest, options.code, options.peer)
        if options.engine != "bytecode":
            missed += _report("Ports", _ports(bench))
        if not options.code:
            print("The bytecode engine is not measured without --code.")
        elif options.engine != "ports":
            results = _bytecode(bench, options.code, options.build, options.recordings)
            missed += _report("Bytecode", results)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
