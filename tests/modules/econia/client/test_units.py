"""The client's values remember their units, print briefly, and pass to `Chain`."""

import pytest

from move_emu import Chain, InputError
from move_emu.modules.econia.client import (
    ASK,
    BID,
    EXAMPLE_APT,
    EXAMPLE_USDC,
    Lots,
    Market,
    Restriction,
    SelfMatch,
    Subunits,
    Ticks,
    get_size_nominal,
)

PAIR = EXAMPLE_APT, EXAMPLE_USDC


@pytest.fixture
def market():
    return Market.register(Chain(), *PAIR, 10**7, 1000, 1)


@pytest.fixture
def ace(market):
    return market.fund("ace", base="10", quote="100")


def test_subunits_of_one_coin_do_not_pass_for_another(market, ace):
    ace.limit_order(ASK, "1", "7")
    bought = market.fund("bee", quote="100").limit_order(BID, "1", "7")
    for quote in (market.quote.subunits("1"), ace.balances().quote.total, bought.quote_traded):
        with pytest.raises(InputError, match="subunits of eUSDC, not in subunits of eAPT"):
            ace.withdraw(market.base, quote)
        with pytest.raises(InputError, match="subunits of eUSDC"):
            market.base.nominal(quote)
        assert ace.simulate.withdraw(market.quote, quote).success


def test_lots_and_ticks_pass_only_where_they_are_worth_the_same(market, ace):
    posted = ace.limit_order(ASK, "1", "7").posted
    coarse = Market.register(market.chain, *PAIR, 10**8, 1000, 1)
    alike = Market.register(market.chain, *PAIR, 10**7, 1000, 2)
    for size, price in ((posted.size, "7"), ("1", posted.price), (market.lots("1"), "7")):
        with pytest.raises(InputError, match="counts in"):
            coarse.trader("ace").limit_order(ASK, size, price)
    assert (alike.nominal(posted.size), alike.nominal(posted.price)) == (1, 7)


def test_a_count_of_the_wrong_kind_is_refused(market, ace):
    for sizes in ((Lots(1), 1, 1), (1, Ticks(1), 1), (1, 1, Subunits(1)), (market.tick_size, 1, 1)):
        with pytest.raises(InputError, match=" in "):
            Market.register(market.chain, *PAIR, *sizes)
    with pytest.raises(InputError, match="is in Subunits"):
        get_size_nominal(1, Lots(10), 8)
    with pytest.raises(InputError, match="percent is a whole number"):
        ace.passive_order(ASK, "1", percent=Ticks(5))


def test_the_clients_values_are_arguments_of_chain(market, ace):
    chain, rules = market.chain, (Restriction.POST_OR_ABORT, SelfMatch.ABORT)
    place = f"econia::market::place_limit_order_user_entry<{market.base}, {market.quote}>"
    for side, price in ((ASK, "8"), (BID, "7")):
        chain.submit(ace, place, 1, ace, side, Lots(1), market.ticks(price), *rules).check()
    assert [order.side for order in ace.open_orders()] == [ASK, BID]
    assert chain.balance(ace, market.base) == 0


def test_reprs_are_short(market, ace):
    ask = ace.limit_order(ASK, "2", "7.25")
    bid = market.fund("bee", quote="100").limit_order(BID, "1.5", "7.25")
    assert repr(ask) == "<Order 1: ASK, 20 lots posted at 725 ticks>"
    assert repr(ask.posted) == "<OpenOrder 1: ASK 20 lots at 725 ticks>"
    assert repr(bid.fills[0]) == "<Fill: 15 lots at 725 ticks, from ASK 1>"
    assert repr(bid.receipt) == f"<Receipt: Success, {bid.receipt.gas_used} gas units, 4 events>"
    assert repr(bid.receipt.events[2:]) == "[<FillEvent @0x935fb3 #4>, <FeeStatement>]"
