"""`0x1::table`. An item is a `Box` around the value, under the table's handle and the key's BCS."""

from collections.abc import Callable
from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, plain
from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.engines.rules import ALREADY_EXISTS, NOT_FOUND
from move_emu.move.errors import Fault
from move_emu.vm.keys import StateKey
from move_emu.vm.state import Slot


def _check_key(call: NativeCall, kind: RuntimeType, key: Any) -> None:
    if call.session.hides_aggregators and aggregators.count(kind, key):
        raise Fault("VM_EXTENSION_ERROR", aggregators.refusal("use an aggregator as a key"))
    if kind.is_too_deep_to_encode(key):
        raise Fault("VM_EXTENSION_ERROR", "a key nests too deeply")


def _finder(call: NativeCall, byte_price: str) -> Callable[[Any, Any], Slot]:
    """Finds the open slot of a table's key, and charges for doing so."""
    key_type, _, box = call.routine.types
    session, meter, state = call.session, call.meter, call.session.state
    per_byte, price = call.price(byte_price), session.pricing.table_read
    counts, recounts = session.release.counts_table_memory, session.release.recounts_table_memory
    layouts = key_type.layout_keys + box.layout_keys
    may_fail = key_type.shape.aggregators or key_type.shape.has_functions
    encode, get, loaded, charge = key_type.encode, state.slots.get, meter.loaded, meter.charge

    def find(table: Any, key: Any) -> Slot:
        if layouts and not loaded.issuperset(layouts):
            meter.load_layout(key_type)
            meter.load_layout(box)
        if may_fail:
            _check_key(call, key_type, key)
        encoded = encode(key)
        charge(per_byte * len(encoded))
        slot = get((table[0], encoded)) or state.slot(StateKey("table", table[0], encoded))
        if slot.seen != session.number:
            size = session.first_touch(slot, box)
            slot.key_type = key_type.public
            if counts and slot.value is not None:
                meter.walk(slot)
            meter.read(price(size), slot, size, False)
            return slot
        if slot.type is not box:
            session.open(slot, box)
        if recounts and slot.value is not None:
            meter.use(box.heap_size(slot.value))
        return slot

    return find


def _new_table_handle(call: NativeCall, key: RuntimeType, value: RuntimeType) -> Linked:
    key.checked_tag()
    value.checked_tag()
    return call.session.new_handle


def _add_box(call: NativeCall, *_: RuntimeType) -> Linked:
    find = _finder(call, "table.add_box.per_byte_serialized")

    def add_box(table: Any, root: object, key: Any, box: Any) -> None:
        slot = find(table, key)
        if slot.value is not None:
            raise call.abort(ALREADY_EXISTS)
        call.session.replace(slot, box)

    return add_box


def _borrow_box(call: NativeCall, *_: RuntimeType) -> Linked:
    find = _finder(call, "table.borrow_box.per_byte_serialized")

    def borrow_box(table: Any, key: Any) -> Any:
        box = find(table, key).value
        if box is None:
            raise call.abort(NOT_FOUND)
        return box

    return borrow_box


def _borrow_box_mut(call: NativeCall, *_: RuntimeType) -> Linked:
    find = _finder(call, "table.borrow_box.per_byte_serialized")

    def borrow_box_mut(table: Any, root: object, key: Any) -> tuple[Any, Slot]:
        slot = find(table, key)
        if slot.value is None:
            raise call.abort(NOT_FOUND)
        return slot.value, slot

    return borrow_box_mut


def _contains_box(call: NativeCall, *_: RuntimeType) -> Linked:
    find = _finder(call, "table.contains_box.per_byte_serialized")
    return lambda table, key: find(table, key).value is not None


def _remove_box(call: NativeCall, *_: RuntimeType) -> Linked:
    find = _finder(call, "table.remove_box.per_byte_serialized")

    def remove_box(table: Any, root: object, key: Any) -> Any:
        slot = find(table, key)
        if slot.value is None:
            raise call.abort(NOT_FOUND)
        return call.session.take(slot)

    return remove_box


def _destroy_empty_box(call: NativeCall, key: RuntimeType, _: object, box: RuntimeType) -> Linked:
    def destroy_empty_box(table: Any) -> None:
        call.meter.load_layout(key)
        call.meter.load_layout(box)

    return destroy_empty_box


NATIVES = {
    "new_table_handle": Native(_new_table_handle, "table.new_table_handle.base"),
    "add_box": Native(_add_box, "table.add_box.base"),
    "borrow_box": Native(_borrow_box, "table.borrow_box.base"),
    "borrow_box_mut": Native(_borrow_box_mut, "table.borrow_box.base"),
    "contains_box": Native(_contains_box, "table.contains_box.base"),
    "remove_box": Native(_remove_box, "table.remove_box.base"),
    "destroy_empty_box": Native(_destroy_empty_box, "table.destroy_empty_box.base"),
    "drop_unchecked_box": plain(lambda table: None, "table.drop_unchecked_box.base"),
}
