"""The stored items that a result touched, decoded, before it ran and after."""

import contextlib
from collections.abc import Iterator
from typing import Any

from move_emu.move.address import Address
from move_emu.move.errors import InputError
from move_emu.move.structs import unboxed
from move_emu.move.tags import TypeTag
from move_emu.move.types import BYTES, Type
from move_emu.traces.model import Value
from move_emu.vm.keys import StateKey, split_group
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import Receipt, Result, Write

OBJECT_GROUP = TypeTag("ObjectGroup", (), FRAMEWORK, "object")

Members = dict[TypeTag, bytes]


def members(group: bytes | None) -> Members:
    return split_group(group) if group else {}


class Items:
    def __init__(self, result: Result) -> None:
        self._result = result
        self.writes: list[Write] = (result._writes or []) if isinstance(result, Receipt) else []
        reads = result.record.reads
        self.before = {slot.key: stored and stored.value for slot, stored in reads.items()}
        self.after = self.before | {write.key: write.value for write in self.writes}
        self._boxes = {slot.key: slot.type.public for slot in reads if slot.type}
        self._boxes |= {write.key: write.type for write in self.writes if write.type}

    def value(self, key: StateKey, data: bytes) -> Value:
        """Of a resource or a table item. It stays bytes if its type is unknown or has changed."""
        kind: Type | None = self._boxes.get(key)
        with contextlib.suppress(InputError):
            if not kind and isinstance(key.name, TypeTag):
                kind = self._result.program.known_type(key.name)
            if kind:
                value = Value(unboxed(kind), data)
                value.data  # noqa: B018 - Refuses bytes that are not of this type.
                return value
        return Value(BYTES, BYTES.encode(data))

    def latest(self, key: StateKey) -> bytes | None:
        """One that it did not touch is taken from the chain's memory, and never from a node."""
        if key in self.after:
            return self.after[key] or self.before.get(key)
        chain = self._result.chain
        slot = chain and chain.state.slots.get((key.owner, str(key.name)))
        data: bytes | None = slot and slot.encode()
        return data

    def object_at(self, address: Address) -> Members:
        return members(self.latest(StateKey("group", address, OBJECT_GROUP)))

    def resource(self, owner: Address, held: Members, module: str, name: str) -> Any:
        """The fields of one of the framework's among `held`, or None."""
        tag = TypeTag(name, (), FRAMEWORK, module)
        data = tag in held and self.value(StateKey("resource", owner, tag), held[tag]).data
        return data if isinstance(data, dict) else None

    def values(self) -> Iterator[tuple[StateKey, bytes]]:
        """Each resource, member of a group and table item that was touched, as it last was."""
        for key in self.after:
            data = self.latest(key)
            if key.kind == "group":
                for tag, member in members(data).items():
                    yield StateKey("resource", key.owner, tag), member
            elif data and key.kind != "module":
                yield key, data
