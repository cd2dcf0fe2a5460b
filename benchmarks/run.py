"""Measures every speed and memory target, and exits with 1 if one is missed. See docs/speed.md."""

import argparse
import operator
import platform
import statistics
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import deep_book
import ome
import replays

REFERENCE_SECONDS = 0.205
"""What `reference_loop` took on the machine for which the targets are stated."""
REAL_VM = 1_230
"""Its transactions a second there, on the same recording, with modules cached."""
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


def _replay_speed(folder: Path) -> Iterator[Result]:
    """The loop is timed in each round, since a shared machine's speed drifts."""
    whole, first, count = replays.market_making(folder)
    scenario = Path(__file__).parents[1] / "examples/first-trade.scenario"
    commands = ("replay", first), ("replay", whole), ("run", scenario)
    rounds = [[reference_loop(), *(replays.timed(*c).seconds for c in commands)] for _ in range(8)]
    loop, start_up, total, trade = map(statistics.median, zip(*rounds[1:], strict=True))
    slowness, rate = loop / REFERENCE_SECONDS, (count - 1) / (total - start_up)
    print(f"The reference loop takes {loop:.3f} s here: {slowness:.2f} times as long.")
    print(f"Unscaled: {rate:,.0f} transactions/s, {start_up:.2f} s to start, {trade:.2f} s to run.")
    yield "Replay, transactions/s (scaled)", rate * slowness, ">=", 2_500
    yield "Replay, times the real VM (scaled)", rate * slowness / REAL_VM, ">=", 2
    yield "Start-up to the first receipt, s (scaled)", start_up / slowness, "<=", 0.5
    yield "All of first-trade.scenario, s (scaled)", trade / slowness, "<=", 0.5


def _measure(folder: Path, longest: int) -> Iterator[Result]:
    yield from _replay_speed(folder)
    for action, ratio in deep_book.slowdowns().items():
        yield f"{action}, 16,383 orders against 100", ratio, "<=", 2
    short, long = (
        replays.timed("replay", replays.churn(folder, n)) for n in (longest // 10, longest)
    )
    yield (
        f"Time for {longest:,} transactions against a tenth",
        long.seconds / short.seconds,
        "<=",
        11,
    )
    yield f"Memory for {longest:,} transactions, MiB", long.mebibytes, "<=", 1024
    rate = statistics.median(ome.orders_per_second() for _ in range(3))
    yield "Tracer's engine, orders/s with 100,000 resting", rate, ">=", ome.TARGET


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="replay 50,000, not a million")
    longest = 50_000 if parser.parse_args().quick else 1_000_000
    print(f"Python {platform.python_version()} on {platform.machine()}")
    missed = 0
    with tempfile.TemporaryDirectory() as folder:
        for name, value, relation, bound in _measure(Path(folder), longest):
            met = _RELATIONS[relation](value, bound)
            missed += not met
            shown = f"{value:,.0f}" if value >= 20 else f"{value:.2f}"
            verdict = "met" if met else "MISSED"
            print(f"{name:<52}{shown:>8}  {relation} {bound:<7,} {verdict}", flush=True)
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
