"""Compares a receipt with a committed transaction, byte for byte, and decodes what differs."""

import hashlib
from collections.abc import Iterable, Sequence

from move_emu.formats import items, node_json
from move_emu.formats.node_bcs import Change, Committed, RawEvent
from move_emu.formats.status_bcs import ExecutionStatus
from move_emu.move import bcs
from move_emu.move.address import ZERO
from move_emu.recordings.differences import Difference, differences
from move_emu.recordings.write_sets import WriteSets
from move_emu.remote.client.node import Json
from move_emu.vm import statuses
from move_emu.vm.keys import salt
from move_emu.vm.program import Program
from move_emu.vm.receipt import SUCCESS, Receipt

_EMPTY_TREE = b"ACCUMULATOR_PLACEHOLDER_HASH".ljust(32, b"\0")


def status_text(status: ExecutionStatus) -> str:
    """Much as a node words it. An abort's description is left out, as it is never compared."""
    if status.status == "MoveAbort":
        code = f"{status.code or 0:#x}"
        reason = f"{status.reason[0]}({code})" if status.reason and status.reason[0] else code
        return f"Move abort in {status.module}: {reason}"
    if status.status == "ExecutionFailure":
        place = f"function {status.function} of {status.module}"
        return f"Execution failed in {place} at code offset {status.offset}"
    if status.status == "MiscellaneousError":
        names = (name for name, number in statuses.numbers().items() if number == status.code)
        return f"Miscellaneous error: {next(names, status.code)}"
    return SUCCESS.vm_status if status.status == "Success" else "Out of gas"


def event_json(program: Program, event: RawEvent) -> Json:
    account, creation_number = event.handle or (ZERO, 0)
    try:
        data = program.to_json(event.tag, event.data)
    except bcs.BcsError:
        data = "0x" + event.data.hex()
    return {
        "guid": {"creation_number": str(creation_number), "account_address": account.short},
        "sequence_number": str(event.sequence_number),
        "type": str(event.tag),
        "data": data,
    }


def change_json(change: Change) -> Json:
    value = None if change.value is None else "0x" + change.value.hex()
    deposit = {"deposit": list(change.deposit)} if change.deposit else {}
    return items.key_json(change.key) | {"op": change.op, "value": value} | deposit


def event_root(events: Iterable[RawEvent]) -> bytes:
    """The root of the Merkle tree by which the ledger commits to a transaction's events."""
    level = [hashlib.sha3_256(salt("ContractEvent") + e.encode()).digest() for e in events]
    while len(level) > 1:
        pairs = zip(level[::2], [*level[1::2], _EMPTY_TREE], strict=False)
        level = [hashlib.sha3_256(salt("EventAccumulator") + a + b).digest() for a, b in pairs]
    return level[0] if level else _EMPTY_TREE


def event_differences(
    program: Program, theirs: Sequence[RawEvent], ours: Sequence[RawEvent]
) -> list[Difference]:
    if tuple(theirs) == tuple(ours):
        return []
    decoded = ([event_json(program, event) for event in side] for side in (theirs, ours))
    raw = ([f"0x{event.encode().hex()}" for event in side] for side in (theirs, ours))
    return list(differences("events", *decoded)) or list(differences("events", *raw))


def write_differences(
    receipt: Receipt, theirs: Iterable[Change], ours: Iterable[Change]
) -> list[Difference]:
    """`receipt` gives the types."""
    theirs, ours = list(theirs), list(ours)
    same = set(theirs) & set(ours)
    sides = ([change_json(c) for c in side if c not in same] for side in (theirs, ours))
    chain, emulator = sides
    sets = WriteSets(receipt.program, receipt.writes)
    return list(differences("writes", *sets.writes(chain, emulator, charges=False)))


def without_deposits(changes: Iterable[Change]) -> tuple[Change, ...]:
    return tuple(change._replace(deposit=None) for change in changes)


def as_emitted(chain: Committed, ours: Committed) -> Committed:
    """A node may serve the framework's events in an older form, but keeps their true hash."""
    is_ours = chain.events != ours.events and event_root(ours.events) == chain.hashes.events
    return chain._replace(events=ours.events) if is_ours else chain


def compare(chain: Committed, receipt: Receipt, deposits: bool = True) -> list[Difference]:
    status = status_text(chain.status)
    if receipt.discarded:
        return [Difference("vm_status", status, f"discarded: {receipt.outcome}")]
    ours = Committed.of(receipt)
    changes = [c.changes if deposits else without_deposits(c.changes) for c in (chain, ours)]
    return [
        *differences("vm_status", status, status_text(ours.status)),
        *differences("gas_used", str(chain.gas_used), str(ours.gas_used)),
        *event_differences(receipt.program, as_emitted(chain, ours).events, ours.events),
        *write_differences(receipt, *changes),
    ]


def recorded(chain: Committed, receipt: Receipt, deposits: bool = True) -> Json:
    """The chain's results, as a recording's step holds them."""
    ours, status = Committed.of(receipt), status_text(chain.status)
    agrees = status == status_text(ours.status) and not receipt.discarded
    # A replay makes this too, so the recording needs every module that it takes.
    shown = node_json.transaction(receipt, nonces=True, recorded=True)
    node = {
        "version": str(chain.version),
        "hash": "0x" + chain.hash.hex(),
        "success": chain.status.status == "Success",
        "vm_status": shown["vm_status"] if agrees else status,
        "events": [event_json(receipt.program, e) for e in as_emitted(chain, ours).events],
    }
    writes = {"writes": list(map(change_json, chain.changes))} if deposits else {}
    return {"gas_used": chain.gas_used, "node": node, **writes}
