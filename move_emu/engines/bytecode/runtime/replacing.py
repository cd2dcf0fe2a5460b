"""Gives a function's caller the results that a user has put in its place."""

from collections.abc import Callable
from typing import Any

from move_emu.engines.bytecode.runtime.meters import CodeMeter
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.runtime.step_meter import StepMeter
from move_emu.engines.bytecode.values.references import parts_of, target_of, values_in
from move_emu.move.errors import InputError
from move_emu.move.tags import TypeTag
from move_emu.vm.scene import Replacement


def _results(meter: CodeMeter, routine: Routine, replacement: Replacement) -> Any:
    """It costs the call instruction, and nothing more."""
    parts: list[Any] = []
    try:
        for kind, data in zip(routine.results, replacement.results, strict=True):
            parts += parts_of(kind, value := target_of(kind).decode(data))
            meter.use(kind.heap_size(value) if kind.holds_memory else 0)
    except ValueError:
        problem = f"{routine.name} has other types of results than when it was replaced."
        raise InputError(problem) from None
    if isinstance(meter, StepMeter):
        meter.enter(routine)
        meter.leave()
    else:
        meter.charge(routine.locals_price)
    return parts[0] if len(parts) == 1 else tuple(parts)


def wrap(
    meter: CodeMeter, routine: Routine, define: Callable[[Routine], Callable[..., Any]]
) -> Callable[..., Any]:
    """The function itself is only defined if it has to run, as it may be a native that we lack."""
    session, (address, module) = meter.session, routine.module.id
    general = TypeTag(routine.function.handle.name, (), address, module)
    names = general, general._replace(arguments=tuple(kind.tag for kind in routine.types))
    original: list[Callable[..., Any]] = []

    def encoded(parts: tuple[Any, ...]) -> tuple[bytes, ...]:
        values = values_in(routine.parameters, parts)
        return tuple(kind.encode(value) for kind, value in values)

    def run(depth: int, *parts: Any) -> Any:
        for each in session.state.scene.replacements:
            if each.function in names and (
                each.arguments is None or each.arguments == encoded(parts)
            ):
                session.replaced[routine.name] = None
                return _results(meter, routine, each)
        if not original:
            original.append(define(routine))
        return original[0](depth, *parts)

    return run
