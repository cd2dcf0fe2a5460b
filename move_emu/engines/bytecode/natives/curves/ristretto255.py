"""`0x1::ristretto255`.

Move holds a scalar as its bytes, and a point by its handle, a place in the session's list.
"""

import hashlib
import operator
from collections.abc import Callable
from typing import Any

from move_emu.engines.bytecode.natives.call import Native, NativeCall, plain, with_call
from move_emu.engines.bytecode.natives.curves.arithmetic import ristretto
from move_emu.engines.bytecode.natives.curves.arithmetic.ristretto import SCALARS, SIZE
from move_emu.move.errors import Fault

E_TOO_MANY_POINTS_CREATED = 0x90004
E_INVALID_POINT_HANDLE = 0xA0001
E_DUPLICATE_POINT_HANDLE = 0xA0003
MAX_POINTS = 10_000
"""That a session may make. None is ever freed."""
_NO_HANDLE = 2**64 - 1

Point = list[int]
"""A `RistrettoPoint`, whose one field is a handle."""


def points_of(call: NativeCall) -> list[bytes]:
    points: list[bytes] = call.session.notes.setdefault("ristretto255", [])
    return points


def _keep(call: NativeCall, point: bytes) -> int:
    points = points_of(call)
    if len(points) >= MAX_POINTS:
        message = f"Too many points created: {len(points)}, limit is {MAX_POINTS}"
        raise call.abort(E_TOO_MANY_POINTS_CREATED, message)
    points.append(point)
    return len(points) - 1


def _read(call: NativeCall, handle: int) -> bytes:
    points = points_of(call)
    if handle >= len(points):
        raise call.abort(E_INVALID_POINT_HANDLE, "Invalid point handle")
    return points[handle]


def _result(call: NativeCall, point: bytes, operand: Point, in_place: bool) -> int:
    if not in_place:
        return _keep(call, point)
    points_of(call)[operand[0]] = point
    return operand[0]


def _sized(data: bytes, size: int) -> bytes:
    """The module's own code has checked the size, unless it was given a struct from outside."""
    if len(data) != size:
        raise Fault("INTERNAL_TYPE_ERROR", f"expected {size} bytes, and got {len(data)}")
    return bytes(data)


def read_scalar(data: bytes) -> int:
    number = int.from_bytes(_sized(data, SIZE), "little") % 2**255
    if number >= ristretto.ORDER:
        raise Fault("UNKNOWN_INVARIANT_VIOLATION_ERROR", "a scalar is not reduced")
    return number


def write_scalar(number: int) -> bytearray:
    return bytearray(SCALARS.encode(number % ristretto.ORDER))


def _sha512(call: NativeCall, data: bytes, price: str) -> bytes:
    """Charge at once for the hash, and at `price` for what is made of it."""
    per_hash = call.price("aptos_framework.ristretto255.scalar_sha512_per_hash")
    per_byte = call.price("aptos_framework.ristretto255.scalar_sha512_per_byte")
    call.charge(call.price(price) + per_hash + per_byte * len(data))
    return hashlib.sha512(data).digest()


def _point_from_sha512(call: NativeCall, data: bytes) -> int:
    digest = _sha512(call, data, "aptos_framework.ristretto255.point_from_64_uniform_bytes")
    return _point_from_uniform(call, digest)


def _point_from_uniform(call: NativeCall, data: bytes) -> int:
    return _keep(call, ristretto.from_uniform(_sized(data, 2 * SIZE)))


def _identity(call: NativeCall) -> int:
    return _keep(call, ristretto.IDENTITY)


def _decompress(call: NativeCall, data: bytes) -> tuple[int, bool]:
    return (_keep(call, bytes(data)), True) if ristretto.is_point(data) else (_NO_HANDLE, False)


def _compress(call: NativeCall, point: Point) -> bytearray:
    return bytearray(_read(call, *point))


def _clone(call: NativeCall, handle: int) -> int:
    return _keep(call, _read(call, handle))


def _equals(call: NativeCall, a: Point, b: Point) -> bool:
    return _read(call, *a) == _read(call, *b)


def _negate(call: NativeCall, point: Point, in_place: bool) -> int:
    negative = ristretto.subtract(ristretto.IDENTITY, _read(call, *point))
    return _result(call, negative, point, in_place)


def _of_two_points(operation: Callable[[bytes, bytes], bytes], price: str) -> Native:
    def operate(call: NativeCall, a: Point, b: Point, in_place: bool) -> int:
        if in_place and a == b:
            raise call.abort(E_DUPLICATE_POINT_HANDLE, "Duplicate Ristretto point handle")
        return _result(call, operation(_read(call, *a), _read(call, *b)), a, in_place)

    return with_call(operate, price)


def _scale(call: NativeCall, point: Point, scalar: bytes, in_place: bool) -> int:
    return _result(call, ristretto.scale(_read(call, *point), read_scalar(scalar)), point, in_place)


def _combine(call: NativeCall, points: list[bytes], scalars: list[bytes]) -> int:
    return _keep(call, ristretto.combine(points, map(read_scalar, scalars)))


def _scale_basepoint(call: NativeCall, scalar: bytes) -> int:
    return _combine(call, [ristretto.BASEPOINT], [scalar])


def _combine_with_basepoint(call: NativeCall, a: bytes, point: Point, b: bytes) -> int:
    return _combine(call, [_read(call, *point), ristretto.BASEPOINT], [a, b])


def _combine_two(call: NativeCall, first: int, second: int, a: bytes, b: bytes) -> int:
    return _combine(call, [_read(call, first), _read(call, second)], [a, b])


def _combine_many(
    call: NativeCall, _point: Any, _scalar: Any, points: list[Point], scalars: list[list[bytes]]
) -> int:
    count = len(scalars)
    parsing = call.price("aptos_framework.ristretto255.point_parse_arg")
    parsing += call.price("aptos_framework.ristretto255.scalar_parse_arg")
    # Pippenger's method does n products for the price of n / log n.
    products = count // max(1, (count + 1).bit_length() - 1)
    call.charge(count * parsing + products * call.price("aptos_framework.ristretto255.point_mul"))
    return _combine(call, [_read(call, *point) for point in points], [data for (data,) in scalars])


def _of_scalars(operation: Callable[..., int], price: str) -> Native:
    return plain(lambda *scalars: write_scalar(operation(*map(read_scalar, scalars))), price)


def _invert(scalar: int) -> int:
    return SCALARS.invert(scalar) if scalar else 0


def _is_scalar(data: bytes) -> bool:
    return len(data) == SIZE and SCALARS.decode(data) is not None


def _reducer(size: int, price: str) -> Native:
    return plain(lambda data: write_scalar(ristretto.reduce(_sized(data, size))), price)


def _scalar_from_sha512(call: NativeCall, data: bytes) -> bytearray:
    digest = _sha512(call, data, "aptos_framework.ristretto255.scalar_uniform_from_64_bytes")
    return write_scalar(ristretto.reduce(digest))


NATIVES = {
    "new_point_from_sha512_internal": with_call(_point_from_sha512),
    "new_point_from_64_uniform_bytes_internal": with_call(
        _point_from_uniform, "aptos_framework.ristretto255.point_from_64_uniform_bytes"
    ),
    "point_identity_internal": with_call(_identity, "aptos_framework.ristretto255.point_identity"),
    "point_is_canonical_internal": plain(
        ristretto.is_point, "aptos_framework.ristretto255.point_decompress"
    ),
    "point_decompress_internal": with_call(
        _decompress, "aptos_framework.ristretto255.point_decompress"
    ),
    "point_compress_internal": with_call(_compress, "aptos_framework.ristretto255.point_compress"),
    "point_clone_internal": with_call(_clone, "aptos_framework.ristretto255.point_clone"),
    "point_equals": with_call(_equals, "aptos_framework.ristretto255.point_equals"),
    "point_neg_internal": with_call(_negate, "aptos_framework.ristretto255.point_neg"),
    "point_add_internal": _of_two_points(ristretto.add, "aptos_framework.ristretto255.point_add"),
    "point_sub_internal": _of_two_points(
        ristretto.subtract, "aptos_framework.ristretto255.point_sub"
    ),
    "point_mul_internal": with_call(_scale, "aptos_framework.ristretto255.point_mul"),
    "basepoint_mul_internal": with_call(
        _scale_basepoint, "aptos_framework.ristretto255.basepoint_mul"
    ),
    "basepoint_double_mul_internal": with_call(
        _combine_with_basepoint, "aptos_framework.ristretto255.basepoint_double_mul"
    ),
    "double_scalar_mul_internal": with_call(
        _combine_two, "aptos_framework.ristretto255.point_double_mul"
    ),
    "multi_scalar_mul_internal": with_call(_combine_many),
    "scalar_is_canonical_internal": plain(
        _is_scalar, "aptos_framework.ristretto255.scalar_is_canonical"
    ),
    "scalar_from_u64_internal": plain(write_scalar, "aptos_framework.ristretto255.scalar_from_u64"),
    "scalar_from_u128_internal": plain(
        write_scalar, "aptos_framework.ristretto255.scalar_from_u128"
    ),
    "scalar_reduced_from_32_bytes_internal": _reducer(
        32, "aptos_framework.ristretto255.scalar_reduced_from_32_bytes"
    ),
    "scalar_uniform_from_64_bytes_internal": _reducer(
        64, "aptos_framework.ristretto255.scalar_uniform_from_64_bytes"
    ),
    "scalar_from_sha512_internal": with_call(_scalar_from_sha512),
    "scalar_neg_internal": _of_scalars(operator.neg, "aptos_framework.ristretto255.scalar_neg"),
    "scalar_invert_internal": _of_scalars(_invert, "aptos_framework.ristretto255.scalar_invert"),
    "scalar_add_internal": _of_scalars(operator.add, "aptos_framework.ristretto255.scalar_add"),
    "scalar_sub_internal": _of_scalars(operator.sub, "aptos_framework.ristretto255.scalar_sub"),
    "scalar_mul_internal": _of_scalars(operator.mul, "aptos_framework.ristretto255.scalar_mul"),
}
