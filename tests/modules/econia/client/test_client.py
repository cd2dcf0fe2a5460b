import inspect
import re
from decimal import Decimal
from pathlib import Path

import pytest

from move_emu import Chain, Failure, InputError
from move_emu.modules.econia.client import (
    APT,
    ASK,
    BID,
    BUY,
    EXAMPLE_APT,
    EXAMPLE_USDC,
    SELL,
    CancelReason,
    Holding,
    Lots,
    Market,
    Restriction,
    SelfMatch,
    Subunits,
    Ticks,
    Trader,
    decode_order_id,
)


def is_old(market):
    return market.chain.network.name == "aptos-1.2"


def test_attaching_reads_what_was_registered(venue):
    attached = Market(venue.chain, 1)
    assert repr(attached) == "<Market 1: eAPT/eUSDC>"
    assert (attached.lot_size, attached.tick_size, attached.min_size) == (100_000, 1, 500)
    assert (attached.base.decimals, attached.quote.decimals) == (8, 6)
    assert venue.receipt.success and attached.receipt is None
    with pytest.raises(InputError, match="there is no market 2: the only one is 1"):
        Market(venue.chain, 2)


def test_markets_are_kept_apart_and_apt_can_be_traded(venue, ace):
    venue.chain.fund("cad", 10**9)
    other = Market.register(venue.chain, APT, EXAMPLE_USDC, 10, 1, 1, by="cad")
    assert (other.id, other.receipt.transaction.sender) == (2, venue.chain.address("cad"))
    other.fund("ace", base="1").limit_order(SELL, Lots(3), Ticks(7))
    assert (len(other.book()), len(venue.book()), ace.open_orders()) == (1, 0, [])


def test_an_order_that_rests(venue, ace):
    order = ace.limit_order(SELL, "2", "7.32")
    assert (order.posted.size, order.posted.price, order.posted.user) == (2000, 7320, ace.address)
    assert (order.fills, order.filled, order.cancel_reason) == ((), 0, None)
    assert (order.id.side, order.id.price) == (ASK, 7320)
    assert order.id.counter == (0 if is_old(venue) else 1)
    assert ace.open_orders() == venue.book().asks == [order.posted]
    assert ace.balances().base == Holding(100 * 10**8, 98 * 10**8, 100 * 10**8)
    assert ace.balances().quote.ceiling == 1_014_640_000


def test_an_order_that_fills_at_once(venue, ace, bee):
    asks = [ace.limit_order(SELL, "1", price) for price in ("7.32", "7.33")]
    order = bee.limit_order(BUY, "1.5", "7.40")
    assert [(f.size, f.price, f.maker_order_id) for f in order.fills] == [
        (1000, 7320, asks[0].id),
        (500, 7330, asks[1].id),
    ]
    assert (order.posted, order.cancel_reason, venue.nominal(order.filled)) == (None, None, 1.5)
    assert order.id == (None if is_old(venue) else 3 << 64)
    assert (order.fee, order.quote_traded) == (5492, 10_985_000 + 5492)
    assert bee.balances().quote.total == 10**9 - order.quote_traded
    assert bee.balances().base.total == 10**10 + order.base_traded
    with pytest.raises(InputError, match="never rested"):
        bee.cancel(order)


def test_an_order_that_fills_and_then_posts(ace, bee):
    ace.limit_order(BUY, "1", "7")
    order = bee.limit_order(SELL, "3", "6.5")
    assert (order.filled, order.posted.size, order.posted.price) == (1000, 2000, 6500)
    assert order.quote_traded == 7_000_000 - 3500


def test_a_remainder_under_the_minimum_posts_only_in_4_3(venue, ace, bee):
    ace.limit_order(SELL, "1", "7")
    order = bee.limit_order(BUY, "1.2", "7")
    expected = (False, CancelReason.BELOW_MIN_SIZE) if is_old(venue) else (True, None)
    assert (bool(order.posted), order.cancel_reason) == expected


def test_cancel_reasons(venue, ace, bee):
    resting = ace.limit_order(SELL, "1", "7")
    poor = venue.fund("cad", quote="3.6").simulate
    venue.chain.fund("cad", 10**8, EXAMPLE_USDC)
    ace, bee, instant = ace.simulate, bee.simulate, Restriction.IMMEDIATE_OR_CANCEL
    both = ace.market_order(BUY, "1", self_match=SelfMatch.CANCEL_BOTH)
    assert both.displaced == (resting.id,)
    orders = [
        ("SELF_MATCH_TAKER", both),
        ("SELF_MATCH_TAKER", ace.limit_order(BUY, "1", "7", self_match=SelfMatch.CANCEL_TAKER)),
        ("IMMEDIATE_OR_CANCEL", bee.limit_order(BUY, "2", "7", restriction=instant)),
        ("NOT_ENOUGH_LIQUIDITY", bee.market_order(BUY, "2")),
        ("MAX_QUOTE_TRADED", poor.limit_order(BUY, "1", "7")),
        ("VIOLATED_LIMIT_PRICE", poor.swap(BUY, limit_price="6")),
        ("TOO_SMALL_TO_FILL_LOT", poor.swap(BUY, max_base="0.0015")),
    ]
    assert [order.cancel_reason.name for _, order in orders] == [name for name, _ in orders]


def test_a_swap_needs_no_market_account(venue, ace):
    ace.limit_order(BUY, "2", "7")
    chain, cad = venue.chain, venue.trader("cad")
    chain.fund("cad", 10**9)
    chain.fund("cad", 10**8, EXAMPLE_APT)
    order = cad.swap(SELL, min_quote="6.99")
    assert (order.filled, len(order.fills), order.cancel_reason) == (1000, 1, None)
    assert chain.balance("cad", EXAMPLE_USDC) == order.quote_traded == 6_996_500
    assert not cad.registered
    with pytest.raises(InputError, match="has no account on market 1"):
        cad.balances()
    with pytest.raises(Failure, match="E_NO_MARKET_ACCOUNTS"):
        cad.market_order(BUY, "1")


def test_passive_orders(ace):
    nothing = ace.passive_order(BID, "1")
    assert (nothing.id, nothing.posted, nothing.receipt.success) == (None, None, True)
    ace.limit_order(BID, "1", "7")
    ace.limit_order(ASK, "1", "7.101")
    styles = [{}, {"advance": "0.01"}, {"advance": Ticks(5000)}, {"percent": 50}]
    prices = [ace.simulate.passive_order(BID, "1", **style).posted.price for style in styles]
    assert prices == [7000, 7010, 7100, 7050]
    with pytest.raises(InputError, match="not both"):
        ace.passive_order(BID, "1", advance="1", percent=1)


def test_resizing_and_cancelling(venue, ace):
    first, second, third = (ace.limit_order(ASK, "1", "7") for _ in range(3))
    bid = ace.limit_order(BID, "1", "6")
    ace.resize(first, "2")
    ace.resize(second.posted, Lots(600))
    queue = [(order.id, order.size) for order in venue.book().asks]
    assert queue == [(second.id, 600), (third.id, 1000), (first.id, 2000)]
    ace.cancel(int(third.id))
    assert [order.id for order in ace.open_orders()] == [first.id, second.id, bid.id]
    ace.cancel_all(ASK)
    assert ace.open_orders() == [bid.posted]


def test_funding_again_adds_and_withdrawing_reaches_the_wallet(venue, ace):
    assert venue.fund("ace", quote=Subunits(5)).balances().quote.total == 10**9 + 5
    ace.withdraw(venue.quote, "0.25")
    ace.deposit(venue.quote, Subunits(50_000))
    assert venue.quote.nominal(venue.chain.balance("ace", EXAMPLE_USDC)) == Decimal("0.2")


def test_a_simulation_foretells_and_changes_nothing(venue, ace, bee):
    ace.limit_order(SELL, "1", "7")
    chain = venue.chain
    before = dict(chain.state.items()), chain.version
    foretold = bee.simulate.market_order(BUY, "2")
    bee.simulate.withdraw(venue.base, "1")
    with pytest.raises(Failure):
        ace.simulate.market_order(BUY, "1")
    assert (dict(chain.state.items()), chain.version) == before
    done = bee.market_order(BUY, "2")
    assert (done.fills, done.cancel_reason) == (foretold.fills, foretold.cancel_reason)
    assert done.receipt.gas_used == foretold.receipt.gas_used


def test_a_failure_carries_the_receipt_and_terms_pass_through(ace):
    with pytest.raises(Failure) as caught:
        ace.limit_order(SELL, "0.1", "7", gas_price=150)
    assert caught.value.outcome.name == "E_SIZE_TOO_SMALL"
    assert caught.value.result.transaction.gas_unit_price == 150


def test_an_eviction_is_not_the_new_orders_cancel_reason(venue):
    chain = Chain(venue.chain.network.name, settings={"critical_height": 0})
    ace = Market.register(chain, EXAMPLE_APT, EXAMPLE_USDC, 1, 1, 1).fund("ace", base="1")
    orders = [ace.limit_order(ASK, Lots(1), Ticks(price)) for price in (9, 8, 7)]
    assert (orders[2].displaced, orders[2].cancel_reason) == ((orders[0].id,), None)


def test_amounts_must_say_what_they_are(venue, ace):
    version = venue.chain.version
    for arguments, message in [
        ((SELL, 2, "7"), r'write "2" or Lots\(2\)'),
        ((SELL, "2", 7.32), "is a float"),
        ((SELL, Ticks(7320), Lots(2000)), r"nominal or in Lots, not Ticks\(7320\)"),
        ((SELL, "2", "7.3201"), "try 7.32 or 7.321"),
        ((True, "2", "7"), "expected one of Side.ASK, Side.BID"),
    ]:
        with pytest.raises(InputError, match=message):
            ace.limit_order(*arguments)
    with pytest.raises(InputError, match=r"market\.base or market\.quote"):
        ace.deposit(APT, "1")
    with pytest.raises(InputError, match="could be nominal or not"):
        venue.fund("cad", base="1", quote=5)
    with pytest.raises(InputError, match="expected Lots or Ticks"):
        venue.nominal(Subunits(1))
    with pytest.raises(InputError, match="not a coin"):
        Market.open(venue.chain, "u64", APT, size_precision="1", price_precision="1", min_size="1")
    assert venue.chain.version == version


def test_order_ids_decode_as_the_contracts_views_do():
    chain = Chain()
    ace = Market.register(chain, EXAMPLE_APT, EXAMPLE_USDC, 1, 1, 1).fund(
        "ace", base="1", quote="1"
    )
    for side, price in ((ASK, 2**32 - 1), (BID, 1), (BID, 2), (BID, 2)):
        number = int(ace.limit_order(side, Lots(1), Ticks(price)).id)
        found = decode_order_id(hex(number))
        assert (found, found.side, found.price) == (decode_order_id(str(number)), side, price)
        assert found.counter == chain.view("econia::market::get_market_order_id_counter", number)
        assert found.side.value == chain.view("econia::market::get_posted_order_id_side", number)
    assert (found.tree_node, found.list_node) == (2, 3)
    unposted = decode_order_id(7 << 64)
    assert (unposted.counter, unposted.posted, unposted.side) == (7, False, None)


@pytest.mark.parametrize("value", [-1, 2**128, 5, 2**64 - 1, "", "1,000", "0x", 1.0, Lots(0)])
def test_what_cannot_be_an_order_id(value):
    with pytest.raises(InputError, match="order ID"):
        decode_order_id(value)


@pytest.mark.parametrize("owner", [Market, Trader])
def test_the_manual_has_each_methods_signature(owner):
    page = (Path(__file__).parents[4] / "docs/econia.md").read_text()
    table = page.partition(f"| `{owner.__name__}` |")[2].partition("\n\n")[0]
    listed = {
        name: re.findall(r"(?:^|, )\**(\w+)", parameters)
        for name, parameters in re.findall(r"^\| `(\w+)\((.*?)\)`", table, re.M)
    }
    assert listed == {
        name: [p for p in inspect.signature(method).parameters if p != "self"]
        for name, method in inspect.getmembers(owner, inspect.isroutine)
        if not name.startswith("_")
    }
