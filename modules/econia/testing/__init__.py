"""A pytest plugin of ready Econia markets. See docs/testing.md.

pytest loads it in every project, so the client is imported only by the fixtures.
"""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from move_emu import Chain

    from ..client import Market, Trader

_FUNDS = {"base": "1_000_000", "quote": "10_000_000"}
_MID_PRICE = 10_000
_LEVELS = 10
_LEVEL_GAP = 10


@pytest.fixture(scope="session")
def market(chain: "Chain") -> "Market":
    """An empty eAPT/eUSDC market: sizes and prices in steps of 0.001, and a minimum size of 0.1."""
    from ..client import EXAMPLE_APT, EXAMPLE_USDC, Market

    return Market.open(
        chain,
        EXAMPLE_APT,
        EXAMPLE_USDC,
        size_precision="0.001",
        price_precision="0.001",
        min_size="0.1",
    )


@pytest.fixture(scope="session")
def maker(market: "Market") -> "Trader":
    """The account `maker`, with 1,000,000 eAPT and 10,000,000 eUSDC on `market`."""
    return market.fund("maker", **_FUNDS)


@pytest.fixture(scope="session")
def taker(market: "Market") -> "Trader":
    """The account `taker`, with the same funds as `maker`."""
    return market.fund("taker", **_FUNDS)


@pytest.fixture(scope="session")
def liquid_market(market: "Market", maker: "Trader") -> "Market":
    """`market`, where `maker` bids 9.99 to 9.90 and asks 10.01 to 10.10, for 10 eAPT a level."""
    from ..client import ASK, BID, Ticks

    for level in range(1, _LEVELS + 1):
        maker.limit_order(BID, "10", Ticks(_MID_PRICE - level * _LEVEL_GAP))
        maker.limit_order(ASK, "10", Ticks(_MID_PRICE + level * _LEVEL_GAP))
    return market
