"""Compares a receipt with a transaction in a node's JSON, as a diff on ports does."""

from move_emu.errors import InputError
from move_emu.formats import items
from move_emu.recordings import comparing, results
from move_emu.recordings.differences import Difference
from move_emu.remote.client.node import Json
from move_emu.remote.diffs import json_transactions
from move_emu.remote.diffs.timeline import Items
from move_emu.vm.receipt import Receipt
from move_emu.vm.release import Release

_EFFECTS = ("success", "vm_status", "gas_used", "events", "changes")


def effects(found: Json) -> Json:
    return {name: found.get(name) for name in _EFFECTS}


def writes(before: Items, after: Items) -> Json:
    """From the stored items, as only they show deposits, and the bytes of what the JSON decodes."""
    listed = []
    for key, new in after.items():
        if latest := new or before[key]:
            op = "modify" if new and before[key] else "create" if new else "delete"
            item = items.item_json(key, latest) | {"op": op}
            listed.append(item if new else item | {"value": None})
    return {"writes": listed}


def compare(theirs: Json, receipt: Receipt, release: Release) -> list[Difference]:
    """Under short names. Where the node's JSON shows a write to differ, its bytes add nothing."""
    ours = results.to_json(receipt, release, theirs)
    try:
        found = comparing.compare(theirs, ours, receipt)
    except InputError as error:
        return [Difference("writes", f"unreadable: {error}", None)]
    if any(difference.field.startswith("node.changes") for difference in found):
        found = [difference for difference in found if not difference.field.startswith("writes")]
    return [
        d._replace(field=d.field.replace("node.changes", "writes").removeprefix("node."))
        for d in found
    ]


def recorded(found: Json, receipt: Receipt, compared: Json) -> Json:
    """The chain's results, as a recording's step holds them."""
    kept = ["type", "version", "sender", "sequence_number", "timestamp"]
    if json_transactions.is_verbatim(receipt.transaction, found):
        kept.append("hash")
    gas_used = str(found.get("gas_used"))
    return {
        "gas_used": int(gas_used) if gas_used.isdecimal() else gas_used,
        **compared,
        "node": {name: found.get(name) for name in kept} | compared["node"],
    }
