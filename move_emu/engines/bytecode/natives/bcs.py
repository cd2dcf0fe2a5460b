"""`0x1::bcs`. Unlike storage, it writes a signer as its bare address."""

import functools
from collections.abc import Callable
from typing import Any

from move_emu.engines.bytecode.binary.module import SCRIPT
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, option
from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.engines.bytecode.values.layouts import MAX_AGGREGATORS
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move import bcs
from move_emu.move.errors import Fault
from move_emu.vm.timed_features import TimedFeature

ESERIALIZATION_FAILURE = 0x1C5


class _UnserializableError(Exception):
    """The value holds a permissioned signer, or a function value that cannot be stored.

    Or it holds aggregators, and then the error says so.
    """


def is_plain_data(kind: RuntimeType) -> bool:
    """Whether no value of `kind` can hold a signer or a function value."""
    pending, seen = [kind], set()
    while pending:
        kind = pending.pop()
        if kind.kind in ("signer", "function"):
            return False
        if kind.kind == "vector":
            pending.append(kind.inner)
        elif kind.kind == "struct" and kind not in seen:
            seen.add(kind)
            pending += [field for fields in kind.variants for field in fields]
    return True


def _is_storable(call: NativeCall, closure: Closure) -> bool:
    if closure.module == SCRIPT:
        return False
    was_read = not closure.session
    return was_read or call.loader.function(closure.module, closure.name)[1].is_persistent


def _encode(call: NativeCall, kind: RuntimeType, value: Any) -> bytes:
    encode = functools.partial(_encode, call)
    if kind.kind == "signer":
        if value[0]:
            raise _UnserializableError
        return bytes(value[1])
    if kind.kind == "function":
        if not _is_storable(call, value):
            raise _UnserializableError
        return bytes(value.encode(encode))
    if kind.kind == "struct":
        fields = kind.variants[value[0] if kind.is_enum else 0]
        return bytes(value[: kind.is_enum]) + b"".join(map(encode, fields, value[kind.is_enum :]))
    if kind.kind == "vector" and not kind.inner.width:
        return bcs.sequence(encode(kind.inner, element) for element in value)
    return kind.encode(value)


def _check(call: NativeCall, kind: RuntimeType, value: Any, most: int, action: str) -> None:
    """An irregular value may be too deep, or hold more than `most` aggregators."""
    kind.check_read(value)
    if call.session.hides_aggregators and aggregators.count(kind, value) > most:
        raise _UnserializableError(aggregators.refusal(action))


def _walker(call: NativeCall, kind: RuntimeType) -> Callable[[Any], None] | None:
    """Charges for walking the value to serialize, if the release does."""
    if not call.session.release.charges_bcs_walks:
        return None
    charge, walk_gas = call.charge, call.session.walk_gas
    size = kind.abstract_size if kind.shape.is_regular else kind.referenced_size
    return lambda value: charge(walk_gas(size(value)))


def _to_bytes(call: NativeCall, kind: RuntimeType) -> Linked:
    per_byte = call.price("move_stdlib.bcs.to_bytes.per_byte_serialized")
    failure = call.price("move_stdlib.bcs.to_bytes.failure")
    load_layout, charge, walk = call.meter.load_layout, call.charge, _walker(call, kind)
    encode: Callable[[Any], bytes] | None = None

    def to_bytes(value: Any) -> bytearray:
        nonlocal encode
        if walk:
            walk(value)
        load_layout(kind)
        if not encode:
            encode = kind.encode if is_plain_data(kind) else functools.partial(_encode, call, kind)
        try:
            if not kind.shape.is_regular:
                _check(call, kind, value, 0, "serialize an aggregator")
            data = bytearray(encode(value))
        except _UnserializableError as error:
            charge(failure)
            raise call.abort(ESERIALIZATION_FAILURE, detail=str(error)) from None
        charge(per_byte * len(data))
        return data

    return to_bytes


def _serialized_size(call: NativeCall, kind: RuntimeType) -> Linked:
    per_byte = call.price("move_stdlib.bcs.serialized_size.per_byte_serialized")
    failure = call.price("move_stdlib.bcs.serialized_size.failure")
    is_plain, walk = functools.cache(lambda: is_plain_data(kind)), _walker(call, kind)

    def serialized_size(value: Any) -> int:
        if walk:
            walk(value)
        try:
            call.meter.load_layout(kind)
            if not kind.shape.is_regular:
                action = f"measure over {MAX_AGGREGATORS} aggregators in one value"
                _check(call, kind, value, MAX_AGGREGATORS, action)
            size = kind.size(value) if is_plain() else len(_encode(call, kind, value))
        except (_UnserializableError, Fault) as error:
            call.charge(failure)
            raise call.abort(ESERIALIZATION_FAILURE, detail=str(error)) from None
        call.charge(per_byte * size)
        return size

    return serialized_size


def _measure(
    kind: RuntimeType, known: dict[RuntimeType, int] | None, in_block: bool
) -> tuple[int, int | None]:
    """How many types the VM visits, and the size that it finds. A `known` struct counts as one."""
    if kind.is_aggregator and in_block:  # Its placeholder is one more, and it is never known.
        visited, size = _measure(kind, None, in_block=False)
        return visited + 1, size
    if kind.kind != "struct" or kind.is_enum:
        return 1, kind.width or None
    if known and kind in known:
        return 1, known[kind]
    visited, total = 1, 0
    for field in kind.variants[0]:
        count, size = _measure(field, known, in_block)
        visited += count
        if size is None:
            return visited, None
        total += size
    if known is not None:
        known[kind] = total
    return visited, total


def _constant_serialized_size(call: NativeCall, kind: RuntimeType) -> Linked:
    per_node = call.price("move_stdlib.bcs.constant_serialized_size.per_type_node")
    remembers = TimedFeature.CONSTANT_SERIALIZED_SIZE_LOCAL_CACHE in call.session.release
    measure = functools.cache(lambda in_block: _measure(kind, {} if remembers else None, in_block))

    def constant_serialized_size() -> Any:
        call.meter.load_layout(kind)
        visited, size = measure(call.session.hides_aggregators)
        call.charge(per_node * visited)
        return option(call.results[0]) if size is None else option(call.results[0], size)

    return constant_serialized_size


NATIVES = {
    "to_bytes": Native(_to_bytes),
    "serialized_size": Native(_serialized_size, "move_stdlib.bcs.serialized_size.base"),
    "constant_serialized_size": Native(
        _constant_serialized_size, "move_stdlib.bcs.constant_serialized_size.base"
    ),
}
