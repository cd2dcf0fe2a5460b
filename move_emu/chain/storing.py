"""Stores and removes resources and table items, with no code run."""

from collections.abc import Mapping
from typing import Any, cast

from move_emu.chain import arguments as fitting
from move_emu.chain.names import Name, Naming, Who
from move_emu.errors import InputError, suggest
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.structs import StructType
from move_emu.move.tags import TypeTag
from move_emu.move.types import ADDRESS, KEY, Type
from move_emu.vm.keys import StateKey, Stored, join_group, split_group
from move_emu.vm.machine import Machine
from move_emu.vm.state import Slot

Handle = Address | str | Mapping[str, object]
"""A table's handle, or the table itself as a resource's field shows it."""


class Storing(Naming):
    """The part of `Chain` that reads and writes its items directly."""

    _machine: Machine

    def _resource_slot(self, who: Who, name: Name) -> Slot:
        if KEY not in self.type(name).abilities:
            raise InputError(f"{self.tag(name)} is not a resource.")
        return self._machine.resource_slot(self.address(who), self.tag(name))

    def _table_key(self, handle: Handle, key_type: Name, key: object) -> StateKey:
        place = handle.get("handle", handle) if isinstance(handle, Mapping) else handle
        encoded = self._bytes("the key", self.type(key_type), key)
        return StateKey("table", ADDRESS.coerce(place), encoded)

    def _bytes(self, what: str, kind: Type, value: object) -> bytes:
        try:
            return fitting.encode_value(kind, value, self._known)
        except InputError as error:
            raise InputError(f"{what}: {error}") from None

    def _put(self, key: StateKey, value: bytes | None) -> None:
        """The item gets the deposit that a transaction would have left, for a later refund."""
        machine, stored = self._machine, None
        if value is not None:
            old, deposit = machine.state.slot(key), None
            if machine.release.deposits:
                sizes = key.size, old.size, len(value)
                *_, deposit = machine.session.pricing.write(*sizes, old.deposit, machine.time)
            stored = Stored(value, deposit)
        machine.state.put(key, stored)
        machine.state.note_edit()

    def _put_resource(self, slot: Slot, value: bytes | None) -> None:
        if not slot.group:
            self._put(slot.key, value)
            return
        members = split_group(slot.group.encode() or b"\0")
        members.pop(tag := cast(TypeTag, slot.key.name), None)
        if value is not None:
            members[tag] = value
        self._put(slot.group.key, join_group(members) if members else None)

    def resource(self, who: Who, name: Name) -> Any:
        """A resource's fields as plain Python values, or None if there is none."""
        kind, stored = self.type(name), self._resource_slot(who, name).encode()
        return None if stored is None else kind.to_python(kind.decode(stored))

    def set_resource(self, who: Who, name: Name, fields: Mapping[str, object] | str) -> None:
        """Store a resource. Of a struct that is already there, give just the fields to change."""
        kind, slot = self.type(name), self._resource_slot(who, name)
        stored = slot.encode()
        if stored and isinstance(kind, StructType) and kind.fields and isinstance(fields, Mapping):
            self._put_resource(slot, self._with_fields(kind, stored, fields))
        else:
            self._put_resource(slot, self._bytes(str(kind), kind, fields))

    def _with_fields(self, kind: StructType, stored: bytes, given: Mapping[str, object]) -> bytes:
        """The other fields keep their very bytes."""
        if unknown := [str(name) for name in given if name not in kind.fields]:
            raise InputError(f"{kind} has no field {unknown[0]}.{suggest(unknown[0], kind.fields)}")
        reader, parts = bcs.Reader(stored), []
        for name, field in kind.fields.items():
            old = field.encode(field.read(reader))
            parts.append(self._bytes(name, field, given[name]) if name in given else old)
        return b"".join(parts)

    def remove_resource(self, who: Who, name: Name) -> None:
        slot = self._resource_slot(who, name)
        if slot.value is None:
            raise InputError(f"{slot.key.owner.short} has no {self.tag(name)}.")
        self._put_resource(slot, None)

    def table_item(self, handle: Handle, key_type: Name, value_type: Name, key: object) -> Any:
        """A table's value as plain Python values, or None if there is none."""
        kind = self.type(value_type)
        stored = self._machine.state.get(self._table_key(handle, key_type, key))
        return kind.to_python(kind.decode(stored.value)) if stored else None

    def set_table_item(
        self, handle: Handle, key_type: Name, value_type: Name, key: object, value: object
    ) -> None:
        """A table that counts its items, as `TableWithLength` does, is not told of this one."""
        encoded = self._bytes("the value", self.type(value_type), value)
        self._put(self._table_key(handle, key_type, key), encoded)

    def remove_table_item(self, handle: Handle, key_type: Name, key: object) -> None:
        place = self._table_key(handle, key_type, key)
        if not self._machine.state.get(place):
            raise InputError(f"the table {place.owner.short} has no key {key!r:.80}.")
        self._put(place, None)
