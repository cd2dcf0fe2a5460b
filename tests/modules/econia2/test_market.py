"""Limit orders, market orders, collateral and custodians."""

import pytest
from harness import NETWORKS
from venue import APT, ASK, BASE, BID, DEPOSIT, MAX_U64, QUOTE
from venue2 import BUY, MARKET, PARCEL, SELL, Venue2

from move_emu import Failure

FULL = (DEPOSIT,) * 4
NO_ASK, NO_BID = 2**128 - 1, 0


def aborted(receipt):
    outcome = receipt.outcome
    return outcome.module.rpartition("::")[2], outcome.code, outcome.name


def settled(base, quote):
    """The balances of a trader with no open orders who has gained this much."""
    return (DEPOSIT + base,) * 2 + (DEPOSIT + quote,) * 2


def test_an_order_locks_collateral_until_it_is_cancelled(venue):
    ask, bid = venue.post("ace", ASK, 3, 101), venue.post("ace", BID, 5, 99)
    assert venue.balances("ace") == (DEPOSIT, DEPOSIT - 3 * PARCEL, DEPOSIT, DEPOSIT - 5 * 99)
    own = [venue.account("ace")[side]["outer_nodes"][0] for side in ("asks", "bids")]
    assert [(node["key"], node["value"]) for node in own] == [(ask, 3), (bid, 5)]
    venue.cancel("ace", ASK, ask).check()
    venue.cancel("ace", BID, bid).check()
    assert venue.balances("ace") == FULL
    assert (venue.book()["min_ask"], venue.book()["max_bid"]) == (NO_ASK, NO_BID)


@pytest.mark.parametrize("network", NETWORKS)
def test_a_buy_fills_by_price_and_then_by_time(network):
    venue = Venue2(network)
    ids = [venue.post("ace", ASK, *order) for order in [(4, 102), (2, 101), (3, 101), (9, 103)]]
    venue.take("bee", BUY, 6).check()
    assert venue.depth(ASK) == [(102, 3), (103, 9)]
    assert venue.book()["min_ask"] == ids[0]
    cost = 5 * 101 + 102
    assert venue.balances("bee") == settled(6 * PARCEL, -cost)
    assert venue.coins("bee") == (DEPOSIT + 6 * PARCEL, DEPOSIT - cost)
    assert venue.coins("ace") == (DEPOSIT - 6 * PARCEL, DEPOSIT + cost)
    assert venue.balances("ace")[:2] == (DEPOSIT - 6 * PARCEL, DEPOSIT - 18 * PARCEL)


@pytest.mark.parametrize(("side", "style", "sign"), [(ASK, BUY, 1), (BID, SELL, -1)])
def test_a_market_order_stops_when_depth_runs_out(venue, side, style, sign):
    venue.post("ace", side, 2, 100)
    venue.post("ace", side, 3, 110)
    venue.take("bee", style, 50).check()
    assert venue.depth(side) == []
    assert (venue.book()["min_ask"], venue.book()["max_bid"]) == (NO_ASK, NO_BID)
    assert venue.balances("bee") == settled(sign * 5 * PARCEL, -sign * 530)
    assert venue.balances("ace") == settled(-sign * 5 * PARCEL, sign * 530)


@pytest.mark.parametrize(
    ("budget", "bought", "cost", "left"),
    [
        (99, 0, 0, [(100, 2), (110, 3)]),
        (200, 2, 200, [(110, 3)]),
        (309, 2, 200, [(110, 3)]),
        (529, 4, 420, [(110, 1)]),
        (530, 5, 530, []),
    ],
)
def test_a_buy_stops_when_quote_coins_run_out(venue, budget, bought, cost, left):
    venue.post("ace", ASK, 2, 100)
    venue.post("ace", ASK, 3, 110)
    venue.take("bee", BUY, 5, budget).check()
    assert venue.depth(ASK) == left
    assert venue.balances("bee") == settled(bought * PARCEL, -cost)


def test_a_trader_may_fill_its_own_order(venue):
    venue.post("ace", BID, 2, 100)
    venue.take("ace", SELL, 2, max_quote=0).check()
    assert (venue.depth(BID), venue.balances("ace")) == ([], FULL)


def test_an_order_for_nothing_succeeds_even_without_a_book(venue):
    for order in ((SELL, 0, 5), (BUY, 0, 5), (BUY, 5, 0)):
        assert venue.call("ace", "market::fill_market_order_user", "bee", *order).success


@pytest.mark.parametrize(
    ("order", "expected"),
    [
        ((ASK, 1, 99), ("market", 8, "E_CROSSED_SPREAD")),
        ((BID, 1, 101), ("market", 8, "E_CROSSED_SPREAD")),
        ((ASK, 0, 0), ("user", 8, "E_PRICE_0")),
        ((ASK, 0, 1), ("user", 9, "E_BASE_PARCELS_0")),
        ((BID, MAX_U64, 2), ("user", 10, "E_OVERFLOW_BASE")),
        ((ASK, 2, MAX_U64), ("user", 11, "E_OVERFLOW_QUOTE")),
        # These two cross as well, but collateral is checked first.
        ((ASK, DEPOSIT // PARCEL + 1, 1), ("user", 4, "E_NOT_ENOUGH_COLLATERAL")),
        ((BID, 1, DEPOSIT + 1), ("user", 4, "E_NOT_ENOUGH_COLLATERAL")),
    ],
)
def test_refused_limit_orders(venue, order, expected):
    venue.post("ace", BID, 1, 99)
    venue.post("ace", ASK, 1, 101)
    before = venue.book()
    assert aborted(venue.limit("bee", *order)) == expected
    assert (venue.book(), venue.balances("bee")) == (before, FULL)


def test_a_market_order_needs_all_that_it_might_spend(venue):
    for order in ((BUY, 1, DEPOSIT + 1), (SELL, DEPOSIT // PARCEL + 1)):
        assert aborted(venue.take("bee", *order)) == ("user", 4, "E_NOT_ENOUGH_COLLATERAL")
    assert venue.take("bee", SELL, MAX_U64).outcome.status == "ExecutionFailure"


def test_refused_cancellations(venue):
    order_id = venue.post("ace", ASK, 1, 100)
    assert aborted(venue.cancel("ace", BID, order_id)) == ("market", 5, "E_NO_SUCH_ORDER")
    assert aborted(venue.cancel("bee", ASK, order_id)) == ("market", 6, "E_INVALID_USER")
    elsewhere = venue.call("ace", "market::cancel_limit_order_user", "bee", ASK, order_id)
    assert aborted(elsewhere) == ("market", 4, "E_NO_ORDER_BOOK")
    assert venue.depth(ASK) == [(100, 1)]


def test_only_available_collateral_can_be_withdrawn(venue):
    venue.post("ace", BID, 1, 100)
    refused = venue.call("ace", "desk::withdraw", DEPOSIT - 99, coin=QUOTE)
    assert aborted(refused) == ("user", 4, "E_NOT_ENOUGH_COLLATERAL")
    venue.call("ace", "desk::withdraw", DEPOSIT - 100, coin=QUOTE).check()
    assert venue.chain.balance("ace", QUOTE) == DEPOSIT - 100
    assert (venue.balances("ace")[2:], venue.coins("ace")[1]) == ((100, 0), 100)
    stranger = venue.call("ace", "desk::deposit", 0, 1, coin=APT)
    assert aborted(stranger) == ("registry", 9, "E_NOT_IN_MARKET_PAIR")


@pytest.mark.parametrize(
    ("types", "code", "name"),
    [
        (f"{BASE}, {QUOTE}, {APT}", 3, "E_NOT_EXPONENT_TYPE"),
        (f"econia2::registry::E0, {QUOTE}, econia2::registry::E0", 4, "E_NOT_COIN_BASE"),
        (f"{BASE}, econia2::registry::E0, econia2::registry::E0", 5, "E_NOT_COIN_QUOTE"),
        (f"{BASE}, {BASE}, econia2::registry::E0", 6, "E_SAME_COIN_TYPE"),
        (MARKET, 7, "E_MARKET_EXISTS"),
    ],
)
def test_refused_markets(venue, types, code, name):
    receipt = venue.chain.submit("ace", f"econia2::market::register_market<{types}>")
    assert aborted(receipt) == ("registry", code, name)


def test_each_exponent_is_a_market_of_its_own(venue):
    for power in range(20):
        types = f"<{QUOTE}, {BASE}, econia2::registry::E{power}>"
        venue.chain.submit("ace", f"econia2::market::register_market{types}").check()
        book = venue.chain.resource("ace", f"econia2::market::OrderBook{types}")
        assert book["scale_factor"] == 10**power


def test_refused_market_accounts(venue):
    register = "user::register_market_account"
    unlisted = f"econia2::{register}<{BASE}, {QUOTE}, econia2::registry::E2>"
    assert aborted(venue.chain.submit("ace", unlisted, 0)) == ("user", 0, "E_NO_MARKET")
    assert aborted(venue.call("ace", register, 1)) == ("user", 1, "E_INVALID_CUSTODIAN_ID")
    assert aborted(venue.call("ace", register, 0)) == ("user", 2, "E_MARKET_ACCOUNT_REGISTERED")
    assert aborted(venue.take("cad", SELL, 1)) == ("user", 3, "E_NO_MARKET_ACCOUNT")
    assert aborted(venue.limit("cad", ASK, 1, 1)) == ("user", 7, "E_NO_MARKET_ACCOUNTS")
    with pytest.raises(Failure, match="E_NO_MARKET_ACCOUNT"):
        venue.balances("cad")


def test_it_is_initialized_once_and_by_its_own_account(venue):
    init = "econia2::init::init_econia"
    assert aborted(venue.chain.submit("ace", init)) == ("init", 0, "E_NOT_ECONIA")
    assert aborted(venue.chain.submit("econia2", init)) == ("registry", 1, "E_REGISTRY_EXISTS")


@pytest.fixture
def managed(venue):
    """Cad is custodian 1, and looks after a market account of dee. Bee is custodian 2."""
    for name in ("cad", "bee"):
        venue.chain.submit(name, "econia2::desk::become_custodian").check()
    venue.join("dee", custodian=1)
    return venue


def test_a_custodian_places_cancels_and_withdraws_for_a_user(managed):
    assert managed.chain.view("econia2::desk::custodian_id", "cad") == 1
    managed.call("cad", "desk::custodian_limit", "dee", "cad", ASK, 5, 100).check()
    (order,) = managed.orders(ASK)
    assert (order["user"], order["custodian_id"]) == (managed.chain.address("dee"), 1)
    managed.take("ace", BUY, 2).check()
    managed.call("cad", "desk::custodian_cancel", "dee", "cad", ASK, order["order_id"]).check()
    managed.post("ace", BID, 1, 90)
    managed.call("cad", "desk::custodian_market", "dee", "cad", SELL, 1, 0).check()
    managed.call("cad", "desk::custodian_withdraw", "dee", 290, coin=QUOTE).check()
    assert managed.balances("dee", 1) == settled(-3 * PARCEL, 0)
    assert managed.chain.balance("dee", QUOTE) == 290


def test_nobody_else_can_act_on_a_managed_account(managed):
    managed.call("cad", "desk::custodian_limit", "dee", "cad", ASK, 5, 100).check()
    order = "cad", ASK, managed.orders(ASK)[0]["order_id"]
    wrong, missing = ("market", 7, "E_INVALID_CUSTODIAN"), ("user", 3, "E_NO_MARKET_ACCOUNT")
    assert aborted(managed.cancel("dee", *order[1:])) == wrong
    assert aborted(managed.call("bee", "desk::custodian_cancel", "dee", *order)) == wrong
    assert aborted(managed.call("dee", "desk::withdraw", 1, coin=BASE)) == missing
    assert aborted(managed.call("bee", "desk::custodian_withdraw", "dee", 1, coin=BASE)) == missing
    assert aborted(managed.limit("dee", ASK, 1, 100)) == missing
    outsider = managed.call("ace", "desk::custodian_cancel", "dee", *order)
    assert aborted(outsider) == ("desk", 0, "E_NOT_CUSTODIAN")
    again = managed.chain.submit("cad", "econia2::desk::become_custodian")
    assert aborted(again) == ("desk", 1, "E_ALREADY_CUSTODIAN")
