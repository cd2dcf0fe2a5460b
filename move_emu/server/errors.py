"""Errors, with the codes that a node gives them."""

from typing import Any

from move_emu.errors import InputError
from move_emu.move import bcs
from move_emu.vm import statuses
from move_emu.vm.receipt import ViewResult

_CODES = (
    "account_not_found", "resource_not_found", "module_not_found", "struct_field_not_found",
    "version_not_found", "transaction_not_found", "table_item_not_found", "block_not_found",
    "state_value_not_found", "version_pruned", "block_pruned", "invalid_input",
    "invalid_transaction_update", "sequence_number_too_old", "vm_error", "rejected_by_filter",
    "health_check_failed", "mempool_is_full", "rate_limited", "internal_error",
    "web_framework_error", "bcs_not_supported", "api_disabled",
)  # fmt: skip
"""In BCS, each is its place here."""
_STAGES = ("Validation", "Verification", "InvariantViolation", "Deserialization", "Execution")
"""Each has a thousand of the VM's status codes."""


class Malformed(InputError):
    """A path, a query or a body of the wrong form. On a node, the web framework refuses it."""


class ApiError(Exception):
    def __init__(self, status: int, code: str, message: str, vm_code: int | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.code = code
        self.vm_code = vm_code

    def to_json(self) -> dict[str, Any]:
        return {"message": str(self), "error_code": self.code, "vm_error_code": self.vm_code}

    def encode(self) -> bytes:
        vm_code = bcs.option(None if self.vm_code is None else bcs.u64(self.vm_code))
        return bcs.blob(str(self).encode()) + bcs.length(_CODES.index(self.code)) + vm_code


def invalid(message: str, vm_status: str | None = None) -> ApiError:
    return ApiError(400, "invalid_input", message, statuses.numbers().get(vm_status or ""))


def checked(result: ViewResult) -> ViewResult:
    """Raises a node's error for a view that failed."""
    outcome = result.outcome
    if outcome.status == "MoveAbort":
        raise invalid(outcome.vm_status, "ABORTED")
    if not result.success:
        raise invalid(f"{outcome!s:.2000}", outcome.name)
    return result


def upstream(error: InputError) -> ApiError:
    return ApiError(503, "internal_error", f"The forked node failed: {error}")


def not_found(what: str, by: str) -> ApiError:
    """`what` is in words, such as `Table Item`."""
    return ApiError(404, f"{what.lower().replace(' ', '_')}_not_found", f"{what} not found by {by}")


def too_new(version: int) -> ApiError:
    message = f"Ledger version not found by Ledger version({version})"
    return ApiError(404, "version_not_found", message)


def pruned(version: int) -> ApiError:
    return ApiError(410, "version_pruned", f"Ledger version({version}) has been pruned")


def rejected(status: str) -> ApiError:
    """Clients match on this wording, so what we know beyond it goes to the log."""
    code = statuses.numbers().get(status, 0)
    stage = _STAGES[code // 1000 % len(_STAGES)]
    return ApiError(400, "vm_error", f"Invalid transaction: Type: {stage} Code: {status}", code)
