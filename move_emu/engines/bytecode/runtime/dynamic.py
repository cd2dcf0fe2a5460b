"""Calls whose target is known only as the code runs: function values, and a native's dispatch.

Modules cannot depend on each other in a cycle, so only such a call can enter a module that is
already running. It tells the meter which those are, and code checks against that.
"""

import sys
from collections.abc import Callable, Sequence
from types import FrameType
from typing import Any

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.definitions import MODULE_LOCK
from move_emu.engines.bytecode.loader import check_constraints
from move_emu.engines.bytecode.natives.call import Runtime
from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.runtime.meters import CodeMeter
from move_emu.engines.bytecode.runtime.routines import ROUTINE, Routine
from move_emu.engines.bytecode.values import walking
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.engines.bytecode.values.layouts import DEEP, UNIT
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.engine import Imprecise
from move_emu.vm.unrecorded import Unrecorded


def call(
    meter: CodeMeter, routine: Routine, depth: int, arguments: Sequence[Any], locks: bool
) -> Any:
    beneath, locked = meter.beneath, meter.locked
    running = set(beneath)
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_code is not call.__code__:
        caller = frame.f_globals.get(ROUTINE)
        if isinstance(caller, Routine):
            running.update(caller.modules_running(frame))
            locks = locks or caller.function.handle.has(MODULE_LOCK)
        frame = frame.f_back
    meter.beneath, meter.locked = frozenset(running), locked or locks
    result = routine.run(depth, *arguments)
    meter.beneath, meter.locked = beneath, locked
    return result


def _has_bounded_depth(kind: RuntimeType) -> bool:
    """Whether the VM sees how deep its values are from the type alone, and need not walk one."""
    return _has_bounded_depth(kind.inner) if kind.kind == "vector" else bool(kind.width)


def packer(runtime: Runtime, routine: Routine, mask: int) -> Callable[..., Closure]:
    """Builds the function values of one `PackClosure`."""
    meter, function = runtime.meter, routine.function
    layouts = [kind for n, kind in enumerate(routine.parameters) if mask >> n & 1]
    for kind in routine.types:
        kind.checked_tag()
    named = routine.module.id, function.handle.name, routine.tokens, mask
    session, sizes = meter.session, runtime.loader.function_sizes
    own_size = sizes.of(routine.tokens, layouts if function.is_persistent else ())
    per_unit = session.release.price(session.meter.schedule, "instr.pack_closure.per_abs_val_unit")
    walked = [n for n, kind in enumerate(layouts) if not _has_bounded_depth(kind)]
    is_charged = bool(walked) and session.release.charges_captured_values
    is_resized = not sizes.are_recorded

    def pack(*captured: Any) -> Closure:
        closure = Closure(*named, list(captured), layouts, session.number, own_size)
        if is_resized:
            session.rely_on(Unrecorded.FUNCTION_VALUE_SIZE)
            meter.use(own_size - UNIT)
        if is_charged:
            session.rely_on(Unrecorded.CAPTURED_VALUES)
            meter.charge(per_unit * sum(layouts[n].abstract_size(captured[n]) for n in walked))
        if (depth := closure.depths[True]) > DEEP and not meter.stepwise:
            raise Imprecise
        if meter.session.release.checks_captured_depth:
            walking.check_depth(depth - 1)
        for layout in layouts if function.is_persistent else ():
            meter.load_layout(layout)
            if layout.shape.aggregators and meter.session.hides_aggregators:
                detail = aggregators.refusal("capture an aggregator in a storable function value")
                raise Fault("UNABLE_TO_CAPTURE_DELAYED_FIELDS", detail)
        return closure

    return pack


def _resolve(runtime: Runtime, closure: Closure) -> None:
    """Load what a stored function value names."""
    loader, meter = runtime.loader, runtime.meter
    if closure.module in meter.session.notes.get("upgraded", ()):
        meter.session.rely_on(Unrecorded.UPGRADED_FUNCTION_VALUE)
    meter.load_module(closure.module)
    _, function = loader.function(closure.module, closure.name)
    types = [loader.checked_type(token, meter.load_module) for token in closure.types]
    check_constraints(closure.name, function.handle.type_parameters, types)
    # A direct call may be given any function value that an earlier one returned.
    if not (function.is_persistent or meter.session.notes.get("invoked")):
        raise Refusal("UNKNOWN_INVARIANT_VIOLATION_ERROR", f"{closure.name} cannot be stored")


def invoker(runtime: Runtime, kind: RuntimeType) -> Callable[..., Any]:
    """Calls function values of the type `kind`."""
    meter, schedule = runtime.meter, runtime.meter.session.meter.schedule
    opcode = opcodes.BY_NAME["CallClosure"]
    base, per_argument = schedule[opcode.price], schedule[opcode.per_unit]
    per_local = schedule[opcode.per_local]
    plans: dict[tuple[Routine, int], tuple[int, list[int]]] = {}

    def plan(routine: Routine, closure: Closure) -> tuple[int, list[int]]:
        """The call's price, and where among the Python arguments each captured value goes."""
        parameters, mask = routine.parameters, closure.mask
        given = tuple(each.token for n, each in enumerate(parameters) if not mask >> n & 1)
        results = tuple(each.token for each in routine.results)
        if (given, results) != kind.token[1:3] or mask >> len(parameters):
            raise Refusal("FUNCTION_RESOLUTION_FAILURE", f"{routine.name} is not a {kind}")
        places, place = [], 0
        for n, parameter in enumerate(parameters):
            places += [place] * (mask >> n & 1)
            place += parameter.part_count
        price = base + per_argument * len(parameters) + per_local * len(routine.function.locals)
        return price - routine.locals_price, places

    def invoke(depth: int, closure: Closure, *given: Any) -> Any:
        if closure.session != meter.session.number:
            _resolve(runtime, closure)
        routine = runtime.routine(closure.module, closure.name, closure.types)
        key = routine, closure.mask
        if key not in plans:
            plans[key] = plan(routine, closure)
        price, places = plans[key]
        arguments = list(given)
        for place, layout, value in zip(places, closure.layouts, closure.captured, strict=True):
            arguments.insert(place, layout.clone(value))
        meter.prepay(price)
        return call(meter, routine, depth, arguments, locks=False)

    return invoke
