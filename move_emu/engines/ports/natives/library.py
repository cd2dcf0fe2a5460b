"""The natives for signers, events, types, objects, bytes and strings."""

import functools
import hashlib
import operator
from collections.abc import Callable
from typing import Any

from move_emu.engines.ports.charges import Charge, Read
from move_emu.engines.ports.natives.call import Linked, Native, NativeCall
from move_emu.engines.ports.sizes import abstract_sizer, fixed_abstract_size
from move_emu.engines.ports.structs import PortStructType, Struct
from move_emu.move.address import Address, derived_object
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.events import Event
from move_emu.vm.program import FRAMEWORK

EXPECTED_STRUCT = 1


def _borrow_address(call: NativeCall) -> Linked:
    return call.simple("move_stdlib.signer.borrow_address.base", operator.attrgetter("address"))


def _create_signer(call: NativeCall) -> Linked:
    return call.simple("aptos_framework.account.create_signer.base", call.context.session.signer)


def _walker(call: NativeCall, kind: Type) -> Callable[[Any], Charge]:
    """The charge for walking a value of `kind`."""
    session, frame = call.context.session, call.context.frame
    measure = abstract_sizer(kind, session.release.enum_options)
    by_size = functools.lru_cache(64)(lambda size: Charge(frame, session.walk_gas(size)))
    return lambda value: by_size(measure(value))


def _to_bytes(call: NativeCall, kind: Type) -> Linked:
    entry = call.sized_entry(None, "move_stdlib.bcs.to_bytes.per_byte_serialized", kind)
    session, push, walk = call.context.session, call.context.push, _walker(call, kind)

    def to_bytes(value: Any) -> bytes:
        encoded = bytes(kind.encode(value))
        push(entry(len(encoded)))
        if session.release.charges_bcs_walks:
            push(walk(value))
        return encoded

    return to_bytes


def _of_bytes(base: str, per_byte: str, compute: Linked) -> Native:
    """A native that is charged by the length of its one argument."""

    def link(call: NativeCall) -> Linked:
        entry, push = call.sized_entry(base, per_byte), call.context.push
        return lambda data: push(entry(len(data))) or compute(data)

    return link


def _from_bytes(call: NativeCall, kind: Type) -> Linked:
    entry = call.sized_entry(
        "aptos_framework.util.from_bytes.base", "aptos_framework.util.from_bytes.per_byte"
    )
    session, push, walk = call.context.session, call.context.push, _walker(call, kind)

    def from_bytes(_: object, data: bytes) -> Any:
        push(entry(len(data)))
        value = kind.decode(data)
        if session.release.charges_load_walks:
            push(walk(value))
        return value

    return from_bytes


def _is_utf8(data: bytes) -> bool:
    return data.decode(errors="replace").encode() == data


def _move_range(call: NativeCall, element: Type) -> Linked:
    """Only as `vector::append` uses it: all of `source` goes to the end of `target`."""
    push = call.context.push
    entry = call.sized_entry(
        "move_stdlib.vector.move_range.base", "move_stdlib.vector.move_range.per_index_moved"
    )

    def move_range(_: object, source: Any, start: int, count: int, target: Any, at: int) -> Any:
        push(entry((len(source) - start) + (len(target) - at) + count))
        return target[:at] + source[start : start + count] + target[at:]

    return move_range


def _swap(call: NativeCall, kind: Type) -> Linked:
    """Python has no references to swap, so the caller moves the values and this only charges."""
    return call.simple("move_stdlib.mem.swap.base", lambda *_: None)


def _type_native(name: str, base: str, per_byte: str) -> Native:
    def link(call: NativeCall, kind: Type) -> Linked:
        context, program = call.context, call.context.environment.program
        tag = program.tag(kind)
        text = str(tag)
        entry = call.entry({base: 1, per_byte: len(text)})
        result: object = text
        if name == "type_of" and tag.address:
            info = program.type(TypeTag("TypeInfo", (), FRAMEWORK, "type_info"))
            assert isinstance(info, PortStructType)
            result = info.pack(tag.address, tag.module.encode(), text.split("::", 2)[2].encode())
        push, fails = context.push, name == "type_of" and not tag.address

        def native(_: object) -> object:
            push(entry)
            if fails:
                raise call.abort(EXPECTED_STRUCT)
            return result

        return native

    return link


def _emitter(call: NativeCall, kind: Type) -> Linked:
    context = call.context
    environment, session, push = context.environment, context.session, context.push
    entry = call.sized_entry(
        "aptos_framework.event.write_to_event_store.base",
        "aptos_framework.event.write_to_event_store.per_abstract_memory_unit",
        kind,
    )
    fixed, sizer = fixed_abstract_size(kind), abstract_sizer(kind, session.release.enum_options)
    tag = environment.program.tag(kind)
    tag_size = len(tag.encode())

    def emit(guid: bytes, sequence_number: int, message: Any) -> None:
        push(entry(fixed or sizer(message)))
        if isinstance(message, Struct) and kind.holds_structs:
            session.consume(message)
        event = Event(tag, kind, message, guid, sequence_number)
        session.emit(event, tag_size, kind.fixed_size or kind.size(message))

    return emit


def _write_module_event(call: NativeCall, kind: Type) -> Linked:
    return functools.partial(_emitter(call, kind), b"", 0)


def _exists_at(call: NativeCall, kind: Type) -> Linked:
    context = call.context
    session, locate, push = context.session, context.locator(kind), context.push
    entry = call.entry({"aptos_framework.object.exists_at.base": 1}, kind)
    schedule = context.environment.pricer.schedule

    def exists_at(_: object, address: Address) -> bool:
        push(entry)
        slot = locate(address)
        if slot.seen != session.number:
            size = session.first_touch(slot, kind)
            cost = schedule.price(
                {
                    "aptos_framework.object.exists_at.per_item_loaded": 1,
                    "aptos_framework.object.exists_at.per_byte_loaded": size,
                }
            )
            push(Read(context.frame, cost, session.load_walk(slot, kind), slot, size, False))
        return slot.value is not None

    return exists_at


def _user_derived_address(call: NativeCall) -> Linked:
    return call.simple("aptos_framework.object.user_derived_address.base", derived_object)


NATIVES: dict[str, Native] = {
    "bcs::to_bytes": _to_bytes,
    "create_signer::create_signer": _create_signer,
    "event::write_module_event_to_store": _write_module_event,
    "event::write_to_event_store": _emitter,
    "from_bcs::from_bytes": _from_bytes,
    "hash::sha3_256": _of_bytes(
        "move_stdlib.hash.sha3_256.base",
        "move_stdlib.hash.sha3_256.per_byte",
        lambda b: hashlib.sha3_256(b).digest(),
    ),
    "mem::swap": _swap,
    "object::create_user_derived_object_address_impl": _user_derived_address,
    "object::exists_at": _exists_at,
    "signer::borrow_address": _borrow_address,
    "string::internal_check_utf8": _of_bytes(
        "move_stdlib.string.check_utf8.base", "move_stdlib.string.check_utf8.per_byte", _is_utf8
    ),
    "type_info::type_name": _type_native(
        "type_name",
        "aptos_framework.type_info.type_name.base",
        "aptos_framework.type_info.type_name.per_abstract_memory_unit",
    ),
    "type_info::type_of": _type_native(
        "type_of",
        "aptos_framework.type_info.type_of.base",
        "aptos_framework.type_info.type_of.per_abstract_memory_unit",
    ),
    "vector::move_range": _move_range,
}
