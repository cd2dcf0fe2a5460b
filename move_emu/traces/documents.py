"""A trace as JSON. Values are as a node writes them, and gas is in internal units."""

from typing import Any

import attrs

from move_emu.traces.changes import Change
from move_emu.traces.model import Call, Note, Omitted, Value
from move_emu.traces.subjects import Subject
from move_emu.vm.keys import StateKey

FORMAT = 1
_DEEPEST = 200
"""JSON's readers refuse deep nesting, so calls below this are left out."""


def _named(values: dict[str, Value]) -> dict[str, Any]:
    return {name: value.to_json() for name, value in values.items()}


def _item(key: StateKey, table_key: Value | None) -> dict[str, Any]:
    if not isinstance(key.name, bytes):
        return {"address": str(key.owner), key.kind: str(key.name)}
    shown = table_key.to_json() if table_key else f"0x{key.name.hex()}"
    return {"table": str(key.owner), "key": shown}


def _entry(entry: Call | Note | Omitted, depth: int) -> dict[str, Any]:
    if isinstance(entry, Call) and depth > _DEEPEST:
        below = [isinstance(each, Call) for each in entry.walk()]
        entry = Omitted(1 + below.count(True), below.count(False), entry.gas)
    if isinstance(entry, Omitted):
        return {"kind": "omitted", **attrs.asdict(entry)}
    if isinstance(entry, Note):
        item = _item(entry.key, entry.table_key) if entry.key else {}
        if entry.kind == "event" and entry.value:
            item = {"name": entry.value.type.name}
        value = entry.value.to_json() if entry.value else entry.text or None
        return {"kind": entry.kind, **item, "value": value}
    return {
        "kind": "call",
        "function": entry.function,
        "type_arguments": entry.type_arguments,
        "arguments": _named(entry.arguments),
        "results": [value.to_json() for value in entry.results],
        "gas": entry.gas,
        "failed": entry.failed,
        "entries": [_entry(each, depth + 1) for each in entry.entries],
    }


def _change(change: Change) -> dict[str, Any]:
    return {
        "op": change.op,
        **_item(change.key, change.table_key),
        "before": change.before and change.before.to_json(),
        "after": change.after and change.after.to_json(),
        "fields": [field.path for field in change.fields],
        "io_gas": change.io_gas,
        "fee": change.fee,
        "refund": change.refund,
    }


def to_json(trace: Subject) -> dict[str, Any]:
    return {
        "format": FORMAT,
        "scale": trace.result.gas.scale,
        "parts": trace.parts,
        "entries": [_entry(entry, 0) for entry in trace._tree.root.entries],
        "frames": [
            {"function": f.function, "arguments": _named(f.arguments), "locals": _named(f.locals)}
            for f in trace.frames
        ],
        "cause": trace.cause or None,
        "changes": list(map(_change, trace.changes)),
        "balances": [
            {"owner": str(b.owner), "asset": str(b.asset), "before": b.before, "after": b.after}
            for b in trace.balances
        ],
    }
