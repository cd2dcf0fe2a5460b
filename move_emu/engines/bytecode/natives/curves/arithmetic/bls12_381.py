"""The curve BLS12-381. A point is one of arkworks's.

Points are encoded as in Zcash: coordinates with the highest byte first, under three bits of flags.
"""

import operator
from collections.abc import Sequence
from typing import Any

from move_emu.engines.bytecode.natives.curves.arithmetic import fields
from move_emu.engines.bytecode.natives.curves.arithmetic.libraries import (
    arkworks,
    ecc_curve,
    ecc_fields,
)
from move_emu.move.errors import UnsupportedError

_X = -0xD201000000010000
"""The parameter that picks the curve from its family."""
FR = fields.PrimeField(_X**4 - _X**2 + 1)
FQ = fields.PrimeField((_X - 1) ** 2 * FR.order // 3 + _X)
FQ12 = fields.Fq12(FQ, 1, "optimized_bls12_381_FQ12")

_COMPRESSED, _INFINITY = 0x80, 0x40


class Group:
    """G1 or G2, whose coordinates have `degree` parts each."""

    order = FR.order
    equal, add, subtract, negate = operator.eq, operator.add, operator.sub, operator.neg

    def __init__(self, degree: int) -> None:
        self._degree = degree
        self.size = degree * FQ.size
        """Of a compressed point. One that is not has twice as many bytes."""

    @property
    def _points(self) -> Any:
        return arkworks.G1Point if self._degree == 1 else arkworks.G2Point

    def zero(self) -> Any:
        return self._points.identity()

    def one(self) -> Any:
        return self._points()

    def double(self, point: Any) -> Any:
        return point + point

    def scale(self, point: Any, scalar: int) -> Any:
        return point * arkworks.Scalar(scalar)

    def combine(self, points: list[Any], scalars: list[int]) -> Any:
        return self._points.multiexp_unchecked(points, list(map(arkworks.Scalar, scalars)))

    def hash(self, domain: bytes, message: bytes) -> Any:
        """By RFC 9380, with SHA-256 and the simplified SWU map."""
        return self._points.hash_to_curve(bytes(message), bytes(domain))

    def encode_compressed(self, point: Any) -> bytes:
        return bytes(point.to_compressed_bytes())

    def encode(self, point: Any) -> bytes:
        if point == self.zero():
            return bytes([_INFINITY]).ljust(2 * self.size, b"\0")
        return self._swap_parts(point.to_xy_bytes_be())

    def _swap_parts(self, coordinates: bytes) -> bytes:
        """The library puts the real part of each coordinate first, and Zcash puts it last."""
        x, y = fields.split(coordinates, self.size)
        return x[FQ.size :] + x[: FQ.size] + y[FQ.size :] + y[: FQ.size]

    def decode_on_curve(self, data: bytes) -> Any:
        """A point in either encoding, which may be outside the group, or None."""
        is_compressed = len(data) == self.size
        if len(data) not in (self.size, 2 * self.size) or is_compressed != (data[0] >= _COMPRESSED):
            return None
        # The library overlooks stray bits beside this flag, and reads all zeros as infinity.
        if data[0] & _INFINITY:
            is_bare = data[0] & ~_COMPRESSED == _INFINITY and not any(data[1:])
            return self.zero() if is_bare else None
        if not any(data):
            return None
        try:
            if is_compressed:
                return self._points.from_compressed_bytes_unchecked(data)
            return self._points.from_xy_bytes_unchecked_be(self._swap_parts(data))
        except ValueError:
            return None

    def decode(self, data: bytes) -> Any:
        """A point of the group in either encoding, or None."""
        point = self.decode_on_curve(data)
        if point is None and len(data) > self.size and self._is_on_scaled_curve(data):
            raise UnsupportedError(
                "this point is not on BLS12-381, but on a scaled copy of it. The chain does not "
                "notice that, and we cannot compute with such a point."
            )
        return point if point is not None and point.is_in_subgroup() else None

    def _is_on_scaled_curve(self, data: bytes) -> bool:
        """Whether it is (c^2 x, c^3 y), for a point (x, y) of the group and a number c."""
        parts = FQ.decode_each(self._swap_parts(data)[::-1])
        if parts is None:
            return False
        field = ecc_fields.optimized_bls12_381_FQ2
        parts.reverse()
        padding = [0] * (2 - self._degree)
        x, y = field(parts[: self._degree] + padding), field(parts[self._degree :] + padding)
        real, imaginary = (y**2 - x**3).coeffs
        if self._degree == 2 and real != imaginary:  # That of G2's own curve is 4 + 4u.
            return False
        # The formulas for adding points are the same on every curve y^2 = x^3 + b.
        multiple = ecc_curve.multiply((x, y, field.one()), FR.order)
        return bool(real != 0 and ecc_curve.is_inf(multiple))


def pair(lefts: Sequence[Any], rights: Sequence[Any]) -> Any:
    """The product of the pairings of points of G1 with points of G2."""
    product = arkworks.GT.multi_pairing(list(lefts), list(rights))
    return FQ12.decode(bytes.fromhex(str(product)))


def pairings_cancel(lefts: Sequence[Any], rights: Sequence[Any]) -> bool:
    """Whether that product is 1."""
    return bool(arkworks.GT.pairing_check(list(lefts), list(rights)))


G1, G2 = Group(degree=1), Group(degree=2)
GT = fields.TargetGroup(FQ12, FR.order, lambda: pair([G1.one()], [G2.one()]))
