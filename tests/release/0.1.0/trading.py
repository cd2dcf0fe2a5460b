"""The tests whose gas is in gas-snapshot.json."""

from move_emu.modules.econia.client import ASK, BUY


def test_a_buy(liquid_market, taker):
    assert taker.market_order(BUY, "25").fills


def test_an_ask_is_cancelled(liquid_market, maker):
    assert maker.cancel(maker.limit_order(ASK, "1", "11")).success
