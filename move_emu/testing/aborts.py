"""Asserts that a transaction or a view failed for a reason that is given by name."""

from move_emu.errors import suggest
from move_emu.move.address import Address
from move_emu.vm.modules import ModuleInfo
from move_emu.vm.receipt import Failure, Result


def assert_aborted(result: Result, reason: str | int) -> None:
    """`reason` is a constant, as `E_X`, `module::E_X` or `package::module::E_X`; an abort code;
    or a VM status such as `OUT_OF_GAS`."""
    __tracebackhide__ = True
    if result.success:
        raise AssertionError(f"expected {reason}, but it succeeded.")
    home, outcome = _home(result), result.outcome
    found = f"{home.path}::" if home else ""
    found += str(outcome.name or outcome.code)
    if isinstance(reason, int):
        matches = reason == outcome.code
    else:
        matches = f"::{found}".endswith(f"::{reason}")
    if not matches:
        hint = _misspelling(result, reason) if isinstance(reason, str) else ""
        problem = f"expected {reason}, but it failed with {found}.{hint}"
        raise AssertionError(f"{problem}\n{Failure(result)}")


def _home(result: Result) -> ModuleInfo | None:
    if not result.outcome.module:
        return None
    address, name = result.outcome.module.split("::")
    return result.program.module_at(Address.parse(address), name)


def _misspelling(result: Result, reason: str) -> str:
    name = reason.rpartition("::")[2]
    known = {c for each in result.program.modules() for c in each.constants}
    if name in known or result.outcome.status != "MoveAbort":
        return ""
    return f" No module has a constant {name}.{suggest(name, known)}"
