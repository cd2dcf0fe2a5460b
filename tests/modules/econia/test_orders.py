"""Econia 4.3 by example: cancel reasons, custodians, pagination and eviction."""

import pytest
from harness import BALANCE
from venue import (
    ASK,
    BASE,
    BID,
    BUY,
    CANCEL_BOTH,
    CANCEL_MAKER,
    CANCEL_TAKER,
    DEPOSIT,
    IMMEDIATE_OR_CANCEL,
    LOT,
    PAIR,
    SELL,
    Venue,
)

from move_emu import Failure


@pytest.fixture(scope="module")
def shared():
    venue = Venue(settings={"critical_height": 3})
    venue.chain.fund("dee", BALANCE)
    venue.join("dee", quote=250)
    return venue


@pytest.fixture
def venue(shared):
    with shared.chain.snapshot():
        yield shared


def cancels(venue, receipt):
    """The (owner, reason) of each cancellation, by name."""
    names = {account.address: name for name, account in venue.chain.accounts.items()}
    reasons = {
        venue.chain.view(f"econia::user::{getter}"): getter.removeprefix("get_CANCEL_REASON_")
        for getter in venue.chain.program.published(("econia", "user")).functions
        if getter.startswith("get_CANCEL_REASON_")
    }
    assert sorted(reasons) == list(range(1, 10))
    events = [event.data for event in receipt.check().events_named("CancelOrderEvent")]
    return [(names[data["user"]], reasons[data["reason"]]) for data in events]


def test_an_order_that_fills_is_not_cancelled(venue):
    venue.post("ace", ASK, 2, 100)
    receipt = venue.take("bee", BUY, 2)
    assert cancels(venue, receipt) == []
    fills = receipt.events_named("FillEvent")
    assert {fill.account for fill in fills} == {venue.chain.address(n) for n in ("ace", "bee")}
    assert fills[0].data == fills[1].data


def test_eviction(venue):
    venue.ladder("ace", ASK, 101, 1, 16).check()
    assert venue.limit("bee", ASK, 1, 116).outcome.name == "E_PRICE_TIME_PRIORITY_TOO_LOW"
    assert cancels(venue, venue.limit("bee", ASK, 1, 100)) == [("ace", "EVICTION")]
    assert [price for price, _ in venue.depth(ASK)] == list(range(100, 116))
    assert venue.account("ace")["base_available"] == DEPOSIT - 15 * LOT


def test_immediate_or_cancel(venue):
    venue.post("ace", ASK, 2, 100)
    receipt = venue.limit("bee", BID, 5, 100, IMMEDIATE_OR_CANCEL)
    assert cancels(venue, receipt) == [("bee", "IMMEDIATE_OR_CANCEL")]
    assert venue.account("bee")["base_total"] == DEPOSIT + 2 * LOT
    assert venue.depth(ASK) == venue.depth(BID) == []


def test_manual_cancel(venue):
    cancel = "cancel_order_user", 1, BID, venue.post("ace", BID, 2, 100)
    assert venue.market("bee", *cancel).outcome.name == "E_INVALID_USER"
    assert cancels(venue, venue.market("ace", *cancel)) == [("ace", "MANUAL_CANCEL")]
    assert venue.market("ace", *cancel).outcome.name == "E_INVALID_MARKET_ORDER_ID"


@pytest.mark.parametrize(
    "buy", [lambda v: v.limit("dee", BID, 5, 100), lambda v: v.take("dee", BUY, 5)]
)
def test_max_quote_traded(venue, buy):
    venue.post("ace", ASK, 5, 100)
    assert cancels(venue, buy(venue)) == [("dee", "MAX_QUOTE_TRADED")]
    assert (venue.depth(ASK), venue.depth(BID)) == ([(100, 3)], [])


def test_not_enough_liquidity(venue):
    venue.post("ace", BID, 2, 100)
    assert cancels(venue, venue.take("bee", SELL, 3)) == [("bee", "NOT_ENOUGH_LIQUIDITY")]


@pytest.mark.parametrize(
    ("behavior", "reasons", "asks"),
    [
        (CANCEL_MAKER, ["SELF_MATCH_MAKER"], [(101, 1)]),
        (CANCEL_TAKER, ["SELF_MATCH_TAKER"], [(100, 2), (101, 2)]),
        (CANCEL_BOTH, ["SELF_MATCH_MAKER", "SELF_MATCH_TAKER"], [(101, 2)]),
    ],
)
def test_self_match(venue, behavior, reasons, asks):
    venue.post("ace", ASK, 2, 100)
    venue.post("bee", ASK, 2, 101)
    assert venue.take("ace", BUY, 1).outcome.name == "E_SELF_MATCH"
    assert cancels(venue, venue.take("ace", BUY, 1, behavior)) == [("ace", r) for r in reasons]
    assert venue.depth(ASK) == asks


def test_too_small_to_fill_lot(venue):
    venue.post("ace", ASK, 5, 100)
    assert cancels(venue, venue.swap("bee", BUY, LOT + 1)) == [("bee", "TOO_SMALL_TO_FILL_LOT")]
    assert venue.depth(ASK) == [(100, 4)]


def test_violated_limit_price(venue):
    venue.ladder("ace", ASK, 100, 1, 2).check()
    receipt = venue.swap("bee", BUY, 2 * LOT, limit_price=100)
    assert cancels(venue, receipt) == [("bee", "VIOLATED_LIMIT_PRICE")]
    assert venue.depth(ASK) == [(101, 1)]


def test_an_order_loses_its_place_by_growing_but_not_by_shrinking(venue):
    first = venue.post("ace", ASK, 5, 100)
    venue.post("bee", ASK, 7, 100)
    for size, queue in ((4, [4, 7]), (6, [7, 6])):
        venue.market("ace", "change_order_size_user", 1, ASK, first, size).check()
        assert venue.depth(ASK) == [(100, each) for each in queue]
    assert venue.chain.view("econia::market::get_open_order", 1, first)["remaining_size"] == 6


@pytest.fixture
def delegated(venue):
    """The ID of an ask that cad, custodian 1, has placed for ace. Bee is custodian 2."""
    for name in ("cad", "bee"):
        venue.chain.submit(name, "probe::desk::become_custodian").check()
    venue.join("ace", custodian=1, base=5 * LOT)
    order = "ace", 1, "cad", ASK, 3, 100, 0, 0
    receipt = venue.chain.submit("cad", f"probe::desk::custodian_limit{PAIR}", *order).check()
    return receipt.events_named("PlaceLimitOrderEvent")[0].data["order_id"]


def test_only_its_custodian_can_cancel_a_delegated_order(venue, delegated):
    cancel = "probe::desk::custodian_cancel", "ace", 1, ASK, delegated
    by_owner = venue.market("ace", "cancel_order_user", 1, ASK, delegated)
    by_another = venue.chain.submit("bee", *cancel)
    assert by_owner.outcome.name == by_another.outcome.name == "E_INVALID_CUSTODIAN"
    assert cancels(venue, venue.chain.submit("cad", *cancel)) == [("ace", "MANUAL_CANCEL")]


def test_a_custodian_withdraws_only_what_no_order_claims(venue, delegated):
    chain, withdraw = venue.chain, (f"probe::desk::custodian_withdraw<{BASE}>", "ace", 1)
    before = chain.balance("ace", BASE)
    assert chain.submit("bee", *withdraw, 1).outcome.name == "E_NO_MARKET_ACCOUNT"
    too_much = chain.submit("cad", *withdraw, 2 * LOT + 1)
    assert too_much.outcome.name == "E_WITHDRAW_TOO_LITTLE_AVAILABLE"
    chain.submit("cad", *withdraw, 2 * LOT).check()
    assert chain.balance("ace", BASE) == before + 2 * LOT


def test_an_owner_and_its_custodian_do_not_self_match(venue, delegated):
    fill = venue.take("ace", BUY, 1).check().events_named("FillEvent")[0].data
    assert (fill["maker_custodian_id"], fill["taker_custodian_id"]) == (1, 0)


def test_a_market_account_needs_a_registered_custodian(venue):
    receipt = venue.chain.submit("ace", f"econia::user::register_market_account{PAIR}", 1, 9)
    assert receipt.outcome.name == "E_UNREGISTERED_CUSTODIAN"


@pytest.fixture
def view(venue):
    """Views of a book with two orders at each of five prices on each side."""
    for name in ("ace", "bee"):
        venue.ladder(name, ASK, 101, 1, 5).check()
        venue.ladder(name, BID, 95, 1, 5).check()
    return lambda function, *rest: venue.chain.view(f"econia::market::{function}", 1, *rest)


def pages(view, function, size):
    page, ask, bid = view(function, size, size, 0, 0)
    yield page
    while ask:
        page, ask, bid = view(function, size, size, ask, bid)
        yield page
    assert bid == 0


@pytest.mark.parametrize(("size", "count"), [(1, 10), (3, 4), (5, 2), (10, 1), (11, 1)])
def test_pages_of_orders_add_up_to_the_book(view, size, count):
    found, whole = list(pages(view, "get_open_orders_paginated", size)), view("get_open_orders_all")
    assert len(found) == count
    assert {side: [order for page in found for order in page[side]] for side in whole} == whole
    assert [order["price"] for order in whole["bids"]] == [99, 99, 98, 98, 97, 97, 96, 96, 95, 95]


def test_a_page_of_levels_counts_orders_and_so_can_split_a_level(view):
    first, second, *_ = pages(view, "get_price_levels_paginated", 3)
    assert first["asks"] == [{"price": 101, "size": 2}, {"price": 102, "size": 1}]
    assert second["asks"] == [{"price": 102, "size": 1}, {"price": 103, "size": 2}]


def test_a_page_starts_only_at_an_open_order_of_its_side(venue, view):
    _, ask, bid = view("get_open_orders_paginated", 1, 1, 0, 0)
    with pytest.raises(Failure, match="E_INVALID_MARKET_ORDER_ID"):
        view("get_open_orders_paginated", 1, 1, bid, ask)
    venue.take("dee", BUY, 2).check()
    with pytest.raises(Failure, match="E_INVALID_MARKET_ORDER_ID"):
        view("get_open_orders_paginated", 1, 1, ask, bid)
