"""`0x1::aggregator`: a counter that keeps its value in a table item.

The chain records additions and subtractions as a difference, which costs no storage gas. Once a
session has created, read or destroyed a counter, it pays for writing the item as for any other.
"""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.rules import OVERFLOW, UNDERFLOW
from move_emu.move.errors import Fault
from move_emu.vm.keys import StateKey
from move_emu.vm.state import Slot


class Counters:
    def __init__(self, call: NativeCall) -> None:
        self._session = call.session
        self._u128 = call.loader.type("u128")

    @property
    def in_use(self) -> set[Slot]:
        """Those that the session has touched, and not destroyed."""
        slots: set[Slot] = self._session.notes.setdefault("aggregator", set())
        return slots

    def open(self, aggregator: Any) -> Slot:
        session, (handle, key, _) = self._session, aggregator
        state = session.state
        slot = state.slots.get((handle, key)) or state.slot(StateKey("table", handle, bytes(key)))
        session.remember(slot)
        session.open(slot, self._u128)
        if slot not in self.in_use:
            self.in_use.add(slot)
            session.uncharged.add(slot)
        return slot

    def write(self, slot: Slot, value: int | None) -> None:
        """A write that the session pays for."""
        self._session.replace(slot, value)
        self._session.uncharged.discard(slot)


def _update(price: str, sign: int, code: int) -> Native:
    def link(call: NativeCall) -> Linked:
        counters = Counters(call)

        def update(aggregator: Any, root: object, amount: int) -> None:
            slot, (_, _, limit) = counters.open(aggregator), aggregator
            value = (slot.value or 0) + sign * amount
            if not 0 <= value <= limit:
                raise call.abort(code)
            call.session.replace(slot, value)

        return update

    return Native(link, price)


def _read(call: NativeCall) -> Linked:
    counters = Counters(call)

    def read(aggregator: Any) -> Any:
        slot = counters.open(aggregator)
        if slot.value is None:
            raise Fault("VM_EXTENSION_ERROR", f"the aggregator's item {slot.key} is missing")
        counters.write(slot, slot.value)
        return slot.value

    return read


def _destroy(call: NativeCall) -> Linked:
    counters = Counters(call)

    def destroy(aggregator: Any) -> None:
        slot = counters.open(aggregator)
        counters.write(slot, None)
        counters.in_use.remove(slot)

    return destroy


NATIVES = {
    "add": _update("aptos_framework.aggregator.add.base", 1, OVERFLOW),
    "sub": _update("aptos_framework.aggregator.sub.base", -1, UNDERFLOW),
    "read": Native(_read, "aptos_framework.aggregator.read.base"),
    "destroy": Native(_destroy, "aptos_framework.aggregator.destroy.base"),
}
