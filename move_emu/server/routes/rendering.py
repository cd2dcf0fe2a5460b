"""The ledger's entries, in JSON and in BCS."""

from collections.abc import Sequence

from move_emu.formats import node_json
from move_emu.formats.node_bcs import Change, Committed
from move_emu.formats.node_json import NO_HASH, Json
from move_emu.formats.status_bcs import ExecutionStatus
from move_emu.move import bcs
from move_emu.server.calls import Call
from move_emu.server.ledger import Entry
from move_emu.vm.receipt import SUCCESS, Receipt
from move_emu.vm.transaction import Transaction


def _has_nonces(call: Call) -> bool:
    return not call.chain.network.release.legacy_statuses


def pending(call: Call, transaction: Transaction) -> Json:
    return node_json.request(call.chain.program, transaction, _has_nonces(call))


def to_json(call: Call, entry: Entry) -> Json:
    if isinstance(entry, Receipt):
        return node_json.transaction(entry, _has_nonces(call))
    program = call.chain.program
    return {
        "type": entry.transaction.kind,
        "version": str(entry.version),
        "hash": "0x" + entry.transaction.hash().hex(),
        "state_change_hash": NO_HASH,
        "event_root_hash": NO_HASH,
        "state_checkpoint_hash": NO_HASH,
        "gas_used": "0",
        "success": True,
        "vm_status": SUCCESS.vm_status,
        "accumulator_root_hash": NO_HASH,
        "changes": [change for w in entry.writes for change in node_json.changes(program, w)],
        "timestamp": str(entry.time),
    }


def committed(entry: Entry) -> Committed:
    if isinstance(entry, Receipt):
        return Committed.of(entry)
    system, changes = entry.transaction, tuple(map(Change.of, entry.writes))
    return Committed(
        entry.version, system, system.hash(), 0, ExecutionStatus("Success"), (), changes
    )


def page_bcs(entries: Sequence[Entry]) -> bytes:
    return bcs.sequence(committed(entry).encode() for entry in entries)


def page(call: Call, entries: Sequence[Entry]) -> object:
    return page_bcs(entries) if call.wants_bcs else [to_json(call, entry) for entry in entries]
