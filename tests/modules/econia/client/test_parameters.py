import decimal
from decimal import Decimal
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from move_emu import InputError
from move_emu.modules.econia.client import (
    Lots,
    Subunits,
    Ticks,
    get_market_parameters_integer,
    get_market_parameters_nominal,
    get_max_price_nominal,
    get_price_integer,
    get_price_nominal,
    get_size_integer,
    get_size_nominal,
)

quick = settings(derandomize=True, deadline=None, database=None, max_examples=150)
amounts = st.builds(lambda n, e: Decimal(n).scaleb(-e), st.integers(1, 999), st.integers(0, 8))


def test_apt_against_usdc():
    found = get_market_parameters_integer("0.001", "0.001", "0.5", 8, 6)
    assert found == (100_000, 1, 500)
    assert get_max_price_nominal("0.001") == Decimal("4294967.295")
    lot, tick, least = get_market_parameters_nominal(*found, 8, 6)
    assert (lot, tick, least) == (Decimal("0.001"), Decimal("0.000001"), Decimal("0.5"))
    price = get_price_integer("7.32", 100_000, 1, 8, 6)
    assert price == 7320
    assert price * tick == Decimal("0.00732")
    assert found.min_size * price * tick == Decimal("3.66")


def test_a_staking_derivative_against_apt():
    with pytest.raises(ValueError, match="The price is too granular given the size granularity"):
        get_market_parameters_integer("0.001", "0.000001", "0.5", 8, 8)
    assert get_market_parameters_integer("0.01", "0.000001", "0.5", 8, 8) == (1_000_000, 1, 50)
    assert get_price_nominal(1, 1_000_000, 1, 8, 8) == Decimal("0.01") / 10_000
    assert get_max_price_nominal("0.000001") == Decimal("4294.967295")


def test_the_highest_price_has_32_bits():
    assert get_max_price_nominal("1") == 4_294_967_295


@pytest.mark.parametrize("digit", range(1, 10))
@pytest.mark.parametrize("decimals", [6, 8, 18])
def test_no_lot_is_a_subunit_off(digit, decimals):
    found = get_market_parameters_integer(f"0.00{digit}", "0.01", "1", decimals, 6)
    assert found[:2] == (digit * 10 ** (decimals - 3), digit * 10)


def test_only_the_minimum_size_is_rounded_and_upward():
    assert get_market_parameters_integer("0.003", "0.001", "0.5", 8, 6).min_size == 167
    assert get_market_parameters_integer("1", "1", "0.001", 8, 6).min_size == 1
    with pytest.raises(InputError, match=r"A tick would be 1\.5 subunits"):
        get_market_parameters_integer("0.003", "0.0005", "1", 8, 6)
    with pytest.raises(InputError, match=r"try 0\.01 or 0\.02"):
        get_market_parameters_integer("0.015", "1", "1", 2, 6)
    with pytest.raises(InputError, match=r"not a multiple of 0\.001: try 7\.32 or 7\.321"):
        get_price_integer("7.3205", 100_000, 1, 8, 6)
    with pytest.raises(InputError, match=r"try 0\.005\.$"):
        get_size_integer("0.001", 500_000, 8)


@quick
@given(amounts, amounts, st.integers(0, 8))
def test_parameters_are_exact_or_every_suggestion_works(size, price, quote_decimals):
    decimals = 8, quote_decimals
    try:
        lot, tick, _ = get_market_parameters_integer(size, price, size, *decimals)
    except InputError as error:
        keep_size, keep_price = (line.split() for line in str(error).splitlines()[1:])
        choices = [(size, p) for p in keep_size[6::2]] + [(s, price) for s in keep_price[6::2]]
        assert len(choices) >= 2
        for choice in choices:
            get_market_parameters_integer(*choice, size, *decimals)
    else:
        assert get_size_nominal(1, lot, 8) == size
        assert get_price_nominal(1, lot, tick, *decimals) == price


@quick
@given(st.integers(0, 2**64 - 1), st.integers(0, 20), st.integers(1, 10**6), st.integers(0, 32))
def test_conversions_round_trip_in_any_decimal_context(count, twos, tick, decimals):
    market = 2**twos * 1000, tick, decimals, 6
    with decimal.localcontext(prec=3):
        size, price = (
            get_size_nominal(count, market[0], decimals),
            get_price_nominal(count, *market),
        )
        assert get_size_integer(size, market[0], decimals) == count
        assert get_price_integer(price, *market) == count
    assert Fraction(size) == Fraction(count * market[0], 10**decimals)


def test_a_price_whose_digits_repeat_is_cut_to_28():
    assert get_price_nominal(1, 3, 1, 0, 0) == Decimal("0." + "3" * 28)
    assert get_price_integer("2", 3, 1, 0, 0) == 6


@pytest.mark.parametrize(
    "text", ["1_000", " 1000\xa0", "1e3", "1000.", "1000.000", Decimal("1E+3")]
)
def test_spellings_of_an_amount(text):
    assert get_size_integer(text, 1, 0) == 1000


@pytest.mark.parametrize(
    ("value", "message"),
    [
        (0.005, 'float, which is not exact: write "0.005"'),
        ("1,000", "ambiguous"),
        ("-1", "cannot be negative"),
        ("0", "more than 0"),
        ("", "must be a number"),
        ("1/3", "must be a number"),
        (Decimal("NaN"), "must be a number"),
        ("inf", "must be a number"),
        ("1e999999999", "must be a number"),
        ("1e999", "over 100 digits"),
        ("1e30", "lot size must be a whole number from 1 to"),
        (True, "must be a nominal amount"),
        (Lots(1), "must be a nominal amount"),
    ],
)
def test_bad_precisions(value, message):
    with pytest.raises(InputError, match=message):
        get_market_parameters_integer(value, "1", "1", 8, 6)


def test_bad_integers():
    with pytest.raises(InputError, match="from 0 to 255 decimals"):
        get_market_parameters_integer("1", "1", "1", 8, 10**9)
    with pytest.raises(InputError, match="the tick size must be"):
        get_price_nominal(1, 1, 0, 8, 6)
    for value in (Ticks(5), 5.0, "5", True, -5):
        with pytest.raises(InputError, match="Lots"):
            get_size_nominal(value, 1, 8)


def test_a_count_shows_its_unit_only_in_its_repr():
    assert (repr(Subunits(1000)), f"{Subunits(1000)} {Lots(1000):,}") == (
        "Subunits(1000)",
        "1000 1,000",
    )
