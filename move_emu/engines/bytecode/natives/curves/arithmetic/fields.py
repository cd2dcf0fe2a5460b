"""The fields of a curve with a pairing, and the group that the pairing maps into."""

import functools
import operator
from collections.abc import Callable, Iterable
from typing import Any

from move_emu.engines.bytecode.natives.curves.arithmetic.libraries import ecc_fields

_TOWER = (0, 2, 4, 1, 3, 5)
"""An encoding lists the parts of an element of Fq12 in this order, by their powers of w."""


def split(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data), size)]


class PrimeField:
    """An element is an integer below `order`, and is encoded with its lowest byte first."""

    def __init__(self, order: int) -> None:
        self.order = order
        self.size = (order.bit_length() + 7) // 8

    def zero(self) -> int:
        return 0

    def one(self) -> int:
        return 1

    def from_integer(self, number: int) -> int:
        return number % self.order

    def equal(self, a: int, b: int) -> bool:
        return a == b

    def add(self, a: int, b: int) -> int:
        return (a + b) % self.order

    def subtract(self, a: int, b: int) -> int:
        return (a - b) % self.order

    def negate(self, a: int) -> int:
        return -a % self.order

    def multiply(self, a: int, b: int) -> int:
        return a * b % self.order

    def square(self, a: int) -> int:
        return a * a % self.order

    def invert(self, a: int) -> int:
        return pow(a, -1, self.order)

    def encode(self, *elements: int) -> bytes:
        return b"".join(each.to_bytes(self.size, "little") for each in elements)

    def decode(self, data: bytes) -> int | None:
        number = int.from_bytes(data, "little")
        return number if number < self.order else None

    def decode_each(self, data: bytes) -> list[int] | None:
        numbers = [int.from_bytes(part, "little") for part in split(data, self.size)]
        return numbers if max(numbers) < self.order else None


class Fq12:
    """An element is one of py-ecc's: a polynomial in w of degree under 12.

    The chain writes it as one of degree under 6, over the pairs a + bu, where u^2 = -1.
    The two are tied by w^6 = `shift` + u.
    """

    equal, add, subtract = operator.eq, operator.add, operator.sub
    negate, multiply = operator.neg, operator.mul

    def __init__(self, base: PrimeField, shift: int, library_class: str) -> None:
        self.base = base
        self.order: int = base.order**12
        self.size = 12 * base.size
        self._shift = shift
        self._library_class = library_class

    def of(self, coefficients: Iterable[int]) -> Any:
        return getattr(ecc_fields, self._library_class)(list(coefficients))

    def zero(self) -> Any:
        return self.of([0] * 12)

    def one(self) -> Any:
        return self.of([1] + [0] * 11)

    def from_integer(self, number: int) -> Any:
        """Its digits, in the base field's order, are the coefficients."""
        prime = self.base.order
        return self.of(number // prime**power % prime for power in range(12))

    def square(self, a: Any) -> Any:
        return a * a

    def invert(self, a: Any) -> Any:
        return a.inv()

    def conjugate(self, a: Any) -> Any:
        """a to the power q^6, where q is the base field's order."""
        return self.of(-each if power % 2 else each for power, each in enumerate(a.coeffs))

    def frobenius(self, a: Any) -> Any:
        """a to the power q."""
        return sum(map(operator.mul, self._frobenius_of_powers, a.coeffs), self.zero())

    @functools.cached_property
    def _frobenius_of_powers(self) -> list[Any]:
        image = self.of([0, 1] + [0] * 10) ** self.base.order
        return [image**power for power in range(12)]

    def encode(self, a: Any) -> bytes:
        parts = []
        for power in _TOWER:
            low, high = a.coeffs[power], a.coeffs[power + 6]
            parts += [self.base.add(low, self._shift * high), high]
        return self.base.encode(*parts)

    def decode(self, data: bytes) -> Any:
        parts = self.base.decode_each(data)
        if parts is None:
            return None
        coefficients = [0] * 12
        for power, real, imaginary in zip(_TOWER, parts[::2], parts[1::2], strict=True):
            coefficients[power] = real - self._shift * imaginary
            coefficients[power + 6] = imaginary
        return self.of(coefficients)


class TargetGroup:
    """The elements of Fq12 whose order is `order`. Move writes their product as a sum."""

    equal, add, subtract, scale = operator.eq, operator.mul, operator.truediv, operator.pow

    def __init__(self, field: Fq12, order: int, generator: Callable[[], Any]) -> None:
        self.order = order
        self.zero, self.one = field.one, functools.cache(generator)
        # Here the conjugate is the inverse, and far quicker.
        self.negate, self.double = field.conjugate, field.square
        self._has_order = functools.lru_cache(256)(
            lambda coefficients: field.of(coefficients) ** order == field.one()
        )

    def contains(self, element: Any) -> bool:
        return bool(self._has_order(element.coeffs))
