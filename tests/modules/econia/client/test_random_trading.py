"""The same random orders go to both releases, on books so short that they evict."""

import functools

from hypothesis import given, settings
from hypothesis import strategies as st

from move_emu import Chain, Failure
from move_emu.modules.econia.client import (
    BUY,
    EXAMPLE_APT,
    EXAMPLE_USDC,
    Book,
    Lots,
    Market,
    Order,
    Restriction,
    SelfMatch,
    Side,
    Subunits,
    Ticks,
)

sides, behaviors = st.sampled_from(Side), st.sampled_from(SelfMatch)
sizes, prices = st.integers(1, 9).map(Lots), st.integers(10, 15).map(Ticks)
restrictions = st.sampled_from([Restriction.NO_RESTRICTION] * 6 + list(Restriction))


def call(method, **arguments):
    traders = st.sampled_from(["ace", "bee", "poor"])
    return st.tuples(traders, st.just(method), st.fixed_dictionaries(arguments))


limit = functools.partial(call, "limit_order", side=sides, size=sizes, self_match=behaviors)
nth = st.integers(0, 9)
calls = st.one_of(
    limit(price=prices),
    limit(price=prices, restriction=restrictions),
    call("limit_order", side=st.just(Side.ASK), size=sizes, price=st.integers(13, 18).map(Ticks)),
    call("limit_order", side=st.just(Side.BID), size=sizes, price=st.integers(7, 12).map(Ticks)),
    call("market_order", side=sides, size=sizes, self_match=behaviors),
    call("passive_order", side=sides, size=sizes, percent=st.integers(0, 100)),
    call(
        "swap",
        side=sides,
        max_base=st.integers(1, 20).map(lambda n: Subunits(5 * n)),
        max_quote=st.integers(1, 100).map(Subunits),
        limit_price=prices,
    ),
    call("resize", order=nth, size=sizes),
    call("cancel", order=nth),
)


@functools.cache
def opened(network):
    """Trades stay under the fee divisor, so the releases' different rounding of fees is moot."""
    chain = Chain(network, settings={"critical_height": 1})
    market = Market.register(chain, EXAMPLE_APT, EXAMPLE_USDC, 10, 1, 1)
    for name, quote in (("ace", 10**6), ("bee", 10**6), ("poor", 60)):
        market.fund(name, base="1", quote=Subunits(quote))
    for coin in (EXAMPLE_APT, EXAMPLE_USDC):
        chain.fund("swapper", 10**10)
        chain.fund("swapper", 10**6, coin)
    return market


def perform(market, book, name, method, arguments):
    """Check the call against the chain, and return what both releases should agree on."""
    trader = market.trader("swapper" if method == "swap" else name)
    if "order" in arguments:
        if not (held := trader.open_orders()):
            return None
        arguments = arguments | {"order": held[arguments["order"] % len(held)]}
    before = market.trader(name).balances()
    try:
        result = getattr(trader, method)(**arguments)
    except Failure as failure:
        return failure.outcome.name
    fills = book.apply((result.receipt if isinstance(result, Order) else result).events)
    assert book == market.book()
    if not isinstance(result, Order):
        return None
    assert tuple(fills) == result.fills
    if method != "swap":
        after, sign = trader.balances(), 1 if result.side is BUY else -1
        assert after.base.total - before.base.total == sign * result.base_traded
        assert before.quote.total - after.quote.total == sign * result.quote_traded
    trades = [(fill.size, fill.price, fill.maker) for fill in fills]
    return trades, result.cancel_reason, len(result.displaced), result.posted and result.posted.size


@settings(derandomize=True, deadline=None, database=None, max_examples=40)
@given(st.lists(calls, min_size=25, max_size=25))
def test_books_follow_the_chain_and_4_0_reasons_match_4_3(steps):
    new, old = opened("aptos-1.4"), opened("aptos-1.2")
    books = Book(1), Book(1)
    with new.chain.snapshot(), old.chain.snapshot():
        for step in steps:
            assert perform(new, books[0], *step) == perform(old, books[1], *step), step
