"""Hypothesis strategies for Econia orders. Their defaults suit the ready markets."""

from typing import Unpack

import attrs

from move_emu.chain import Terms
from move_emu.testing.extras import st

from ..client import Lots, Order, Restriction, SelfMatch, Side, Ticks, Trader

__all__ = ["LimitOrder", "MarketOrder", "limit_orders", "market_orders"]

_SIDES = st.sampled_from(Side)
_SIZES = st.integers(100, 30_000)
# The prices of `liquid_market` come up often, so that orders also meet at one level.
_PRICES = st.integers(985, 1015).map(lambda cents: cents * 10) | st.integers(9_850, 10_150)
_RESTRICTIONS = st.sampled_from([Restriction.NO_RESTRICTION, Restriction.IMMEDIATE_OR_CANCEL])
_SELF_MATCHES = st.sampled_from([each for each in SelfMatch if each is not SelfMatch.ABORT])


@attrs.frozen
class LimitOrder:
    side: Side
    size: Lots
    price: Ticks
    restriction: Restriction
    self_match: SelfMatch

    def place(self, trader: Trader, **terms: Unpack[Terms]) -> Order:
        order = self.side, self.size, self.price
        return trader.limit_order(
            *order, restriction=self.restriction, self_match=self.self_match, **terms
        )


@attrs.frozen
class MarketOrder:
    side: Side
    size: Lots
    self_match: SelfMatch

    def place(self, trader: Trader, **terms: Unpack[Terms]) -> Order:
        return trader.market_order(self.side, self.size, self_match=self.self_match, **terms)


def limit_orders(
    *,
    side: st.SearchStrategy[Side] = _SIDES,
    size: st.SearchStrategy[int] = _SIZES,
    price: st.SearchStrategy[int] = _PRICES,
    restriction: st.SearchStrategy[Restriction] = _RESTRICTIONS,
    self_match: st.SearchStrategy[SelfMatch] = _SELF_MATCHES,
) -> st.SearchStrategy[LimitOrder]:
    """`size` is in lots and `price` in ticks. By default, no rule is chosen that aborts."""
    return st.builds(LimitOrder, side, size.map(Lots), price.map(Ticks), restriction, self_match)


def market_orders(
    *,
    side: st.SearchStrategy[Side] = _SIDES,
    size: st.SearchStrategy[int] = _SIZES,
    self_match: st.SearchStrategy[SelfMatch] = _SELF_MATCHES,
) -> st.SearchStrategy[MarketOrder]:
    return st.builds(MarketOrder, side, size.map(Lots), self_match)
