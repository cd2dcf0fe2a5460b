"""The emulator's results for a step, in a recording's form."""

from collections.abc import Container
from typing import Any

from move_emu.formats import items, node_json
from move_emu.recordings.header import FORMAT
from move_emu.vm.receipt import Outcome, Receipt, ViewResult
from move_emu.vm.release import Release

INPUTS = ("kind", "time", "version", "index", "note", "state", "signed", "request")
RESULTS = ("discarded", "outcome", "gas_used", "node", "writes", "gas", "result", "error")
GAS_PARTS = (
    "intrinsic",
    "dependencies",
    "code",
    "transaction_io",
    "event_io",
    "write_io",
    "storage_fee",
    "storage_refund",
)


def outcome_json(outcome: Outcome, file_format: int) -> dict[str, Any]:
    """From format 2 on, a failed instruction has the VM's own status, which a node leaves out."""
    own = file_format > 1 and outcome.status == "ExecutionFailure"
    code = outcome.name if own else outcome.code
    fields = {"status": outcome.status, "module": outcome.module, "code": code}
    return {name: str(value) for name, value in fields.items() if value is not None}


def _view_json(view: ViewResult, release: Release) -> dict[str, Any]:
    outcome = view.outcome
    if view.success:
        data: dict[str, Any] = {"result": view.to_json()}
    elif outcome.status == "MoveAbort":
        data = {"error": {"status": "MoveAbort", "code": str(outcome.code)}}
    else:
        data = {"error": {"status": "Failure", "code": outcome.name}}
    if not release.legacy_statuses:
        data |= {
            "gas_used": view.gas_used,
            "gas": {"execution": view.gas.execution, "io": view.gas.io},
        }
    return data


def to_json(
    result: Receipt | ViewResult,
    release: Release,
    wanted: Container[str] = RESULTS,
    file_format: int = FORMAT,
) -> dict[str, Any]:
    """The costly fields are built only if they are `wanted`."""
    if isinstance(result, ViewResult):
        return _view_json(result, release)
    if result.discarded:
        return {"discarded": result.outcome.code}
    data: dict[str, Any] = {
        "outcome": outcome_json(result.outcome, file_format),
        "gas_used": result.gas_used,
    }
    if "node" in wanted:
        data["node"] = node_json.transaction(result, not release.legacy_statuses, recorded=True)
    if "writes" in wanted:
        data["writes"] = [items.write_json(write, release.storage_fees) for write in result.writes]
    if "gas" in wanted:
        totals = () if release.legacy_statuses else ("execution", "io")
        data["gas"] = {part: getattr(result.gas, part) for part in (*GAS_PARTS, *totals)}
    return data
