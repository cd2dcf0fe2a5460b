"""The same swaps, sent in each of the ways that people send them."""

import sys
from collections.abc import Iterator
from pathlib import Path

import replays

from move_emu import Chain, scenario
from move_emu.coverage import Coverage
from move_emu.recordings.reading import Recording

SWAPS = 5000
COMPARED = (
    ("replay", "June's rules", 0.9),
    ("a scenario", "replay", 0.5),
    ("Python", "replay", 0.5),
    ("a covered scenario", "a scenario", 0.5),
    ("covered Python", "Python", 0.5),
)
"""A way, another, and the least share of the second's rate that the first should have."""

_SET_UP = Path(__file__).parents[1] / "examples/pool/swap.scenario"
_SCENARIO = """
let at = holders<pool::Pool>()[0]
repeat {count} as turn {{
    ace: pool::swap(at, sells_x: (turn % 2 == 0), paid: 1_000, least: 0)
}}
"""
_POOL, _SWAP = "pool::pool::Pool", "pool::pool::swap"

Commands = dict[str, tuple[object, ...]]
"""Python's arguments, by the way."""


def _with_pool(code: Path, network: str) -> Chain:
    with Recording(replays.SWAPS) as recording:
        chain = Chain.adopt(recording.chain(code=[code], network=network))
    assert not scenario.run(scenario.load(_SET_UP), chain).failures
    return chain


def _replay(folder: Path, chain: Chain, count: int) -> tuple[object, ...]:
    chain.save(path := folder / f"{chain.network.name}-{count}.jsonl.xz")
    (at,) = chain.holders(_POOL)
    cycle = [chain.transaction("ace", _SWAP, at, sells_x, 1_000, 0) for sells_x in (True, False)]
    return *replays.COMMAND, "replay", replays.repeat(path, cycle, count)


def commands(folder: Path, code: Path) -> Iterator[Commands]:
    """Those that make one swap, and then those that make `SWAPS`."""
    today, june = _with_pool(code, "mainnet"), _with_pool(code, "aptos-1.45")
    today.save(state := folder / "pool.json")
    for count in (1, SWAPS):
        script = folder / f"pool-{count}.scenario"
        script.write_text(_SCENARIO.format(count=count), "utf-8")
        run = *replays.COMMAND, "run", script, "--state", state
        yield {
            "replay": _replay(folder, today, count),
            "June's rules": _replay(folder, june, count),
            "a scenario": run,
            "a covered scenario": (*run, "--coverage"),
            "Python": (__file__, state, count),
            "covered Python": (__file__, state, count, "--coverage"),
        }


def _from_python(state: str, count: str, *options: str) -> None:

    chain = Chain.load(state)
    coverage = Coverage(chain) if "--coverage" in options else None
    (at,) = chain.holders(_POOL)
    for turn in range(int(count)):
        chain.submit("ace", _SWAP, at, turn % 2 == 0, 1_000, 0).check()
    if coverage:
        assert coverage.report().files


if __name__ == "__main__":
    _from_python(*sys.argv[1:])
