import pytest

from move_emu.modules.econia.client import ASK, BID, EXAMPLE_USDC, Market

GOLD = "requote::gold::Gold"
REPLACE = f"requote::quotes::replace<{GOLD}, {EXAMPLE_USDC}>"


@pytest.fixture(scope="module")
def market(chain):
    return Market.open(
        chain, GOLD, EXAMPLE_USDC, size_precision="0.01", price_precision="0.01", min_size="0.1"
    )


@pytest.fixture(scope="module")
def ace(market):
    return market.fund("ace", base="10", quote="1000")


def replace(market, order, price):
    terms = order.side.value, order.id, order.posted.size, market.ticks(price)
    return market.chain.submit("ace", REPLACE, market.id, *terms)


def test_the_order_moves(chain, market, ace):
    replace(market, ace.limit_order(ASK, "1", "20"), "21").check()
    [order] = ace.open_orders()
    assert order.price == market.ticks("21")
    assert order.id == chain.view("requote::quotes::last_order_id", "ace")


def test_a_price_that_crosses_keeps_the_old_order(chain, market, ace):
    bid, ask = ace.limit_order(BID, "1", "19"), ace.limit_order(ASK, "1", "20")
    with chain.expect_abort("market::E_POST_OR_ABORT_CROSSES_SPREAD"):
        replace(market, ask, "19")
    assert [order.id for order in ace.open_orders()] == [bid.id, ask.id]


def test_only_the_publisher_mints(chain, ace):
    chain.submit("requote", "requote::gold::mint", "ace", 5).check()
    with chain.expect_abort("E_NOT_ISSUER"):
        chain.submit("ace", "requote::gold::mint", "ace", 5)
    assert chain.balance("ace", GOLD) == 5
