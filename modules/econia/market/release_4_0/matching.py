"""The matching engine of release 4.0."""

from move_emu.port import U8, U64, U128, Address, unpack

from ....framework import event
from ....framework.coin import Coin
from ....framework.option import Option
from ... import avl_queue, incentives, user
from ...common import HI_64, B, Q
from ...user.orders import cancel_order_internal_
from ..matching import head_order, is_beyond, self_match_cancels
from ..structs import (
    ASK,
    BID,
    BUY,
    CANCEL,
    E_MIN_BASE_NOT_TRADED,
    E_MIN_QUOTE_NOT_TRADED,
    E_PRICE_TOO_HIGH,
    HI_PRICE,
    NIL,
    MakerEvent,
    Order,
    OrderBook,
    TakerEvent,
    v4_0,
)


@v4_0.inline
def close(market_id: U64, side: bool, order: Order, order_id: U128) -> U128:
    """Close an order in its owner's market account. Returns its ID, which may be given as NIL."""
    terms = side, order.size, order.price, order.order_access_key
    return cancel_order_internal_(order.user, market_id, order.custodian_id, *terms, order_id)


@v4_0.inline
def announce_end(
    book: OrderBook, market_id: U64, side: bool, order: Order, order_id: U128, how: U8
) -> None:
    maker = order.user, order.custodian_id
    ended = MakerEvent(market_id, side, order_id, *maker, how, order.size, order.price)
    event.emit_event(book.maker_events, ended)


@v4_0.private
def match(
    market_id: U64,
    book: OrderBook,
    taker: Address,
    custodian_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    self_match_behavior: U8,
    base_coins: Option[Coin[B]],
    quote_coins: Coin[Q],
) -> tuple[Option[Coin[B]], Coin[Q], U64, U64, U64, bool]:
    """Returns the taker's coins, the base, quote and fees, and whether a self match ended it."""
    assert limit_price <= HI_PRICE, E_PRICE_TOO_HIGH
    side, orders = (ASK, book.asks) if direction == BUY else (BID, book.bids)
    divisor = incentives.get_taker_fee_divisor()
    max_ticks = (
        incentives.calculate_max_quote_match(direction, divisor, max_quote) // book.tick_size
    )
    max_lots = max_base // book.lot_size
    lots, ticks, cancel_taker = max_lots, max_ticks, False
    while not avl_queue.is_empty(orders):
        price = avl_queue.get_head_key(orders).borrow()
        if is_beyond(direction, price, limit_price):
            break
        order, most = head_order(orders, price, lots, ticks)
        size = most if most < order.size else order.size
        if size == 0:
            break
        if order.user == taker and order.custodian_id == custodian_id:
            cancel_maker, cancel_taker = self_match_cancels(self_match_behavior)
            if cancel_maker:
                order_id = close(market_id, side, order, NIL)
                removed = unpack(avl_queue.remove(orders, order_id & HI_64))
                announce_end(book, market_id, side, removed, order_id, CANCEL)
            if cancel_taker:
                break
            continue
        complete, maker = size == order.size, (order.user, market_id, order.custodian_id, side)
        lots -= size
        ticks -= size * price
        fill = order.order_access_key, order.size, size, complete
        amounts = size * book.lot_size, size * price * book.tick_size
        base_coins, quote_coins, order_id = user.fill_order_internal(
            *maker, *fill, base_coins, quote_coins, *amounts
        )
        taken = TakerEvent(market_id, side, order_id, order.user, order.custodian_id, size, price)
        event.emit_event(book.taker_events, taken)
        if not complete:
            order.size -= size
            break
        unpack(avl_queue.remove(orders, order_id & HI_64))
        if lots == 0 or ticks == 0:
            break
    base, quote = (max_lots - lots) * book.lot_size, (max_ticks - ticks) * book.tick_size
    quote_coins, fees = incentives.assess_taker_fees(
        market_id, integrator, divisor, quote, quote_coins
    )
    quote = quote + fees if direction == BUY else quote - fees
    assert base >= min_base, E_MIN_BASE_NOT_TRADED
    assert quote >= min_quote, E_MIN_QUOTE_NOT_TRADED
    return base_coins, quote_coins, base, quote, fees, cancel_taker
