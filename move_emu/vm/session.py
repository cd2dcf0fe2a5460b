"""A session: one run of code over the state, and the record of what it touched."""

import hashlib
from typing import Any

from move_emu.engines.ports import ownership
from move_emu.gas.meter import Meter
from move_emu.gas.pricing import ABSENT, Pricing
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import InputError, SafetyError
from move_emu.move.structs import Struct
from move_emu.move.types import Signer, Type, make_signer
from move_emu.vm.events import Event
from move_emu.vm.keys import salt
from move_emu.vm.state import Slot, State

_SESSION_SALT = salt("SessionId")


class Session:
    """Linked code holds on to its containers, so they are emptied and never replaced."""

    pricing: Pricing

    def __init__(self, state: State, meter: Meter) -> None:
        self.state = state
        self.meter = meter
        self.number = 0
        self.metered = True
        self.written: set[Slot] = set()
        self.reshaped: set[Slot] = set()
        """The written slots whose size or structs may have changed."""
        self.uncharged: set[Slot] = set()
        """The written slots that belong to aggregators, whose updates are free."""
        self.loose: set[Struct] = set()
        self.signers: list[Signer] = []
        self.halted = False
        """Something raised a `Halt`, so the call must not return."""
        self.events: list[Event] = []
        self.event_size = 0
        """With their types and handles, as pricing counts them."""
        self.event_data_sizes: list[int] = []
        self._origin = b""
        self._tables = 0

    def identify(self, sender: Address, sequence_number: int) -> None:
        """Name the transaction, from which the handles of new tables are derived."""
        self._origin = sender + bcs.u64(sequence_number)
        self._tables = 0

    def begin(self, metered: bool) -> None:
        self.number += 1
        self.metered = metered
        self.written.clear()
        self.reshaped.clear()
        self.uncharged.clear()
        self.loose.clear()
        self.signers.clear()
        self.halted = False
        self.events.clear()
        self.event_size = 0
        self.event_data_sizes.clear()
        self.meter.discard()

    def signer(self, address: Address) -> Signer:
        """A signer that is good until this session ends."""
        self.signers.append(make_signer(address))
        return self.signers[-1]

    def check_current(self, value: object) -> None:
        """Refuse a value that has been given away, or that Python kept from another session."""
        if isinstance(value, Signer) and value not in self.signers:
            raise SafetyError("a signer was kept from outside this transaction, or forged.")
        if isinstance(value, Struct):
            if value._home is ownership.GONE:
                raise ownership.spent(value)
            if value._home is None and not value.move_type.droppable and value not in self.loose:
                raise ownership.kept(value)

    def new_handle(self) -> Address:
        session = hashlib.sha3_256(_SESSION_SALT + b"\0" + self._origin + b"\0").digest()
        handle = hashlib.sha3_256(session + self._tables.to_bytes(4, "big")).digest()
        self._tables += 1
        return Address(handle)

    def open(self, slot: Slot, kind: Type) -> Any:
        """The value in `slot`, decoded as `kind` if it is still bytes."""
        if slot.type is not kind:
            if slot.value is not None:
                if slot.type is not None:
                    raise SafetyError(f"{slot.key} holds a {slot.type}, not a {kind}.")
                try:
                    slot.value = kind.decode(slot.value)
                except bcs.BcsError as error:
                    raise InputError(f"the item {slot.key} is not a {kind}: {error}") from None
                if kind.holds_structs:
                    for value in ownership.structs(kind, slot.value, []):
                        ownership.set_home(value, slot)
            slot.type = kind
        return slot.value

    def first_touch(self, slot: Slot, kind: Type) -> int:
        """Open a resource that this session has not read yet, and return the bytes loaded."""
        if slot.type is not kind:
            self.open(slot, kind)
        slot.seen = self.number
        size = slot.size if slot.size > 0 else 0
        if (group := slot.group) and group.seen != self.number:
            group.seen = self.number
            size += max(group.size, 0)
        return size

    def replace(self, slot: Slot, value: object) -> None:
        self.state.assign(slot, "value", value)
        self.written.add(slot)
        self.reshaped.add(slot)

    def release(self, kind: Type, value: object) -> None:
        """Note that `value` has left its place, and must now be stored or unpacked."""
        for struct in ownership.outermost(kind, value):
            if not struct.move_type.droppable:
                self.loose.add(struct)

    def consume(self, value: Struct) -> None:
        home = value._home
        if home is not None:
            if home is ownership.GONE:
                raise ownership.spent(value)
            self.state.journal.append((ownership.set_home, value, home))
            self.written.add(home)
            self.reshaped.add(home)
        ownership.set_home(value, ownership.GONE)
        self.loose.discard(value)

    def finish(self) -> dict[Slot, int]:
        """Check Move's guarantees, update sizes, and return the old size of each item written."""
        state = self.state
        changes = {slot.group or slot: (slot.group or slot).size for slot in self.written}
        if not self.reshaped and not self.loose:
            return changes
        ownership.rehome(self.reshaped, self.loose, state.journal)
        for slot in self.reshaped:
            size = ABSENT if slot.value is None or not slot.type else slot.type.size(slot.value)
            if size != slot.size:
                state.assign(slot, "size", size)
                if slot.group:
                    state.assign(slot.group, "size", slot.group.group_size())
        for slot in self.reshaped:
            item = slot.group or slot
            if item.size == ABSENT and changes.get(item) == ABSENT:
                del changes[item]
        return changes
