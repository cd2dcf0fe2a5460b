"""A scenario's values, and its exact arithmetic on them."""

import decimal
import operator
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import attrs

from move_emu.display import reports
from move_emu.errors import InputError, suggest
from move_emu.move.address import Address
from move_emu.move.structs import VARIANT, SpelledOption
from move_emu.move.tags import TypeTag
from move_emu.scenario import units
from move_emu.scenario.source import MAX_NESTING
from move_emu.scenario.units import Measure, Unit

MAX_ELEMENTS = 100_000
"""In a vector that a scenario builds, counting those of the vectors inside it."""

_LARGEST = 2**512
_PLACES = 100
_EXACT = decimal.Context(
    prec=400, traps=[decimal.Inexact, decimal.InvalidOperation, decimal.Overflow]
)
_ORDERS: dict[str, Callable[[Any, Any], bool]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_OPERATIONS = {
    "+": _EXACT.add,
    "-": _EXACT.subtract,
    "*": _EXACT.multiply,
    "/": _EXACT.divide,
    "%": _EXACT.remainder,
}

Number = int | Decimal


class Hex(int):
    """A number written in hex, which may also stand for an address."""


class Pointed(Decimal):
    """A number written with a decimal point, as a nominal amount is."""


class Events(list[Any]):
    """The events of one name. A field of the list is that of the first."""


@attrs.frozen
class Coin:
    tag: TypeTag
    """For a fungible asset, one that `units.asset_tag` made."""
    symbol: str = attrs.field(eq=False)
    """What the scenario calls it."""
    decimals: int

    @property
    def asset(self) -> TypeTag | Address:
        """As `Chain.fund` takes it."""
        return units.asset_address(self.tag) or self.tag


@attrs.frozen
class Amount:
    subunits: int
    coin: Coin

    @staticmethod
    def of(nominal: Number, coin: Coin) -> "Amount":
        subunits = _EXACT.scaleb(nominal, coin.decimals)
        if subunits != int(subunits):
            raise InputError(
                f"{show(nominal)} {coin.symbol} is not a whole number of subunits: "
                f"{coin.symbol} has {coin.decimals} decimals."
            )
        return Amount(int(checked(subunits)), coin)

    @property
    def nominal(self) -> Decimal:
        return _EXACT.scaleb(self.subunits, -self.coin.decimals)

    def __str__(self) -> str:
        return f"{reports.decimal(self.nominal)} {self.coin.symbol}"


def unit_of(value: object) -> Unit | None:
    if isinstance(value, Amount):
        return units.amount_of(value.coin.tag)
    return value.unit if isinstance(value, Measure) else None


def show(value: object) -> str:
    if isinstance(value, Measure):
        return f"{value} {value.unit}"
    return reports.shorten(reports.value_text(value), 120)


def checked(number: Number) -> Number:
    """Refuse what could grow without end in a loop."""
    if not -_LARGEST < number < _LARGEST:
        raise InputError("this number is too large: the limit is 2 to the power of 512.")
    if isinstance(number, Decimal) and (scaled := _EXACT.scaleb(number, _PLACES)) != int(scaled):
        raise InputError(f"this number has more than {_PLACES} decimal places.")
    return number


def vector(elements: list[object]) -> list[object]:
    level, count = elements, 0
    for _ in range(MAX_NESTING):
        inner = [element for element in level if isinstance(element, list)]
        count += sum(map(len, inner))
        if count > MAX_ELEMENTS:
            raise InputError(f"a vector may hold at most {MAX_ELEMENTS:,} elements.")
        if not inner:
            return elements
        level = [element for each in inner for element in each]
    raise InputError(f"vectors may nest at most {MAX_NESTING} deep.")


def number(value: object) -> Number:
    """An amount counts as its subunits."""
    if isinstance(value, Amount):
        return value.subunits
    if isinstance(value, bool) or not isinstance(value, int | Decimal):
        raise InputError(f"expected a number, not {show(value)}.")
    return value


def whole(value: object, unit: Unit | None = None) -> int:
    """`unit` is what it has to count, if that is known."""
    found = number(value)
    units.check(unit_of(value), unit, show(value))
    if unit and unit != units.PLAIN and (isinstance(value, Pointed) or found != int(found)):
        advice = f"For an amount, name its coin after {found:f}." if unit.coins else unit.advice
        what = "subunits" if unit.coins else unit.name
        raise InputError(f"expected a whole number of {what}, not {found:f}. {advice}".rstrip())
    if found != int(found):
        raise InputError(f"expected a whole number, not {show(value)}.")
    return int(found)


def plain(value: object) -> int:
    """A count, an index or a code, which no amount can be."""
    return whole(value, units.PLAIN if isinstance(value, Amount) else None)


def truth(value: object) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"expected true or false, not {show(value)}.")
    return value


def address(value: object) -> Address:
    if isinstance(value, dict) and list(value) == ["inner"]:  # An object, as a view returns one.
        value = value["inner"]
    if isinstance(value, Hex):
        return Address(value.to_bytes(32))
    if not isinstance(value, Address | str):
        raise InputError(f"expected an account or an address, not {show(value)}.")
    return value if isinstance(value, Address) else Address.parse(value)


def seed(value: object) -> bytes | str:
    if not isinstance(value, bytes | str):
        raise InputError(f'expected a seed such as "GOLD" or x"01", not {show(value)}.')
    return value


def _common_coin(left: object, right: object) -> Coin | None:
    coins = [value.coin for value in (left, right) if isinstance(value, Amount)]
    if len(set(coins)) > 1:
        raise InputError(f"{left} and {right} are amounts of different coins.")
    return coins[0] if coins else None


def _check_alike(left: object, right: object) -> None:
    """Of two numbers that are added or compared."""
    _common_coin(left, right)
    first, second = unit_of(left), unit_of(right)
    if first and second and not first.admits(second):
        raise InputError(f"{show(left)} and {show(right)} are in different units.")


def _kept_unit(left: object, symbol: str, right: object) -> Unit | None:
    """A product has none, as multiplying is how one unit is turned into another."""
    if symbol in "+-":
        _check_alike(left, right)
        return unit_of(left) or unit_of(right)
    return None if symbol == "*" or unit_of(right) else unit_of(left)


def calculate(left: object, symbol: str, right: object) -> Number | Amount:
    """Whole numbers divide as in Move, toward zero. Nothing else is ever rounded."""
    coin, unit = _common_coin(left, right), _kept_unit(left, symbol, right)
    a, b = number(left), number(right)
    if symbol in "/%" and not b:
        raise InputError("this divides by zero.")
    if isinstance(right, Amount) and symbol in "*/":
        if isinstance(left, Amount) != (symbol == "/"):
            raise InputError(f"{show(left)} {symbol} {right} is not an amount of any coin.")
        coin = coin if symbol == "*" else None
    integers = isinstance(a, int) and isinstance(b, int)
    operation = _EXACT.divide_int if integers and symbol == "/" else _OPERATIONS[symbol]
    try:
        result = checked(operation(a, b))
    except decimal.DecimalException:
        raise InputError(f"{show(left)} {symbol} {show(right)} is not an exact decimal.") from None
    if coin:
        return Amount.of(_EXACT.scaleb(result, -coin.decimals), coin)
    if not integers:
        return Decimal(result)
    return Measure(int(result), unit) if unit else int(result)


def _equal(left: object, right: object) -> bool:
    if left is None or right is None:
        return left is right
    if isinstance(left, SpelledOption) or isinstance(right, SpelledOption):
        return left == right
    if isinstance(left, Address) or isinstance(right, Address):
        return address(left) == address(right)
    if isinstance(left, list | bytes) and isinstance(right, list | bytes):
        return len(left) == len(right) and all(map(_equal, left, right))
    if isinstance(left, dict) and isinstance(right, dict):
        is_alike = left.keys() == right.keys() and left.get(VARIANT) == right.get(VARIANT)
        return is_alike and all(_equal(left[name], right[name]) for name in left)
    if type(left) is type(right) and isinstance(left, bool | str):
        return left == right
    if any(isinstance(value, bool | str | dict | list | bytes) for value in (left, right)):
        raise InputError(f"{show(left)} and {show(right)} are of different types.")
    _check_alike(left, right)
    return number(left) == number(right)


def compare(left: object, symbol: str, right: object) -> bool:
    if symbol not in _ORDERS:
        return _equal(left, right) == (symbol == "==")
    _check_alike(left, right)
    return _ORDERS[symbol](number(left), number(right))


class Absent(Exception):
    """The chain did not give what the scenario reads. That fails the run, and is not bad input."""

    def __init__(self, message: str, stack: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.stack = tuple(stack)


def select(value: object, key: object) -> object:
    """A struct's field, or a vector's element."""
    if isinstance(key, str):
        if isinstance(value, Events):
            value = select(value, 0)
        if value is None:
            raise Absent(f"there is no field {key}, as the value is none")
        if not isinstance(value, dict):
            raise InputError(f"{show(value)} has no fields.")
        if key not in value:
            raise InputError(f"there is no field {key}.{suggest(key, value)}")
        return value[key]
    if not isinstance(value, list | bytes):
        raise InputError(f"{show(value)} is not a vector.")
    if not -len(value) <= (index := plain(key)) < len(value):
        if isinstance(value, Events) and not value:
            raise Absent("the last transaction emitted no such event")
        raise Absent(f"there is no element {index} among {len(value)}")
    return value[index]
