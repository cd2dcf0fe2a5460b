"""Calls a function of any visibility with values from outside, and takes its results back."""

from collections.abc import Iterator, Sequence
from typing import Any

from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move import bcs
from move_emu.move.errors import InputError
from move_emu.vm.invocation import Encoded, Returned


def target_of(kind: RuntimeType) -> RuntimeType:
    return kind.inner if kind.kind in ("&", "&mut") else kind


def parts_of(kind: RuntimeType, value: Any) -> tuple[Any, ...]:
    """The Python values that stand for `value`, or for a reference to it that has no root."""
    match kind.part_count:
        case 1:
            return (value,)
        case 2:
            return value, None
    return [value], 0, None


def _values(kinds: Sequence[RuntimeType], parts: Sequence[Any]) -> Iterator[Any]:
    """The value of each of `kinds`, or the one that it refers to."""
    place = 0
    for kind in kinds:
        yield parts[place][parts[place + 1]] if kind.part_count == 3 else parts[place]
        place += kind.part_count


def encode_results(runner: Runner, routine: Routine, returned: Any) -> list[Encoded]:
    kinds = routine.results
    parts = returned if sum(kind.part_count for kind in kinds) > 1 else [returned]
    results = []
    for kind, value in zip(map(target_of, kinds), _values(kinds, parts), strict=True):
        runner.meter.load_layout(kind)
        results.append((kind.public, kind.encode(value)))
    return results


def invoke(runner: Runner, routine: Routine, arguments: Sequence[bytes]) -> Returned:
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
        place: (kind.inner.public, kind.inner.encode(value))
        for place, (kind, value) in enumerate(zip(kinds, _values(kinds, parts), strict=True))
        if kind.kind == "&mut"
    }
    return Returned(results, changed)
