"""Runs a recording from its header, and compares what happens with what it holds."""

import contextlib
from collections.abc import Callable
from typing import Any

import attrs

from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.recordings import header, results
from move_emu.recordings.comparing import compare
from move_emu.recordings.differences import Difference
from move_emu.recordings.reading import Recording, Step
from move_emu.vm.receipt import Receipt

_RESULTS = frozenset(results.RESULTS)


@attrs.define
class Summary:
    transactions: int = 0
    """The steps that submit or simulate one, discarded or not."""
    views: int = 0
    gas_used: int = 0
    """By the transactions, in all."""
    compared: int = 0
    """The steps that hold results."""
    differences: int = 0
    """The fields that differ."""
    differing_steps: int = 0


def replay(
    path: files.StrPath,
    write: files.StrPath | None = None,
    report: Callable[[Step, list[Difference]], None] | None = None,
    **options: Any,
) -> Summary:
    """Replay a recording. `report` hears of each step, and `options` are those of `Chain`.

    `write` saves the emulator's own results in the same format.
    """
    summary = Summary()
    with contextlib.ExitStack() as stack:
        recording = stack.enter_context(Recording(path))
        chain = recording.chain(**options)
        release = chain.network.release
        exact = chain.program.is_compiled and recording.header["format"] > 1
        if out := write and stack.enter_context(files.write_atomically(write)):
            out.write(header.dump(header.under_options(recording.header, chain)))
        for step in recording:
            data = step.data
            held = _RESULTS.intersection(data)
            wanted = _RESULTS if out else held
            result = step.run(chain, writes="writes" in wanted or "node" in wanted)
            if isinstance(result, Receipt):
                summary.transactions += 1
                summary.gas_used += result.gas.used
            else:
                summary.views += 1
            found: list[Difference] = []
            if wanted:
                ours = results.to_json(result, release, wanted, recording.header["format"])
                if out:
                    out.write(header.dump({k: data[k] for k in results.INPUTS if k in data} | ours))
                try:
                    found = compare(data, ours, result, exact)
                except InputError as error:
                    raise InputError(f"{step.place}: {error}") from None
                summary.compared += bool(held)
                summary.differences += len(found)
                summary.differing_steps += bool(found)
            if report:
                report(step, found)
    return summary
