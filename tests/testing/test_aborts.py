"""Expecting a failure by name."""

import pytest

from move_emu.modules.econia.client import ASK
from move_emu.testing import assert_aborted

TRANSFER = "0x1::aptos_account::transfer"


@pytest.fixture
def cancel(chain, maker):
    return lambda: chain.submit("maker", "econia::market::cancel_order_user", 99, True, 1)


@pytest.mark.parametrize(
    "reason",
    [
        "E_INVALID_MARKET_ID",
        "market::E_INVALID_MARKET_ID",
        "econia::market::E_INVALID_MARKET_ID",
        6,
    ],
)
def test_a_reason_may_be_spelled_in_several_ways(cancel, reason):
    assert_aborted(cancel(), reason)


@pytest.mark.parametrize("reason", ["E_PRICE_0", "user::E_INVALID_MARKET_ID", "MARKET_ID", "", 7])
def test_another_reason_fails(cancel, reason):
    with pytest.raises(AssertionError, match="failed with econia::market::E_INVALID_MARKET_ID"):
        assert_aborted(cancel(), reason)


def test_a_misspelt_constant_is_pointed_out(cancel):
    with pytest.raises(AssertionError, match="Did you mean E_INVALID_MARKET_ID"):
        assert_aborted(cancel(), "E_INVALID_MARKT_ID")


def test_a_block_may_fail_by_receipt_by_exception_or_in_a_view(chain, maker, cancel):
    version = chain.version
    with chain.expect_abort("E_INVALID_MARKET_ID"):
        maker.limit_order(ASK, "1", "10")
        cancel()
    with chain.expect_abort("E_SIZE_TOO_SMALL"):
        maker.limit_order(ASK, "0.001", "10")
    with chain.expect_abort("E_ORDER_DID_NOT_POST"):
        chain.view("econia::market::get_market_order_id_price", 0)
    with chain.expect_abort("SEQUENCE_NUMBER_TOO_NEW"):
        chain.simulate("maker", TRANSFER, "maker", 1, sequence_number=99)
    assert chain.version == version + 3


def test_a_block_must_fail_and_for_that_reason_first(chain, maker, cancel):
    expecting = chain.expect_abort
    with pytest.raises(AssertionError, match="nothing in the block"), expecting("E_PRICE_0"):
        pass
    with pytest.raises(AssertionError, match="it succeeded"), expecting("E_PRICE_0"):
        maker.limit_order(ASK, "1", "10")
    with pytest.raises(AssertionError, match="MARKET_ID"), expecting("E_SIZE_TOO_SMALL"):
        cancel()
        maker.limit_order(ASK, "0.001", "10")
    with pytest.raises(KeyError), expecting("E_INVALID_MARKET_ID"):
        cancel()
        raise KeyError
