"""Passive advance: an order that improves on its own side's best price, and never crosses."""

from move_emu.port import U64, U128, Address

from .. import avl_queue
from ..common import B, Q
from .orders import place_limit_order
from .structs import (
    ABORT,
    ASK,
    CRITICAL_HEIGHT,
    E_INVALID_PERCENT,
    NIL,
    PERCENT,
    PERCENT_100,
    POST_OR_ABORT,
    books_with,
    check_assets,
    module,
)


@module.inline
def _advanced_price(side: bool, start: U64, cross: U64, style: bool, amount: U64) -> U64:
    """Go `amount` ticks, or percent of the way, from `start` to one tick short of `cross`."""
    if side == ASK:
        furthest = cross + 1 if cross + 1 < start else start
    else:
        furthest = cross - 1 if cross - 1 > start else start
    if furthest == start:
        return start
    room = start - furthest if side == ASK else furthest - start
    if style == PERCENT:
        assert amount <= PERCENT_100, E_INVALID_PERCENT
        if amount == PERCENT_100:
            return furthest
        advance = room * amount // PERCENT_100
        return start - advance if side == ASK else start + advance
    if amount >= room:
        return furthest
    return start - amount if side == ASK else start + amount


@module.private
def place_limit_order_passive_advance(
    base_type: type[B],
    quote_type: type[Q],
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    advance_style: bool,
    amount: U64,
) -> U128:
    """The order ID, or NIL if a side that the price depends on is empty."""
    book = books_with(market_id).borrow(market_id)
    check_assets(base_type, quote_type, book)
    best_bid, best_ask = avl_queue.get_head_key(book.bids), avl_queue.get_head_key(book.asks)
    own, other = (best_ask, best_bid) if side == ASK else (best_bid, best_ask)
    if own.is_none():
        return NIL
    price = own.borrow()
    if amount != 0:
        if other.is_none():
            return NIL
        price = _advanced_price(side, price, other.borrow(), advance_style, amount)
    trader = owner, market_id, custodian_id, integrator
    order = *trader, side, size, price, POST_OR_ABORT, ABORT
    return place_limit_order(base_type, quote_type, *order, CRITICAL_HEIGHT)[0]
