"""The curve BN254, which Ethereum calls alt_bn128. A point is one of py-ecc's: (x, y, z).

Points are encoded as in arkworks: coordinates with the lowest byte first, then two bits of flags.
"""

import functools
import math
from collections.abc import Sequence
from typing import Any

from move_emu.engines.bytecode.natives.curves.arithmetic import fields
from move_emu.engines.bytecode.natives.curves.arithmetic.libraries import ecc_curve

_X = 0x44E992B44A6909F1
"""The parameter that picks the curve from its family."""
FR = fields.PrimeField(36 * _X**4 + 36 * _X**3 + 18 * _X**2 + 6 * _X + 1)
FQ = fields.PrimeField(FR.order + 6 * _X**2)
FQ12 = fields.Fq12(FQ, 9, "optimized_bn128_FQ12")

_LARGER_Y, _INFINITY = 0x80, 0x40


def _parts(coordinate: Any) -> list[int]:
    """The real part, and in G2 the imaginary part."""
    return [coordinate.n] if isinstance(coordinate, ecc_curve.FQ) else list(coordinate.coeffs)


def _coordinate(parts: Sequence[int]) -> Any:
    return ecc_curve.FQ(*parts) if len(parts) == 1 else ecc_curve.FQ2(parts)


def _is_larger(y: Any) -> bool:
    """Than its negative."""
    return _parts(y)[::-1] > _parts(-y)[::-1]


def _root(square: Any) -> Any:
    """A square root, if there is one. This way works as the prime is 3 modulo 4."""
    if isinstance(square, ecc_curve.FQ):
        return ecc_curve.FQ(pow(square.n, (FQ.order + 1) // 4, FQ.order))
    power = square ** (FQ.order // 4)
    guess, error = power * square, power * power * square
    one = square.one()
    correction = _coordinate([0, 1]) if error == -one else (one + error) ** (FQ.order // 2)
    return guess * correction


class Group:
    """G1 or G2, whose coordinates have `degree` parts each."""

    order = FR.order

    def __init__(self, degree: int) -> None:
        self._degree = degree
        self.size = degree * FQ.size
        """Of a compressed point. One that is not has twice as many bytes."""
        # Checking a point of G2 is slow, and a contract reads the same keys in every call.
        self.decode = functools.lru_cache(256)(self._decode)

    def zero(self) -> Any:
        return ecc_curve.Z1 if self._degree == 1 else ecc_curve.Z2

    def one(self) -> Any:
        return ecc_curve.G1 if self._degree == 1 else ecc_curve.G2

    def equal(self, a: Any, b: Any) -> bool:
        # The library's own test finds that infinity, once doubled twice, equals every point.
        return bool(ecc_curve.is_inf(self.subtract(a, b)))

    def add(self, a: Any, b: Any) -> Any:
        return ecc_curve.add(a, b)

    def subtract(self, a: Any, b: Any) -> Any:
        return ecc_curve.add(a, ecc_curve.neg(b))

    def negate(self, point: Any) -> Any:
        return ecc_curve.neg(point)

    def double(self, point: Any) -> Any:
        return ecc_curve.double(point)

    def scale(self, point: Any, scalar: int) -> Any:
        return ecc_curve.multiply(point, scalar)

    def combine(self, points: list[Any], scalars: list[int]) -> Any:
        """The sum of each point times its scalar. All the terms share their doublings."""
        total = self.zero()
        for bit in reversed(range(max(scalars, default=0).bit_length())):
            total = self.double(total)
            for point, scalar in zip(points, scalars, strict=True):
                if scalar >> bit & 1:
                    total = self.add(total, point)
        return total

    def encode_compressed(self, point: Any) -> bytes:
        return self._encode(point, self.size)

    def encode(self, point: Any) -> bytes:
        return self._encode(point, 2 * self.size)

    def _encode(self, point: Any, size: int) -> bytes:
        if ecc_curve.is_inf(point):
            return bytes([_INFINITY]).rjust(size, b"\0")
        x, y = ecc_curve.normalize(point)
        data = bytearray(FQ.encode(*_parts(x), *_parts(y))[:size])
        if _is_larger(y):
            data[-1] |= _LARGER_Y
        return bytes(data)

    def _decode(self, data: bytes) -> Any:
        """A point of the group in either encoding, or None."""
        flags = data[-1] & (_LARGER_Y | _INFINITY)
        parts = FQ.decode_each(data[:-1] + bytes([data[-1] - flags]))
        if parts is None or flags == _LARGER_Y | _INFINITY:
            return None
        if flags == _INFINITY:  # Whatever the coordinates are.
            return self.zero()
        x = _coordinate(parts[: self._degree])
        square = x**3 + (ecc_curve.b if self._degree == 1 else ecc_curve.b2)
        if len(data) == self.size:
            y = _root(square)
            y = y if _is_larger(y) == (flags == _LARGER_Y) else -y
        else:
            y = _coordinate(parts[self._degree :])
        point = x, y, x.one()
        return point if y * y == square and self._contains(point) else None

    def _contains(self, point: Any) -> bool:
        """G1 is its whole curve, and G2 only a part of its own."""
        return self._degree == 1 or ecc_curve.is_inf(self.scale(point, self.order))


def _final_power(value: Any) -> Any:
    """Raise the result of Miller's loop into the target group.

    The library's exponent is the least that does so. The chain's is 2x(6x^2 + 3x + 1) times that,
    after Fuentes-Castañeda, Knapp and Rodríguez-Henríquez, and gives other elements.
    """
    frobenius, conjugate = FQ12.frobenius, FQ12.conjugate
    value = conjugate(value) / value
    value *= frobenius(frobenius(value))
    # Conjugating now inverts. What is left of the exponent has four digits in base q.
    to_2x = value ** (2 * _X)
    to_6xx = to_2x ** (3 * _X)
    digit_1 = to_6xx ** (2 * _X) * to_6xx * to_2x * to_2x
    digit_2 = digit_1 * to_2x
    digit_0, digit_3 = digit_2 * to_6xx * value, digit_1 * conjugate(value)
    return digit_0 * frobenius(digit_1 * frobenius(digit_2 * frobenius(digit_3)))


def pair(lefts: Sequence[Any], rights: Sequence[Any]) -> Any:
    """The product of the pairings of points of G1 with points of G2."""
    miller_loop = functools.partial(ecc_curve.pairing, final_exponentiate=False)
    return _final_power(math.prod(map(miller_loop, rights, lefts), start=FQ12.one()))


G1, G2 = Group(degree=1), Group(degree=2)
GT = fields.TargetGroup(FQ12, FR.order, lambda: pair([G1.one()], [G2.one()]))
