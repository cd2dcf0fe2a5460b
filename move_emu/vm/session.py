"""A session: one run of code over the state, and the record of what it touched."""

import hashlib
from typing import Any, NamedTuple

import attrs

from move_emu.gas.meter import Meter
from move_emu.gas.pricing import ABSENT, Pricing
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import InputError, SafetyError
from move_emu.move.types import Type
from move_emu.vm import session_ids
from move_emu.vm.events import Event
from move_emu.vm.keys import Stored
from move_emu.vm.release import Release
from move_emu.vm.session_ids import Stage
from move_emu.vm.state import Slot, State
from move_emu.vm.timed_features import CONFIGURATION
from move_emu.vm.transaction import Transaction

_HANDLE_SIZE = 48
"""What an event with a handle adds: the handle's key, and a sequence number."""


class Emitted(NamedTuple):
    events: list[Event]
    size: int
    data_sizes: list[int]


class Session:
    """An engine's code holds on to its containers, so they are emptied and never replaced."""

    pricing: Pricing

    def __init__(self, state: State, meter: Meter, baseline: Release) -> None:
        self.state = state
        self.meter = meter
        self.baseline = baseline
        """The release apart from the state: its version, and the timed features that it knows."""
        self._unread = attrs.evolve(baseline)
        self.release = self._unread
        """The rules in force, as the state gave them when the transaction or view began."""
        self._walk_base = baseline.price(meter.schedule, "misc.value_traversal.base")
        self._walk_unit = baseline.price(meter.schedule, "misc.value_traversal.per_abs_val_unit")
        self.number = 0
        self.metered = True
        self.written: set[Slot] = set()
        self.resized: set[Slot] = set()
        """The written slots in which more may have changed than a field of fixed size."""
        self.uncharged: set[Slot] = set()
        """The written slots that belong to aggregators, whose updates are free."""
        self.events: list[Event] = []
        self.event_size = 0
        """With their types and handles, as pricing counts them."""
        self.event_data_sizes: list[int] = []
        self.reads: dict[Slot, Stored | None] | None = None
        """What the transaction found in each item that it read, if it may be traced."""
        self.transaction: Transaction | None = None
        """None in a view."""
        self.stage: Stage = "main"
        self.index = 1
        """The transaction's place in its block."""
        self.simulated = False
        self.is_unit_test = False
        """It runs one of Move's unit tests, which have natives of their own."""
        self._tables = 0

    def identify(self, transaction: Transaction | None, stage: Stage = "main") -> None:
        """Say what the session is a part of, from which its ID is derived."""
        self.transaction, self.stage, self._tables = transaction, stage, 0

    @property
    def id(self) -> bytes:
        transaction = self.transaction
        if transaction:
            return session_ids.session_id(transaction, self.stage)
        return bytes(32) if self.is_unit_test else session_ids.VOID

    def current_release(self) -> Release:
        """`release`, read now if nothing has begun yet. So a new fork asks its node for nothing."""
        if self.release is self._unread:
            self.release = self.baseline.in_state(self.state)
        return self.release

    def read_release(self) -> None:
        self.release = self.baseline.in_state(self.state)
        if self.is_unit_test:
            self.release = attrs.evolve(self.release, for_unit_tests=True)
        if self.is_unit_test and not self.state.get(CONFIGURATION):
            # Empty storage has no date, and `aptos move test` has every timed feature on.
            self.release = attrs.evolve(self.release, timed=self.baseline.timed)

    def walk_gas(self, abstract_size: int) -> int:
        """What it costs to walk a value, where the release charges for that."""
        return self._walk_base + self._walk_unit * abstract_size

    def begin(self, metered: bool) -> None:
        self.number += 1
        self.metered = metered
        self.written.clear()
        self.resized.clear()
        self.uncharged.clear()
        self.events.clear()
        self.event_size = 0
        self.event_data_sizes.clear()

    def new_handle(self) -> Address:
        handle = hashlib.sha3_256(self.id + self._tables.to_bytes(4, "big")).digest()
        self._tables += 1
        if self.state.source:
            self.state.new_tables.add(handle)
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
                self.decoded(slot, kind)
            slot.type = kind
        return slot.value

    def remember(self, slot: Slot) -> None:
        """Note a read that does not go through `first_touch`."""
        item = slot.group or slot
        if self.reads is not None and item not in self.reads:
            value = item.encode()
            self.reads[item] = None if value is None else Stored(value, item.deposit)

    def decoded(self, slot: Slot, kind: Type) -> None:
        """For an engine to extend: the bytes in `slot` have just become a value."""

    def first_touch(self, slot: Slot, kind: Any) -> int:
        """Open a resource that this session has not read yet, and return the bytes loaded."""
        if self.reads is not None:
            self.remember(slot)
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
        self.resized.add(slot)

    def emitted(self) -> Emitted:
        return Emitted(self.events.copy(), self.event_size, self.event_data_sizes.copy())

    def inherit(self, emitted: Emitted) -> None:
        """Begin with the events of an earlier session, which are then charged with this one's."""
        self.events += emitted.events
        self.event_size += emitted.size
        self.event_data_sizes += emitted.data_sizes

    def emit(self, event: Event, tag_size: int, size: int) -> None:
        """`size` is that of its data."""
        self.events.append(event)
        self.event_data_sizes.append(size)
        self.event_size += tag_size + size + (_HANDLE_SIZE if event.guid else 0)

    def new_sizes(self) -> dict[Slot, int]:
        """Of the written slots whose sizes may have changed."""
        return {
            slot: ABSENT if slot.value is None or not slot.type else slot.type.size(slot.value)
            for slot in self.resized
        }

    def finish(self) -> dict[Slot, int]:
        """Update sizes, and return the old size of each item written.

        An item or a member of a group that was added and removed again has not been written.
        """
        state = self.state
        sizes = self.new_sizes()
        transient = {slot for slot, size in sizes.items() if size == slot.size == ABSENT}
        changes = state.note_changed(self.written - transient if transient else self.written)
        for slot, size in sizes.items():
            if size != slot.size:
                state.assign(slot, "size", size)
                if slot.group:
                    state.assign(slot.group, "size", slot.group.group_size())
        return changes
