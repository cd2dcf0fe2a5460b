"""The strategies, and the ready markets that they suit."""

import pytest
from hypothesis import find, given, settings
from hypothesis import strategies as st

from move_emu import InputError
from move_emu.modules.econia.client import ASK, BID, BUY, SELL
from move_emu.modules.econia.testing.strategies import limit_orders, market_orders
from move_emu.testing.strategies import arguments, unsigned, values

QUICK = settings(derandomize=True, deadline=None, max_examples=15, database=None)
SEARCH = settings(QUICK, max_examples=500)


@pytest.mark.parametrize(
    "name",
    [
        "u8",
        "u256",
        "bool",
        "address",
        "vector<u8>",
        "vector<vector<0x1::string::String>>",
        "0x1::option::Option<u128>",
        "econia::market::OrderView",
    ],
)
@QUICK
@given(data=st.data())
def test_values_survive_encoding(chain, name, data):
    kind, value = chain.type(name), data.draw(values(name, chain))
    assert kind.to_python(kind.decode(kind.encode(kind.coerce(value)))) == value


def test_integers_reach_the_bounds():
    assert find(unsigned(64), lambda n: n >= 2**64 - 1, settings=SEARCH) == 2**64 - 1
    assert find(unsigned(128), lambda n: n == 2**32, settings=SEARCH) == 2**32


@QUICK
@given(arguments("econia::market::cancel_order_user", market_id=7, side=st.just(True)))
def test_arguments_fit_their_function(chain, maker, drawn):
    assert drawn[:2] == (7, True)
    with chain.expect_abort("E_INVALID_MARKET_ID"):
        chain.submit("maker", "econia::market::cancel_order_user", *drawn)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: unsigned(7), "no u7"),
        (lambda: values("signer"), "cannot be generated"),
        (lambda: values("econia::market::Ordr"), "Did you mean Order"),
        (lambda: arguments("0x1::aptos_account::transfer", amont=1), "no parameter amont"),
    ],
)
def test_what_cannot_be_generated_is_refused(make, message):
    with pytest.raises(InputError, match=message):
        make().validate()


def test_the_liquid_market_is_as_described(liquid_market, taker):
    for side, best, worst in (BUY, "10.01", "10.10"), (SELL, "9.99", "9.90"):
        fills = taker.market_order(side, "200").fills
        assert [fill.size for fill in fills] == [liquid_market.lots("10")] * 10
        assert (fills[0].price, fills[-1].price) == tuple(map(liquid_market.ticks, (best, worst)))


def test_the_plain_market_is_empty(market, maker, taker):
    assert taker.market_order(BUY, "1").fills == ()
    assert maker.balances().base.total == market.base.subunits("1_000_000")


@QUICK
@given(st.lists(st.tuples(st.booleans(), limit_orders() | market_orders()), max_size=8))
def test_default_orders_never_abort_or_cross_the_book(liquid_market, maker, taker, orders):
    assert len(maker.open_orders()) == 20
    for by_maker, order in orders:
        order.place(maker if by_maker else taker)
    resting = maker.open_orders() + taker.open_orders()
    bids, asks = ([o.price for o in resting if o.side is side] for side in (BID, ASK))
    assert max(bids, default=0) < min(asks, default=2**32)
