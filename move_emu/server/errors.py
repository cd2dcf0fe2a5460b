"""Errors, with the codes that a node gives them."""

from typing import Any

VM_CODES = {
    "INVALID_SIGNATURE": 1,
    "INVALID_AUTH_KEY": 2,
    "SEQUENCE_NUMBER_TOO_OLD": 3,
    "SEQUENCE_NUMBER_TOO_NEW": 4,
    "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE": 5,
    "TRANSACTION_EXPIRED": 6,
    "SENDING_ACCOUNT_DOES_NOT_EXIST": 7,
    "EXCEEDED_MAX_TRANSACTION_SIZE": 10,
    "MAX_GAS_UNITS_EXCEEDS_MAX_GAS_UNITS_BOUND": 13,
    "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS": 14,
    "GAS_UNIT_PRICE_BELOW_MIN_BOUND": 15,
    "GAS_UNIT_PRICE_ABOVE_MAX_BOUND": 16,
    "BAD_CHAIN_ID": 23,
    "SEQUENCE_NUMBER_TOO_BIG": 24,
    "FEATURE_UNDER_GATING": 26,
    "SIGNERS_CONTAIN_DUPLICATES": 28,
    "INVALID_MAIN_FUNCTION_SIGNATURE": 1011,
    "CONSTRAINT_NOT_SATISFIED": 1075,
    "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH": 1076,
    "LINKER_ERROR": 1081,
    "FUNCTION_RESOLUTION_FAILURE": 1091,
    "NUMBER_OF_ARGUMENTS_MISMATCH": 1098,
    "FAILED_TO_DESERIALIZE_ARGUMENT": 1100,
    "TYPE_RESOLUTION_FAILURE": 2021,
    "OUT_OF_GAS": 4002,
    "RESOURCE_ALREADY_EXISTS": 4004,
    "MISSING_DATA": 4008,
    "ABORTED": 4016,
    "ARITHMETIC_ERROR": 4017,
    "EXECUTION_LIMIT_REACHED": 4030,
}
"""Of the statuses that discard a transaction or fail a view."""


class ApiError(Exception):
    def __init__(self, status: int, code: str, message: str, vm_code: int | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.code = code
        self.vm_code = vm_code

    def to_json(self) -> dict[str, Any]:
        return {"message": str(self), "error_code": self.code, "vm_error_code": self.vm_code}


def invalid(message: str, vm_code: int | None = None) -> ApiError:
    return ApiError(400, "invalid_input", message, vm_code)


def not_found(what: str, by: str) -> ApiError:
    """`what` is in words, such as `Table Item`."""
    return ApiError(404, f"{what.lower().replace(' ', '_')}_not_found", f"{what} not found by {by}")


def pruned(version: int) -> ApiError:
    return ApiError(410, "version_pruned", f"Ledger version({version}) has been pruned")


def rejected(status: str) -> ApiError:
    """Clients match on this wording, so what we know beyond it goes to the log."""
    code = VM_CODES.get(status)
    stage = "Validation" if (code or 0) < 1000 else "InvariantViolation"
    return ApiError(400, "vm_error", f"Invalid transaction: Type: {stage} Code: {status}", code)
