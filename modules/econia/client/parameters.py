"""Market parameters, and conversions between nominal and integer sizes and prices.

The functions have the names and argument orders of those in Econia's Python SDK.
"""

import math
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from move_emu import InputError

from ..common import HI_64
from ..market.structs import HI_PRICE
from .amounts import (
    Count,
    Lots,
    Nominal,
    Subunits,
    Ticks,
    exact,
    in_steps,
    nearest,
    plain,
    to_decimal,
)

_MAX_DECIMALS = 255


class MarketParameters(NamedTuple):
    lot_size: int
    """In subunits of the base."""
    tick_size: int
    """In subunits of the quote."""
    min_size: int
    """In lots."""


def _subunit(decimals: int) -> Fraction:
    if type(decimals) is not int or not 0 <= decimals <= _MAX_DECIMALS:
        raise InputError(f"a coin has from 0 to {_MAX_DECIMALS} decimals, not {decimals!r:.80}.")
    return Fraction(1, 10**decimals)


def _positive(value: object, what: str) -> Fraction:
    if amount := exact(value, what):
        return amount
    raise InputError(f"{what} must be more than 0.")


def _parameter(value: int, what: str) -> int:
    if isinstance(value, Count) and not isinstance(value, Subunits):
        raise InputError(f"{what} is in Subunits, not {value!r}.")
    if not isinstance(value, int) or not 0 < value <= HI_64:
        raise InputError(f"{what} must be a whole number from 1 to {HI_64}, not {value!r:.80}.")
    return int(value)


def size_step(lot_size: int, base_decimals: int) -> Fraction:
    """The nominal size of one lot."""
    return _parameter(lot_size, "the lot size") * _subunit(base_decimals)


def price_step(lot_size: int, tick_size: int, base_decimals: int, quote_decimals: int) -> Fraction:
    """The nominal price of one tick for each lot."""
    tick = _parameter(tick_size, "the tick size") * _subunit(quote_decimals)
    return tick / size_step(lot_size, base_decimals)


def _common_multiple(first: Fraction, second: Fraction) -> Fraction:
    return first * (second / first).numerator


def _unusable_tick(size: Fraction, price: Fraction, base: Fraction, quote: Fraction) -> InputError:
    """Why these precisions give no whole tick size, and the least change to either that does."""
    tick = size * price / quote
    cause = "is too granular given" if tick < 1 else "does not fit"
    # A choice has to be a decimal that ends, so that it can be typed.
    typable = Fraction(1, 10**_MAX_DECIMALS)
    prices = nearest(price, _common_multiple(quote / size, typable))
    sizes = nearest(size, _common_multiple(quote / price, base))
    return InputError(
        f"The price {cause} the size granularity. A tick would be {plain(tick)} subunits of the "
        "quote, and must be a whole number of them. The nearest choices that work:\n"
        f"  size precision {plain(size)} with price precision {prices}\n"
        f"  price precision {plain(price)} with size precision {sizes}"
    )


def get_market_parameters_integer(
    size_precision_nominal: Nominal,
    price_precision_nominal: Nominal,
    min_size_nominal: Nominal,
    base_decimals: int,
    quote_decimals: int,
) -> MarketParameters:
    """What to register a market with. The minimum size is rounded up to a lot; nothing else is."""
    size = _positive(size_precision_nominal, "the size precision")
    price = _positive(price_precision_nominal, "the price precision")
    least = _positive(min_size_nominal, "the minimum size")
    base, quote = _subunit(base_decimals), _subunit(quote_decimals)
    lot_size, tick_size = size / base, size * price / quote
    if lot_size.denominator != 1:
        raise InputError(
            f"the size precision {plain(size)} is too granular for a base with {base_decimals} "
            f"decimals, as a lot must be a whole number of subunits: try {nearest(size, base)}."
        )
    if tick_size.denominator != 1:
        raise _unusable_tick(size, price, base, quote)
    return MarketParameters(
        _parameter(int(lot_size), "the lot size"),
        _parameter(int(tick_size), "the tick size"),
        _parameter(math.ceil(least / size), "the minimum size in lots"),
    )


def get_market_parameters_nominal(
    lot_size: int, tick_size: int, min_size: int, base_decimals: int, quote_decimals: int
) -> tuple[Decimal, Decimal, Decimal]:
    """A lot in base coins, a tick in quote coins, and the minimum size in base coins."""
    return (
        get_size_nominal(1, lot_size, base_decimals),
        to_decimal(_parameter(tick_size, "the tick size") * _subunit(quote_decimals)),
        get_size_nominal(min_size, lot_size, base_decimals),
    )


def get_max_price_nominal(price_precision_nominal: Nominal) -> Decimal:
    """The highest price of a market with this precision, as a price has 32 bits."""
    return to_decimal(_positive(price_precision_nominal, "the price precision") * HI_PRICE)


def get_size_integer(nominal_size: Nominal, lot_size: int, base_decimals: int) -> Lots:
    return in_steps(nominal_size, size_step(lot_size, base_decimals), Lots, "the size")


def get_size_nominal(integer_size: int, lot_size: int, base_decimals: int) -> Decimal:
    return to_decimal(Lots(integer_size) * size_step(lot_size, base_decimals))


def get_price_integer(
    nominal_price: Nominal, lot_size: int, tick_size: int, base_decimals: int, quote_decimals: int
) -> Ticks:
    step = price_step(lot_size, tick_size, base_decimals, quote_decimals)
    return in_steps(nominal_price, step, Ticks, "the price")


def get_price_nominal(
    integer_price: int, lot_size: int, tick_size: int, base_decimals: int, quote_decimals: int
) -> Decimal:
    step = price_step(lot_size, tick_size, base_decimals, quote_decimals)
    return to_decimal(Ticks(integer_price) * step)
