"""Makes a native look like a translated function, for the calls that are not direct."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

from move_emu.engines.bytecode import natives
from move_emu.engines.bytecode.binary.tokens import is_special
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, Runtime
from move_emu.engines.bytecode.runtime.errors import MissingNativeError, NativeFault
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.runtime.steps import StepMeter
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.errors import Fault


def _declared(routine: Routine) -> Native:
    module, name = routine.module.id, routine.function.handle.name
    native = natives.find(module, name)
    if native is None:
        if not is_special(module[0]):
            raise routine.module.error(f"{name} is native, as only the framework's may be")
        known = natives.is_declared_missing(module, name)
        why = "we leave out its family" if known else "it is newer than this release"
        raise MissingNativeError(f"the native function {routine.name} is not supported: {why}.")
    return native


def link_directly(runtime: Runtime, routine: Routine) -> Linked:
    """The caller charges its `base`, and counts the memory of its results."""
    return _declared(routine).link(NativeCall(runtime, routine), *routine.types)


def _memory(kinds: Sequence[RuntimeType], parts: Sequence[Any]) -> Iterator[int]:
    place = 0
    for kind in kinds:
        if kind.holds_memory:
            yield kind.heap_size(parts[place])
        place += kind.part_count


def link(runtime: Runtime, routine: Routine) -> Callable[..., Any]:
    native, call, meter = _declared(routine), NativeCall(runtime, routine), runtime.meter
    base = call.price(native.base)
    one_result = sum(kind.part_count for kind in call.results) == 1
    linked: list[Linked] = []

    def run(depth: int, *arguments: Any) -> Any:
        meter.charge(base)
        if not linked:
            linked.append(native.link(call, *routine.types))
        if native.dispatches:
            return linked[0](depth, *arguments)
        result = linked[0](*arguments)
        meter.use(sum(_memory(call.results, [result] if one_result else result)))
        return result

    if not isinstance(meter, StepMeter):
        return run
    steps = meter

    def run_in_steps(depth: int, *arguments: Any) -> Any:
        steps.enter(routine)
        if not steps.keeps_arguments:
            steps.release(sum(_memory(call.parameters, arguments)))
        try:
            result = run(depth, *arguments)
        except Fault as fault:
            if isinstance(fault, NativeFault) or not steps.is_running(routine):
                raise
            raise NativeFault(fault, routine.module.id, routine.function.handle.name) from None
        steps.leave()
        return result

    return run_in_steps
