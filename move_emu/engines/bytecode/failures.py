"""Turns the reason that bytecode stopped into the outcome that a node reports."""

from collections.abc import Sequence

import attrs

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.module import SCRIPT, Module
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.runtime.errors import METERED, MoveAbort, NativeFault, PlacedRefusal
from move_emu.engines.bytecode.runtime.routines import Place
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.move.errors import Fault, Halt, Refusal
from move_emu.vm import outcomes, statuses
from move_emu.vm.features import Feature
from move_emu.vm.receipt import Outcome, Stop

_BLAMELESS = (
    *METERED,
    *("STORAGE_LIMIT_REACHED", "VM_MAX_VALUE_DEPTH_REACHED", "ABORTED"),
    *("TOO_MANY_DELAYED_FIELDS", "UNABLE_TO_CAPTURE_DELAYED_FIELDS"),
)
"""Statuses of execution for which the chain names no instruction."""
_OUT_OF_BOUNDS = 1
_MINOR_STATUSES = {"VecPopBack": 2, "VecUnpack": 3}
"""Of the other errors of vectors, by the instruction that fails."""


def _aborted(abort: MoveAbort, module: Module, session: BytecodeSession) -> Outcome:
    if module.id == SCRIPT:
        text = f"Move abort: code {abort.code:#x}"
        return Outcome("MoveAbort", text, abort.code, "script", detail=abort.message or "")
    is_recent = Feature.VM_BINARY_FORMAT_V10 in session.release
    constant = module.metadata.error(abort.code, legacy=not is_recent)
    name, description = constant or (None, "")
    if abort.message is None or not is_recent:
        return outcomes.aborted(*module.id, abort.code, name, description)
    text = f"Move abort in {module}: {name or ''}({abort.code:#x}): {abort.message}"
    return attrs.evolve(outcomes.aborted(*module.id, abort.code, name), vm_status=text)


def _faulted(fault: Fault | Refusal, place: Place | None) -> Outcome:
    """With no place, the chain blames the start of a script, whether or not there is one."""
    status, home, where, index, offset = fault.status, "script", "script", 0, 0
    if place:
        module, name, offset = place
        function = module.functions[name]
        if module.id != SCRIPT:
            home, index = f"{module.id[0]}::{module.id[1]}", function.index
            where = f"{module}::{name}"
            if function.code:
                where += f" (on instruction {opcodes.spell(function.code[offset])})"
    text = f"Execution failed in {where} at code offset {offset}"
    return Outcome("ExecutionFailure", text, status, home, status, fault.detail, index)


def _instruction(place: Place) -> str:
    return place.module.functions[place.function].code[place.offset][0]


def location(reason: Halt, stack: Sequence[Place]) -> ModuleId | None:
    """The module that the VM blames, if it blames one. That may be `SCRIPT`."""
    if isinstance(reason, Fault | Refusal):
        is_placed = isinstance(reason, Fault) or reason.status in METERED
        if not is_placed or statuses.numbers().get(reason.status) not in statuses.EXECUTION:
            return None
    if isinstance(reason, MoveAbort | NativeFault | PlacedRefusal) and reason.module:
        return reason.module
    if isinstance(reason, PlacedRefusal) and stack and _instruction(stack[-1]).startswith("Call"):
        return None  # The VM loads a callee's module between instructions.
    return stack[-1].module.id if stack else None


def _stop(reason: Halt, stack: Sequence[Place]) -> Stop:
    assert isinstance(reason, MoveAbort | Fault | Refusal)
    own = reason.module if isinstance(reason, MoveAbort | NativeFault) else None
    if isinstance(reason, Refusal) and reason.status == "RUNTIME_DISPATCH_ERROR":
        stack = stack[:-1]  # For a call into a locked module, the VM blames the caller's caller.
    module = own or (stack[-1].module.id if stack else None)
    if isinstance(reason, MoveAbort):
        return Stop("ABORTED", reason.code, module)
    if reason.status != "VECTOR_OPERATION_ERROR":
        return Stop(reason.status, None, module)
    return Stop(reason.status, _MINOR_STATUSES.get(_instruction(stack[-1]), _OUT_OF_BOUNDS), module)


def outcome(
    reason: Halt, stack: Sequence[Place], loader: Loader, session: BytecodeSession
) -> Outcome:
    worded = _worded(reason, stack, loader, session)
    detail = isinstance(reason, MoveAbort) and reason.detail
    return attrs.evolve(worded, stop=_stop(reason, stack), detail=detail or worded.detail)


def _worded(
    reason: Halt, stack: Sequence[Place], loader: Loader, session: BytecodeSession
) -> Outcome:
    if isinstance(reason, MoveAbort):
        module = loader.module(reason.module) if reason.module else stack[-1].module
        return _aborted(reason, module, session)
    assert isinstance(reason, Fault | Refusal)
    number = statuses.numbers().get(reason.status)
    if number in statuses.VALIDATION:
        return outcomes.discarded(reason.status, reason.detail)
    if number in statuses.EXECUTION and reason.status not in _BLAMELESS:
        if isinstance(reason, NativeFault):
            return _faulted(reason, Place(loader.module(reason.module), reason.function, 0))
        return _faulted(reason, stack[-1] if stack and isinstance(reason, Fault) else None)
    at_instruction = isinstance(reason, Fault) and not isinstance(reason, NativeFault) and stack
    if at_instruction and number in statuses.VERIFICATION:
        reason = Refusal("VERIFICATION_ERROR", reason.detail or reason.status)
    return outcomes.refused(reason, session.release)
