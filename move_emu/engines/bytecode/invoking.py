"""Calls a function of any visibility with values from outside, and takes its results back."""

from collections.abc import Sequence
from typing import Any

from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.values.references import parts_of, target_of, values_in
from move_emu.move import bcs
from move_emu.move.errors import InputError
from move_emu.vm.invocation import Encoded, Returned


def encode_results(runner: Runner, routine: Routine, returned: Any) -> list[Encoded]:
    kinds = routine.results
    parts = returned if sum(kind.part_count for kind in kinds) > 1 else [returned]
    results = []
    for kind, value in values_in(kinds, parts):
        runner.meter.load_layout(kind)
        results.append((kind.public, kind.encode(value)))
    return results


def invoke(runner: Runner, routine: Routine, arguments: Sequence[bytes]) -> Returned:
    runner.session.notes["invoked"] = True
    kinds, parts = routine.parameters, list[Any]()
    if len(kinds) != len(arguments):
        raise InputError(f"{routine.name} takes {len(kinds)} arguments, not {len(arguments)}.")
    for number, (kind, data) in enumerate(zip(kinds, arguments, strict=True), 1):
        target = target_of(kind)
        runner.meter.load_layout(target)
        try:
            parts += parts_of(kind, target.decode(data))
        except bcs.BcsError as error:
            problem = f"argument {number} of {routine.name} is not a {target}: {error}"
            raise InputError(problem) from None
    results = encode_results(runner, routine, runner.run(routine, parts))
    changed = {
        place: (kind.public, kind.encode(value))
        for place, (kind, value) in enumerate(values_in(kinds, parts))
        if kinds[place].kind == "&mut"
    }
    return Returned(results, changed)
