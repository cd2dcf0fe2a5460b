"""Puts two write sets in a form that compares well: by key, with what differs decoded."""

from collections.abc import Sequence
from typing import Any

from move_emu.errors import InputError
from move_emu.formats import items
from move_emu.move.address import Address, parse_hex
from move_emu.move.structs import unboxed
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.keys import StateKey, split_group
from move_emu.vm.program import Program
from move_emu.vm.receipt import Write

Json = dict[str, Any]
_CHARGES = ("io_gas", "fee", "refund")


def _objects(listed: object, field: str) -> list[Json]:
    if not isinstance(listed, list) or not all(isinstance(entry, dict) for entry in listed):
        raise InputError(f'"{field}" must be a list of objects.')
    return listed


def _bytes(value: object) -> bytes | None:
    return None if value is None else parse_hex(value)


def _change(change: Json) -> tuple[StateKey | str, Json]:
    """A node's change under its key, or under a description if it does not give one."""
    kept = {"type": change.get("type"), "state_key_hash": change.get("state_key_hash")}
    match change:
        case {"handle": _, "key": _}:
            return items.read_key(change), kept | {"value": _bytes(change.get("value"))}
        case {"address": _, "data": {"type": name, "data": fields}}:
            return items.read_key(change | {"resource": name}), kept | {"value": fields}
        case {"address": _, "resource": _}:
            return items.read_key(change), kept
    return f"{change.get('type')} {change.get('state_key_hash')}", kept | {
        "data": change.get("data")
    }


class WriteSets:
    def __init__(self, program: Program, ours: Sequence[Write]) -> None:
        self._program = program
        self._tables: dict[Address, Type] = {
            write.key.owner: unboxed(write.type) for write in ours if write.type and write.key_type
        }
        """The type of each table's values."""

    def writes(self, chain: object, emulator: object, charges: bool) -> tuple[Json, Json]:
        """From a recording's lists."""
        kept = ("op", "deposit", *(_CHARGES if charges else ()))
        sides: list[dict[StateKey | str, Json]] = [
            {
                items.read_key(write): {name: write[name] for name in kept if name in write}
                | {"value": _bytes(write.get("value"))}
                for write in _objects(side, "writes")
            }
            for side in (chain, emulator)
        ]
        return self._differing(*sides)

    def changes(self, chain: object, emulator: object) -> tuple[Json, Json]:
        """From a node's lists. A group's members that have no port cannot be compared in these."""
        sides = [dict(map(_change, _objects(side, "changes"))) for side in (chain, emulator)]
        written = [entry["state_key_hash"] for entry in sides[1].values()]
        for side in sides:
            for key, entry in list(side.items()):
                if entry["state_key_hash"] in written and self._is_unported(key):
                    del side[key]
        return self._differing(*sides)

    def _is_unported(self, key: StateKey | str) -> bool:
        tag = key.name if isinstance(key, StateKey) and key.kind != "module" else None
        return isinstance(tag, TypeTag) and not self._program.known_type(tag)

    def _differing(
        self, chain: dict[StateKey | str, Json], emulator: dict[StateKey | str, Json]
    ) -> tuple[Json, Json]:
        keys = [key for key in chain | emulator if chain.get(key) != emulator.get(key)]
        left, right = (
            {self._label(key): self._decoded(key, side[key]) for key in keys if key in side}
            for side in (chain, emulator)
        )
        return left, right

    def _label(self, key: StateKey | str) -> str:
        if isinstance(key, str) or not isinstance(key.name, bytes):
            return f"[{key}]"
        kind = self._tables.get(key.owner)
        return f"[{key}{f' ({kind})' if kind else ''}]"

    def _decoded(self, key: StateKey | str, entry: Json) -> Json:
        value = entry.get("value")
        if isinstance(key, str) or not isinstance(value, bytes):
            return entry
        try:
            return entry | {"value": self._value(key, value)}
        except InputError:
            return entry | {"value": "0x" + value.hex()}

    def _value(self, key: StateKey, value: bytes) -> Any:
        if isinstance(key.name, bytes):
            kind = self._tables.get(key.owner)
            return kind.to_json(kind.decode(value)) if kind else "0x" + value.hex()
        if key.kind == "module":
            return "0x" + value.hex()
        if key.kind == "resource":
            return self._program.to_json(key.name, value)
        members = split_group(value)
        return {str(tag): self._program.to_json(tag, data) for tag, data in members.items()}
