"""Turns the reason that execution ended into the outcome that a node reports."""

import traceback
from collections.abc import Sequence

from move_emu.engines.ports.charges import Charge, Stop
from move_emu.engines.ports.linker import MARKER
from move_emu.engines.ports.tables import InstructionTable
from move_emu.gas.meter import Trace
from move_emu.move.address import Address
from move_emu.move.errors import Abort, Fault, Halt, InputError, Refusal, SafetyError
from move_emu.vm.program import Program
from move_emu.vm.receipt import Outcome
from move_emu.vm.rules import Rules


def _standard(name: str) -> str:
    """The module in `name`, with its address in the standard form."""
    address, module, *_ = name.split("::")
    return f"{Address.parse(address)}::{module}"


def discarded(status: str, detail: str = "") -> Outcome:
    return Outcome("Discarded", status, status, name=status, detail=detail)


def from_python(error: Exception, program: Program, trace: list[Charge]) -> BaseException | None:
    """What a Python exception under a port stands for, if it is not simply itself.

    The blame goes to the innermost port that is not trusted, or else to the innermost.
    """
    places = [
        (not program.packages[function.module.package].trusted, index, frame, line)
        for index, (frame, line) in enumerate(traceback.walk_tb(error.__traceback__))
        if (function := frame.f_globals.get(MARKER))
    ]
    if not places:
        return None
    untrusted, _, frame, line = max(places)
    place = f"{frame.f_code.co_filename}:{line}"
    if isinstance(error, IndexError):
        trace.append(Stop(places[-1][2].f_globals["_frame"], "index"))
        return Fault("VECTOR_OPERATION_ERROR", f"{error} at {place}")
    if isinstance(error, SafetyError):
        return SafetyError(f"{place}: {error}")
    if untrusted and not isinstance(error, InputError):
        return SafetyError(f"{place}: {type(error).__name__}: {error}")
    return None


def last_stop(traces: Sequence[Trace]) -> Stop | None:
    charges = traces[0].charges if traces else []
    return next((charge for charge in reversed(charges) if isinstance(charge, Stop)), None)


def failed(
    reason: Halt, traces: Sequence[Trace], program: Program, table: InstructionTable, rules: Rules
) -> Outcome:
    if isinstance(reason, Abort):
        published = program.published(reason.module)
        name = published.module.error_name(reason.code)
        code = f"{name}({reason.code:#x}): " if name else f"{reason.code:#x}"
        text = f"Move abort in {published}: {code}"
        return Outcome("MoveAbort", text, reason.code, _standard(str(published)), name)
    assert isinstance(reason, Fault | Refusal)
    status, detail = reason.status, reason.detail
    if isinstance(reason, Fault) and (stop := last_stop(traces)):
        key, label = next(iter(stop.frame.features(stop.site)))
        function = stop.frame.host.name
        text = f"Execution failed in {function}{table.faults.get(key, {}).get(label, '')}"
        code = status if rules.legacy_statuses else "EXECUTION_FAILURE"
        return Outcome("ExecutionFailure", text, code, _standard(function), status, detail)
    if status == "OUT_OF_GAS":
        return Outcome("OutOfGas", "Out of gas", name=status, detail=detail)
    prefix = "Transaction Executed and Committed with Error " if rules.legacy_statuses else ""
    return Outcome("MiscellaneousError", prefix + status, status, name=status, detail=detail)
