"""`0x1::crypto_algebra`. Move holds an element by its handle, a place in the session's list."""

from collections.abc import Sequence
from typing import Any

import attrs

from move_emu.engines.bytecode.binary.tokens import FRAMEWORK
from move_emu.engines.bytecode.natives.call import Native, NativeCall, with_call
from move_emu.engines.bytecode.natives.curves import algebra_prices
from move_emu.engines.bytecode.natives.curves.arithmetic.fields import TargetGroup
from move_emu.engines.bytecode.natives.curves.structures import CURVES, Curve, Format, Structure
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.errors import Fault

E_NON_EQUAL_LENGTHS = 0x10002
E_TOO_MUCH_MEMORY_USED = 0x90003
E_TYPE_TOO_COMPLEX = 0xB0063
E_NOT_IMPLEMENTED = 0xC0001
MAX_MEMORY = 1 << 20
"""In bytes, for all the elements that a session makes. None is ever freed."""
_HASH_SUITES = {"G1": "HashG1XmdSha256SswuRo", "G2": "HashG2XmdSha256SswuRo"}
_MAX_DOMAIN = 255
"""A longer domain is hashed first, behind a prefix of 17 bytes."""
_NOTHING = False, 0


@attrs.define
class _Store:
    elements: list[tuple[Structure, Any]] = attrs.Factory(list)
    memory: int = 0


def _store_of(call: NativeCall) -> _Store:
    store: _Store = call.session.notes.setdefault("crypto_algebra", _Store())
    return store


def keep(call: NativeCall, structure: Structure, element: Any) -> int:
    """Give an element a handle."""
    store = _store_of(call)
    memory = store.memory + structure.memory
    if memory > MAX_MEMORY:
        raise call.abort(
            E_TOO_MUCH_MEMORY_USED,
            f"Algebra context memory {MAX_MEMORY}-byte limit exceeded: "
            f"currently using {store.memory} bytes; was asked for {memory} bytes",
        )
    store.memory = memory
    store.elements.append((structure, element))
    return len(store.elements) - 1


def _read(call: NativeCall, structure: Structure, handle: int) -> Any:
    elements = _store_of(call).elements
    # A cast keeps the handle, so an element of Gt may have been made as one of Fq12.
    if handle >= len(elements) or elements[handle][0].memory != structure.memory:
        raise Fault("UNKNOWN_INVARIANT_VIOLATION_ERROR", f"no such element has the handle {handle}")
    return elements[handle][1]


def _read_all(call: NativeCall, structure: Structure, handles: Sequence[int]) -> list[Any]:
    return [_read(call, structure, handle) for handle in handles]


def _curve_of(call: NativeCall, *kinds: RuntimeType) -> tuple[Curve, list[str]]:
    """The one curve that all these types belong to, and their names in it."""
    tags = [kind.checked_tag() for kind in kinds]
    curve = CURVES.get(tags[0].module)
    is_one_curve = all((tag.address, tag.module) == (FRAMEWORK, tags[0].module) for tag in tags)
    if not (curve and is_one_curve and curve.feature in call.session.release):
        raise call.abort(E_NOT_IMPLEMENTED)
    return curve, [tag.name for tag in tags]


def _offering(call: NativeCall, curve: Curve, name: str, operation: str) -> Structure:
    structure = curve.structures.get(name)
    if structure is None or operation not in structure.prices:
        raise call.abort(E_NOT_IMPLEMENTED)
    return structure


def _structure(call: NativeCall, kind: RuntimeType, operation: str) -> Structure:
    curve, (name,) = _curve_of(call, kind)
    return _offering(call, curve, name, operation)


def _exactly(call: NativeCall, kinds: Sequence[RuntimeType], *names: str) -> list[Structure]:
    """The structures of types that must have these names."""
    curve, given = _curve_of(call, *kinds)
    if given != list(names):
        raise call.abort(E_NOT_IMPLEMENTED)
    return [curve.structures[name] for name in names]


def _price(call: NativeCall, structure: Structure, operation: str) -> int:
    parameter = structure.prices[operation]
    if parameter == algebra_prices.BN254_FR["one"] and not call.session.release.prices_bn254_one:
        parameter = algebra_prices.BLS12_381_FR["one"]
    return call.price(parameter)


def _charge(call: NativeCall, structure: Structure, operation: str, count: int = 1) -> None:
    call.charge(count * _price(call, structure, operation))


def _operation(name: str) -> Native:
    """One that makes an element from none, one or two others."""

    def operate(call: NativeCall, kind: RuntimeType, *handles: int) -> int:
        structure = _structure(call, kind, name)
        operands = _read_all(call, structure, handles)
        _charge(call, structure, name)
        return keep(call, structure, getattr(structure.arithmetic, name)(*operands))

    return with_call(operate)


def _from_u64(call: NativeCall, kind: RuntimeType, number: int) -> int:
    field = _structure(call, kind, "from_integer")
    _charge(call, field, "from_integer")
    return keep(call, field, field.arithmetic.from_integer(number))


def _order(call: NativeCall, kind: RuntimeType) -> bytearray:
    order = _structure(call, kind, "zero").arithmetic.order
    return bytearray(order.to_bytes((order.bit_length() + 7) // 8, "little"))


def _equal(call: NativeCall, kind: RuntimeType, *handles: int) -> bool:
    structure = _structure(call, kind, "equal")
    a, b = _read_all(call, structure, handles)
    _charge(call, structure, "equal")
    return bool(structure.arithmetic.equal(a, b))


def _invert(call: NativeCall, kind: RuntimeType, handle: int) -> tuple[bool, int]:
    field = _structure(call, kind, "invert")
    element = _read(call, field, handle)
    _charge(call, field, "invert")
    if element == field.arithmetic.zero():
        return _NOTHING
    return True, keep(call, field, field.arithmetic.invert(element))


def _divide(call: NativeCall, kind: RuntimeType, *handles: int) -> tuple[bool, int]:
    field = _structure(call, kind, "divide")
    dividend, divisor = _read_all(call, field, handles)
    _charge(call, field, "equal")
    if divisor == field.arithmetic.zero():
        return _NOTHING
    _charge(call, field, "divide")
    quotient = field.arithmetic.multiply(dividend, field.arithmetic.invert(divisor))
    return True, keep(call, field, quotient)


def _group_and_scalars(
    call: NativeCall, kinds: Sequence[RuntimeType], operation: str
) -> tuple[Structure, Structure]:
    curve, (name, scalars) = _curve_of(call, *kinds)
    if scalars != "Fr":
        raise call.abort(E_NOT_IMPLEMENTED)
    return _offering(call, curve, name, operation), curve.structures[scalars]


def _scale(
    call: NativeCall, kind: RuntimeType, scalar_kind: RuntimeType, element: int, scalar: int
) -> int:
    group, field = _group_and_scalars(call, (kind, scalar_kind), "scale")
    operands = _read(call, group, element), _read(call, field, scalar)
    _charge(call, group, "scale")
    return keep(call, group, group.arithmetic.scale(*operands))


def _combine(
    call: NativeCall,
    kind: RuntimeType,
    scalar_kind: RuntimeType,
    points: list[int],
    scalars: list[int],
) -> int:
    group, field = _group_and_scalars(call, (kind, scalar_kind), "to_affine")
    count = len(points)
    if count != len(scalars):
        raise call.abort(E_NON_EQUAL_LENGTHS)
    _charge(call, group, "to_affine", count)
    operands = _read_all(call, group, points), _read_all(call, field, scalars)
    # The price is that of Pippenger's method, with windows of as many bits as arkworks takes.
    bits = 3 if count < 32 else (count - 1).bit_length() * 69 // 100 + 2
    windows, buckets = (255 + bits - 1) // bits, 2**bits
    additions = _price(call, group, "add") * (count + buckets + 1)
    call.charge(windows * (additions + _price(call, group, "double") * buckets))
    return keep(call, group, group.arithmetic.combine(*operands))


def _pairing(is_many: bool) -> Native:
    def pair(call: NativeCall, *arguments: Any) -> int:
        *kinds, lefts, rights = arguments
        g1, g2, gt = _exactly(call, kinds, "G1", "G2", "Gt")
        if not is_many:
            lefts, rights = [lefts], [rights]
        if len(lefts) != len(rights):
            raise call.abort(E_NON_EQUAL_LENGTHS)
        _charge(call, g1, "to_affine", len(lefts))
        _charge(call, g2, "to_affine", len(rights))
        if is_many:
            call.charge(_price(call, gt, "pair_many") + len(lefts) * _price(call, gt, "per_pair"))
        else:
            _charge(call, gt, "pair")
        curve, _ = _curve_of(call, *kinds)
        return keep(call, gt, curve.pair(_read_all(call, g1, lefts), _read_all(call, g2, rights)))

    return with_call(pair)


def _upcast(call: NativeCall, small: RuntimeType, large: RuntimeType, handle: int) -> int:
    _exactly(call, (small, large), "Gt", "Fq12")
    return handle


def _downcast(
    call: NativeCall, large: RuntimeType, small: RuntimeType, handle: int
) -> tuple[bool, int]:
    field, group = _exactly(call, (large, small), "Fq12", "Gt")
    element = _read(call, field, handle)
    _charge(call, group, "scale")
    return group.arithmetic.contains(element), handle


def _hash(
    call: NativeCall, kind: RuntimeType, suite: RuntimeType, domain: bytes, message: bytes
) -> int:
    kind.checked_tag()
    try:
        curve, (name, suite_name) = _curve_of(call, kind, suite)
    except Fault:  # Only the suite's type can be at fault by now.
        problem = "Conversion from type to type tag failed (too complex)"
        raise call.abort(E_TYPE_TOO_COMPLEX, problem) from None
    group = _offering(call, curve, name, "hash")
    if suite_name != _HASH_SUITES[name]:
        raise call.abort(E_NOT_IMPLEMENTED)
    price = _price(call, group, "hash") + len(message) * _price(call, group, "per_byte_hashed")
    if len(domain) > _MAX_DOMAIN:
        price += call.price("move_stdlib.hash.sha2_256.base")
        price += call.price("move_stdlib.hash.sha2_256.per_byte") * (17 + len(domain))
    call.charge(price)
    return keep(call, group, group.arithmetic.hash(domain, message))


def _format(call: NativeCall, kind: RuntimeType, format_kind: RuntimeType) -> Format:
    curve, (name, format_name) = _curve_of(call, kind, format_kind)
    format_ = curve.formats.get(format_name)
    if format_ is None or format_.structure is not curve.structures.get(name):
        raise call.abort(E_NOT_IMPLEMENTED)
    return format_


def _serialize(
    call: NativeCall, kind: RuntimeType, format_kind: RuntimeType, handle: int
) -> bytearray:
    format_ = _format(call, kind, format_kind)
    structure = format_.structure
    element = _read(call, structure, handle)
    if "to_affine" in structure.prices:
        _charge(call, structure, "to_affine")
    _charge(call, structure, "encode_compressed" if format_.is_compressed else "encode")
    return bytearray(format_.encode(element))


def _deserialize(
    call: NativeCall, kind: RuntimeType, format_kind: RuntimeType, data: bytes
) -> tuple[bool, int]:
    format_ = _format(call, kind, format_kind)
    structure = format_.structure
    if len(data) != format_.size:
        return _NOTHING
    _charge(call, structure, "decode_compressed" if format_.is_compressed else "decode")
    element = format_.decode(bytes(data))
    if element is None:
        return _NOTHING
    if isinstance(structure.arithmetic, TargetGroup):
        call.charge(_price(call, structure, "scale") + _price(call, structure, "equal"))
        if not structure.arithmetic.contains(element):
            return _NOTHING
    return True, keep(call, structure, element)


NATIVES = {
    "zero_internal": _operation("zero"),
    "one_internal": _operation("one"),
    "neg_internal": _operation("negate"),
    "double_internal": _operation("double"),
    "sqr_internal": _operation("square"),
    "add_internal": _operation("add"),
    "sub_internal": _operation("subtract"),
    "mul_internal": _operation("multiply"),
    "from_u64_internal": with_call(_from_u64),
    "order_internal": with_call(_order),
    "eq_internal": with_call(_equal),
    "inv_internal": with_call(_invert),
    "div_internal": with_call(_divide),
    "scalar_mul_internal": with_call(_scale),
    "multi_scalar_mul_internal": with_call(_combine),
    "pairing_internal": _pairing(is_many=False),
    "multi_pairing_internal": _pairing(is_many=True),
    "upcast_internal": with_call(_upcast),
    "downcast_internal": with_call(_downcast),
    "hash_to_internal": with_call(_hash),
    "serialize_internal": with_call(_serialize),
    "deserialize_internal": with_call(_deserialize),
}
