"""Words each way in which a call can end, as a node does."""

from move_emu.move.address import Address
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.receipt import Outcome
from move_emu.vm.release import Release


def discarded(status: str, detail: str = "") -> Outcome:
    return Outcome("Discarded", status, status, name=status, detail=detail)


def aborted(
    address: Address, module: str, code: int, name: str | None, description: str = ""
) -> Outcome:
    """`name` is the constant behind `code`, and `description` its doc comment."""
    reason = f"{name}({code:#x}): {description}" if name else f"{code:#x}"
    text = f"Move abort in {address.short}::{module}: {reason}"
    return Outcome("MoveAbort", text, code, f"{address}::{module}", name)


def faulted(fault: Fault, function: str, place: str, release: Release) -> Outcome:
    """An instruction of `function` failed. `place` is what a node writes after its name."""
    address, module, _ = function.split("::")
    code = fault.status if release.legacy_statuses else "EXECUTION_FAILURE"
    text, home = f"Execution failed in {function}{place}", f"{Address.parse(address)}::{module}"
    return Outcome("ExecutionFailure", text, code, home, fault.status, fault.detail)


def refused(reason: Refusal | Fault, release: Release) -> Outcome:
    """The transaction is kept and charged, but no instruction is to blame."""
    status, detail = reason.status, reason.detail
    if status == "OUT_OF_GAS":
        return Outcome("OutOfGas", "Out of gas", name=status, detail=detail)
    prefix = "Transaction Executed and Committed with Error " if release.legacy_statuses else ""
    return Outcome("MiscellaneousError", prefix + status, status, name=status, detail=detail)
