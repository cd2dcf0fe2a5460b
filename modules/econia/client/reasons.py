"""Why an order ended short in release 4.0, whose events do not say.

The answer is worked out from the order's terms and the book that it left, by release 4.3's rules.
"""

from typing import Literal

import attrs

from move_emu import Address

from ..common import HI_64
from . import storage
from .choices import BUY, CancelReason, Restriction, SelfMatch
from .listing import Listing
from .results import Order, taker_fee_divisor, ticks_traded


@attrs.frozen
class Request:
    """What a taker asked for. Amounts are in subunits, and `HI_64` means all that there is."""

    kind: Literal["limit", "market", "swap"]
    max_base: int
    max_quote: int = HI_64
    limit_price: int | None = None
    restriction: Restriction = Restriction.NO_RESTRICTION
    self_match: SelfMatch = SelfMatch.ABORT


def _can_pay(market: Listing, order: Order, max_quote: int, price: int) -> bool:
    """Whether the quote that is left would trade one more lot at `price`, with the fee."""
    divisor = taker_fee_divisor(market)
    matchable = divisor * max_quote // (divisor + 1 if order.side is BUY else divisor - 1)
    return matchable // market.tick_size - ticks_traded(order.fills) >= price


def cancel_reason(
    market: Listing, taker: Address, request: Request, funds: int, order: Order
) -> CancelReason | None:
    """`funds` is what the taker had before, of the asset that it gives."""
    buying, max_base, max_quote = order.side is BUY, request.max_base, request.max_quote
    if buying:
        max_quote = min(max_quote, funds)
    elif request.kind == "swap":
        max_base = min(max_base, funds)
    if order.posted or order.base_traded == max_base:
        return None
    lot_left = (max_base if buying else min(max_base, funds)) - order.base_traded >= market.lot_size
    best, limit = (
        storage.best_order(market.chain, market.id, order.side.opposite),
        request.limit_price,
    )
    crosses = best is not None and (
        limit is None or (best["price"] <= limit if buying else best["price"] >= limit)
    )
    if request.self_match == SelfMatch.CANCEL_BOTH and order.displaced:
        return CancelReason.SELF_MATCH_TAKER
    if request.self_match == SelfMatch.CANCEL_TAKER and best and crosses and lot_left:
        own = (best["user"], best["custodian_id"]) == (taker, 0)
        if own and _can_pay(market, order, max_quote, best["price"]):
            return CancelReason.SELF_MATCH_TAKER
    if request.restriction == Restriction.IMMEDIATE_OR_CANCEL:
        return CancelReason.IMMEDIATE_OR_CANCEL
    if request.kind == "limit":
        return CancelReason.MAX_QUOTE_TRADED if crosses else CancelReason.BELOW_MIN_SIZE
    if best is None:
        return CancelReason.NOT_ENOUGH_LIQUIDITY
    # Matching stops before it looks at the next price when a fill uses up the lots or the ticks.
    if not crosses and (not order.fills or (lot_left and _can_pay(market, order, max_quote, 1))):
        return CancelReason.VIOLATED_LIMIT_PRICE
    return CancelReason.MAX_QUOTE_TRADED if lot_left else CancelReason.TOO_SMALL_TO_FILL_LOT
