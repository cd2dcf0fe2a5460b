"""The natives of `0x1::table`. An item is a `Box` around the value, under the key's BCS."""

import functools
from collections.abc import Callable
from typing import Any

from move_emu.engines.ports.charges import Charge, Read
from move_emu.engines.ports.natives.call import Linked, Native, NativeCall
from move_emu.engines.rules import ALREADY_EXISTS, NOT_FOUND
from move_emu.move.types import Integer, Type
from move_emu.vm.keys import StateKey


def _finder(
    call: NativeCall, prices: tuple[str, str], key_type: Type, box: Type, borrows: bool = False
) -> Callable[..., Any]:
    """Finds an item's slot, or if it `borrows` the box in it, and charges for doing so."""
    context = call.context
    session, frame, push = context.session, context.frame, context.push
    state, find = session.state, session.state.slots.get
    entry = call.sized_entry(*prices, key_type, box)
    width = key_type.width if isinstance(key_type, Integer) else 0
    integer_entry = entry(width)
    charges_access = bool(session.pricing.table_access)
    read = functools.lru_cache(256)(Read)  # Most places read the same few items, over and over.
    encode = key_type.encode
    if not key_type.holds_structs and key_type.python is not tuple:
        encode = functools.lru_cache(256)(encode)

    def locate(table: Any, key: Any, _: object = None) -> Any:
        if width:
            encoded = key.to_bytes(width, "little")
            push(integer_entry)
        else:
            encoded = encode(key)
            push(entry(len(encoded)))
        slot = find((table.handle, encoded)) or state.slot(StateKey("table", table.handle, encoded))
        if charges_access:
            push(Charge(frame, session.pricing.table_access))
        if slot.seen != session.number:
            slot.seen = session.number
            if session.reads is not None:
                session.remember(slot)
            if slot.type is not box:
                session.open(slot, box)
                slot.key_type = key_type
            size = slot.size if slot.size > 0 else 0
            walk = session.load_walk(slot, box) if session.release.charges_load_walks else 0
            push(read(frame, session.pricing.table_read(size), walk, slot, size, False))
        if not borrows:
            return slot
        if slot.value is None:
            raise call.abort(NOT_FOUND)
        return slot.value

    return locate


def _new_table_handle(call: NativeCall, key: Type, value: Type) -> Linked:
    session = call.context.session
    return call.simple("table.new_table_handle.base", lambda *_: session.new_handle())


def _add_box(call: NativeCall, key_type: Type, value: Type, box: Type) -> Linked:
    prices = "table.add_box.base", "table.add_box.per_byte_serialized"
    locate, context = _finder(call, prices, key_type, box), call.context

    def add_box(table: Any, key: Any, boxed: Any) -> None:
        slot = locate(table, key)
        if slot.value is not None:
            raise call.abort(ALREADY_EXISTS)
        context.session.replace(slot, boxed)

    return add_box


def _borrow_box(call: NativeCall, key_type: Type, value: Type, box: Type) -> Linked:
    prices = "table.borrow_box.base", "table.borrow_box.per_byte_serialized"
    return _finder(call, prices, key_type, box, borrows=True)


def _contains_box(call: NativeCall, key_type: Type, value: Type, box: Type) -> Linked:
    prices = "table.contains_box.base", "table.contains_box.per_byte_serialized"
    locate = _finder(call, prices, key_type, box)
    return lambda table, key, _: locate(table, key).value is not None


def _remove_box(call: NativeCall, key_type: Type, value: Type, box: Type) -> Linked:
    prices = "table.remove_box.base", "table.remove_box.per_byte_serialized"
    locate, session = _finder(call, prices, key_type, box), call.context.session

    def remove_box(table: Any, key: Any, _: object) -> Any:
        slot = locate(table, key)
        boxed = slot.value
        if boxed is None:
            raise call.abort(NOT_FOUND)
        session.replace(slot, None)
        session.dislodge(box, boxed)
        return boxed

    return remove_box


def _destroy_empty_box(call: NativeCall, *types: Type) -> Linked:
    return call.simple("table.destroy_empty_box.base", lambda *_: None)


def _drop_unchecked_box(call: NativeCall, *types: Type) -> Linked:
    session = call.context.session
    return call.simple("table.drop_unchecked_box.base", lambda table, _: session.consume(table))


NATIVES: dict[str, Native] = {
    "table::new_table_handle": _new_table_handle,
    "table::add_box": _add_box,
    "table::borrow_box": _borrow_box,
    "table::borrow_box_mut": _borrow_box,
    "table::contains_box": _contains_box,
    "table::remove_box": _remove_box,
    "table::destroy_empty_box": _destroy_empty_box,
    "table::drop_unchecked_box": _drop_unchecked_box,
}
