"""Amounts that say what they count.

A nominal amount is a string or a `Decimal`. An integer amount is `Lots`, `Ticks` or `Subunits`.
All arithmetic is on fractions, so nothing depends on floats or on the caller's decimal context.
"""

import re
from decimal import Context, Decimal, Inexact
from fractions import Fraction
from typing import Self, TypeVar

import attrs

from move_emu import InputError

Nominal = str | Decimal
"""In whole coins, such as `"0.5"`. A price is in quote coins for one base coin."""

_NUMBER = re.compile(r"(?:\d(?:_?\d)*(?:\.(?:\d(?:_?\d)*)?)?|\.\d+)(?:[eE][-+]?\d{1,3})?", re.A)
_MAX_DIGITS = 100
_REPEATING_DIGITS = 28


Worth = tuple[object, str]


class Count(int):
    """A whole number with a unit. Arithmetic on one gives a bare `int`."""

    _worth: Worth | None = None
    """What one is worth, as a key and in words, if it came from a market or an asset."""

    def __new__(cls, value: int) -> Self:
        if type(value) is not int and not isinstance(value, cls):
            raise InputError(f"{cls.__name__} takes a whole number, not {value!r:.80}.")
        if value < 0:
            raise InputError(f"{cls.__name__} cannot be negative.")
        return super().__new__(cls, value)

    def _of(self, worth: Worth) -> Self:
        """The same count, for use only where one is worth that much."""
        if self._worth and self._worth[0] != worth[0]:
            raise InputError(f"{self!r} counts in {self._worth[1]}, not in {worth[1]}.")
        counted = type(self)(self)
        counted._worth = worth
        return counted

    def __repr__(self) -> str:
        return f"{type(self).__name__}({int(self)})"

    def __str__(self) -> str:
        return str(int(self))


class Lots(Count):
    """An order's size, as the contract counts it."""


class Ticks(Count):
    """A price, as the contract counts it: ticks for each lot."""


class Subunits(Count):
    """An amount of a coin in its smallest unit, such as the octa."""


C = TypeVar("C", bound=Count)


def exact(value: object, what: str) -> Fraction:
    """The value of a nominal amount, or of a bare `int` where nothing else could be meant."""
    if isinstance(value, float):
        raise InputError(f'{what} {value!r} is a float, which is not exact: write "{value!r}".')
    if type(value) is not int and not isinstance(value, Nominal):
        raise InputError(f'{what} must be a nominal amount such as "0.5", not {value!r:.80}.')
    text = value.strip() if isinstance(value, str) else str(Decimal(value))
    if "," in text:
        raise InputError(
            f"{what} {text!r:.80} is ambiguous: write a decimal point, and _ between thousands."
        )
    if text.startswith("-") and _NUMBER.fullmatch(text[1:]):
        raise InputError(f"{what} cannot be negative.")
    if not _NUMBER.fullmatch(text):
        raise InputError(f"{what} must be a number such as 0.5, not {text!r:.80}.")
    number = Decimal(text)
    if len(text) > _MAX_DIGITS or abs(number.adjusted()) > _MAX_DIGITS:
        raise InputError(f"{what} has over {_MAX_DIGITS} digits.")
    return Fraction(number)


def to_decimal(value: Fraction) -> Decimal:
    """Exact, unless its digits repeat for ever, as a price's can when a lot is 3 subunits."""
    context = Context(prec=10 * _MAX_DIGITS)
    number = context.divide(value.numerator, value.denominator)
    if context.flags[Inexact]:
        return Context(prec=_REPEATING_DIGITS).plus(number)
    return number


def plain(value: Fraction | Decimal) -> str:
    """With no exponent."""
    return f"{value if isinstance(value, Decimal) else to_decimal(value):f}"


def nearest(value: Fraction, step: Fraction) -> str:
    """The multiples of `step` on each side of `value`, other than 0."""
    return " or ".join(plain(n * step) for n in (value // step, value // step + 1) if n)


def in_steps(value: object, step: Fraction, unit: type[C], what: str) -> C:
    """A nominal amount as a count of `step`. It is never rounded."""
    amount = exact(value, what)
    count, left = divmod(amount, step)
    if left:
        raise InputError(
            f"{what} {plain(amount)} is not a multiple of {plain(step)}: "
            f"try {nearest(amount, step)}."
        )
    return unit(count)


def counted(value: object, step: Fraction, unit: type[C], what: str) -> C:
    """An amount that may be nominal or integer, and so has to say which."""
    if isinstance(value, unit):
        return value
    if isinstance(value, Count):
        raise InputError(f"{what} must be nominal or in {unit.__name__}, not {value!r}.")
    if type(value) is int:
        raise InputError(
            f'{what} {value} could be nominal or not: write "{value}" or {unit.__name__}({value}).'
        )
    return in_steps(value, step, unit, what)


@attrs.frozen
class Asset:
    """One half of a trading pair. A generic asset has no decimals, and its name is its symbol."""

    type: str
    symbol: str
    decimals: int

    def subunits(self, amount: Nominal | Subunits) -> Subunits:
        subunits = counted(amount, Fraction(1, 10**self.decimals), Subunits, "the amount")
        return subunits._of(((self.type, self.symbol), f"subunits of {self.symbol}"))

    def nominal(self, subunits: int) -> Decimal:
        checked = self.subunits(subunits if isinstance(subunits, Subunits) else Subunits(subunits))
        return to_decimal(Fraction(checked, 10**self.decimals))

    def __str__(self) -> str:
        """Its type, so that it can stand in the name of a function."""
        return self.type
