"""`0x1::aggregator_v2`: counters that the chain updates in parallel, and we update in order.

An `Aggregator` is its value and its limit, and a snapshot is a value alone. A derived string is
padded to a width that does not depend on the number in it.
"""

from collections.abc import Callable
from typing import Any, NoReturn

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, plain
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.bcs import length_size
from move_emu.vm.state import Slot
from move_emu.vm.unrecorded import Unrecorded

EUNSUPPORTED_SNAPSHOT_TYPE, EUNSUPPORTED_TYPE = 0x30005, 0x30007
ESTRING_TOO_LONG, ENOT_SUPPORTED = 0x30008, 0x30009
_INTEGERS = ("u64", "u128")
_BAD_TYPE = "Unsupported type for aggregator (only u64 and u128 are supported)"
_BAD_VALUE = "Unsupported type for aggregator value (only u64 and u128 are supported)"
_TOO_LONG = "Derived snapshot cannot be constructed"
_MAX_INPUT, _LEAST_WIDTH = 1024, 22

_Link = Callable[[NativeCall, RuntimeType], Linked]


def _aborting(call: NativeCall, code: int, message: str | None = None) -> Linked:
    def abort(*_: Any) -> NoReturn:
        raise call.abort(code, message)

    return abort


def _of_integer(
    price: str, link: _Link, message: str | None = None, code: int = EUNSUPPORTED_TYPE
) -> Native:
    """A native that aborts, after its base is paid, for any type but u64 and u128."""

    def checked(call: NativeCall, kind: RuntimeType) -> Linked:
        return link(call, kind) if kind.token in _INTEGERS else _aborting(call, code, message)

    return Native(checked, price)


def _always(function: Linked) -> _Link:
    return lambda *_: function


def _update(sign: int) -> _Link:
    def link(call: NativeCall, kind: RuntimeType) -> Linked:
        assign = call.edits(kind).assign

        def update(aggregator: Any, root: Slot | None, amount: int) -> bool:
            value = aggregator[0] + sign * amount
            if not 0 <= value <= aggregator[1]:
                return False
            if root:
                assign(root, aggregator, 0, value)
            else:
                aggregator[0] = value
            return True

        return update

    return link


def _width(length: int) -> int:
    """Of a derived string of this length with no padding, in BCS."""
    return length_size(length) + length + 1


def _derived(call: NativeCall, text: bytearray, width: int) -> list[Any]:
    if call.session.hides_aggregators:
        call.session.rely_on(Unrecorded.DERIVED_STRING)
    return [[text], bytearray(width - _width(len(text)))]


def _create_derived_string(call: NativeCall) -> Linked:
    per_byte = call.price("aptos_framework.aggregator_v2.create_snapshot.per_byte")

    def create(value: Any) -> list[Any]:
        length = len(value[0])
        call.charge(per_byte * length)
        if length > _MAX_INPUT:
            problem = f"input string length ({length}) exceeds maximum {_MAX_INPUT}"
            raise call.abort(ESTRING_TOO_LONG, f"{_TOO_LONG}: {problem}")
        return _derived(call, value[0], max(_width(length), _LEAST_WIDTH))

    return create


def _derive_string_concat(call: NativeCall, kind: RuntimeType) -> Linked:
    per_byte = call.price("aptos_framework.aggregator_v2.string_concat.per_byte")

    def concat(before: Any, snapshot: Any, after: Any) -> list[Any]:
        (prefix,), (suffix,) = before, after
        call.charge(per_byte * len(suffix))
        call.charge(per_byte * len(prefix))
        length = len(prefix) + len(suffix)
        if length > _MAX_INPUT:
            lengths = f"{len(prefix)} + {len(suffix)} = {length}"
            problem = f"prefix and suffix string lengths ({lengths}) exceed maximum {_MAX_INPUT}"
            raise call.abort(ESTRING_TOO_LONG, f"{_TOO_LONG}: {problem}")
        if kind.token not in _INTEGERS:
            raise call.abort(EUNSUPPORTED_SNAPSHOT_TYPE, _BAD_TYPE)
        width = _width(length + len(str(kind.high)))
        return _derived(call, prefix + b"%d" % snapshot[0] + suffix, width)

    return concat


_WITHDRAWN = Native(lambda call, _: _aborting(call, ENOT_SUPPORTED))

NATIVES = {
    "create_aggregator": _of_integer(
        "aptos_framework.aggregator_v2.create_aggregator.base",
        _always(lambda limit: [0, limit]),
        _BAD_VALUE,
    ),
    "create_unbounded_aggregator": _of_integer(
        "aptos_framework.aggregator_v2.create_aggregator.base",
        lambda _, kind: lambda: [0, kind.high],
    ),
    "try_add": _of_integer("aptos_framework.aggregator_v2.try_add.base", _update(1), _BAD_VALUE),
    "try_sub": _of_integer("aptos_framework.aggregator_v2.try_sub.base", _update(-1), _BAD_VALUE),
    "is_at_least_impl": _of_integer(
        "aptos_framework.aggregator_v2.is_at_least.base",
        _always(lambda aggregator, least: aggregator[0] >= least),
        _BAD_VALUE,
    ),
    "read": _of_integer(
        "aptos_framework.aggregator_v2.read.base", _always(lambda aggregator: aggregator[0])
    ),
    "snapshot": _of_integer(
        "aptos_framework.aggregator_v2.snapshot.base", _always(lambda aggregator: aggregator[:1])
    ),
    "create_snapshot": _of_integer(
        "aptos_framework.aggregator_v2.create_snapshot.base",
        _always(lambda value: [value]),
        _BAD_VALUE,
        EUNSUPPORTED_SNAPSHOT_TYPE,
    ),
    "read_snapshot": _of_integer(
        "aptos_framework.aggregator_v2.read_snapshot.base",
        _always(lambda snapshot: snapshot[0]),
        None,
        EUNSUPPORTED_SNAPSHOT_TYPE,
    ),
    "create_derived_string": Native(
        _create_derived_string, "aptos_framework.aggregator_v2.create_snapshot.base"
    ),
    "derive_string_concat": Native(
        _derive_string_concat, "aptos_framework.aggregator_v2.string_concat.base"
    ),
    "read_derived_string": plain(
        lambda derived: [derived[0][0].copy()], "aptos_framework.aggregator_v2.read_snapshot.base"
    ),
    "copy_snapshot": _WITHDRAWN,
    "string_concat": _WITHDRAWN,
}
