"""The matching engine of release 4.3, and the steps of it that 4.0 shares."""

from move_emu.port import U8, U64, Address, unpack

from ...framework.coin import Coin
from ...framework.option import Option
from .. import avl_queue, incentives, user
from ..avl_queue import AVLqueue
from ..common import HI_64, B, Q
from ..user.events import FillEvent
from ..user.structs import (
    CANCEL_REASON_EVICTION,
    CANCEL_REASON_MAX_QUOTE_TRADED,
    CANCEL_REASON_NOT_ENOUGH_LIQUIDITY,
    CANCEL_REASON_SELF_MATCH_MAKER,
    CANCEL_REASON_SELF_MATCH_TAKER,
    CANCEL_REASON_TOO_SMALL_TO_FILL_LOT,
    CANCEL_REASON_VIOLATED_LIMIT_PRICE,
)
from .structs import (
    ABORT,
    ASK,
    BID,
    BUY,
    CANCEL_BOTH,
    CANCEL_MAKER,
    CANCEL_TAKER,
    E_HEAD_KEY_PRICE_MISMATCH,
    E_INVALID_SELF_MATCH_BEHAVIOR,
    E_MAX_BASE_0,
    E_MAX_QUOTE_0,
    E_MIN_BASE_EXCEEDS_MAX,
    E_MIN_BASE_NOT_TRADED,
    E_MIN_QUOTE_EXCEEDS_MAX,
    E_MIN_QUOTE_NOT_TRADED,
    E_NOT_ENOUGH_ASSET_OUT,
    E_OVERFLOW_ASSET_IN,
    E_PRICE_TOO_HIGH,
    E_SELF_MATCH,
    HI_PRICE,
    NIL,
    SELL,
    SHIFT_COUNTER,
    Order,
    OrderBook,
    module,
    v4_3,
)


@module.private
def range_check_trade(
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    base_available: U64,
    base_ceiling: U64,
    quote_available: U64,
    quote_ceiling: U64,
) -> None:
    """The taker must have the most that it might give, and room for the most that it might get."""
    assert max_base > 0, E_MAX_BASE_0
    assert max_quote > 0, E_MAX_QUOTE_0
    assert min_base <= max_base, E_MIN_BASE_EXCEEDS_MAX
    assert min_quote <= max_quote, E_MIN_QUOTE_EXCEEDS_MAX
    if direction == BUY:
        fits, covered = max_base <= HI_64 - base_ceiling, max_quote <= quote_available
    else:
        fits, covered = max_quote <= HI_64 - quote_ceiling, max_base <= base_available
    assert fits, E_OVERFLOW_ASSET_IN
    assert covered, E_NOT_ENOUGH_ASSET_OUT


@module.inline
def is_beyond(direction: bool, price: U64, limit_price: U64) -> bool:
    return (direction == BUY and price > limit_price) or (direction == SELL and price < limit_price)


@module.inline
def head_order(orders: AVLqueue[Order], price: U64, lots: U64, ticks: U64) -> tuple[Order, U64]:
    """The best order, and the most lots that the taker can still take at its price."""
    affordable = ticks // price
    most = affordable if affordable < lots else lots
    order = avl_queue.borrow_head_mut(orders)
    assert order.price == price, E_HEAD_KEY_PRICE_MISMATCH
    return order, most


@module.inline
def self_match_cancels(behavior: U8) -> tuple[bool, bool]:
    """Whether to cancel the maker's order, and whether the taker's."""
    assert behavior != ABORT, E_SELF_MATCH
    if behavior == CANCEL_BOTH:
        return True, True
    if behavior == CANCEL_MAKER:
        return True, False
    assert behavior == CANCEL_TAKER, E_INVALID_SELF_MATCH_BEHAVIOR
    return False, True


@v4_3.inline
def evict(market_id: U64, side: bool, evictee: Order) -> None:
    order = unpack(evictee)
    terms = side, order.size, order.price, order.order_access_key
    user.cancel_order_internal(
        order.user, market_id, order.custodian_id, *terms, NIL, CANCEL_REASON_EVICTION
    )


@v4_3.private
def match(
    market_id: U64,
    fills: list[FillEvent],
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
) -> tuple[Option[Coin[B]], Coin[Q], U64, U64, U64, bool, bool, bool]:
    """Fill against the book, best price first, and add an event for each fill to `fills`.

    Returns the taker's coins; the base traded, quote traded and fees; and whether it stopped for
    a self match, an empty side, or the limit price.
    """
    assert limit_price <= HI_PRICE, E_PRICE_TOO_HIGH
    side, orders = (ASK, book.asks) if direction == BUY else (BID, book.bids)
    lot_size, tick_size = book.lot_size, book.tick_size
    divisor = incentives.get_taker_fee_divisor()
    max_ticks = incentives.calculate_max_quote_match(direction, divisor, max_quote) // tick_size
    max_lots = max_base // lot_size
    lots, ticks, fees = max_lots, max_ticks, 0
    cancel_taker = beyond_limit = False
    book.counter += 1
    taker_order = taker, custodian_id, book.counter << SHIFT_COUNTER
    while not avl_queue.is_empty(orders):
        price = avl_queue.get_head_key(orders).borrow()
        if is_beyond(direction, price, limit_price):
            beyond_limit = True
            break
        order, most = head_order(orders, price, lots, ticks)
        if order.size == 0:
            evict(market_id, side, avl_queue.pop_head(orders))
            continue
        size = most if most < order.size else order.size
        if size == 0:
            break
        maker = order.user, market_id, order.custodian_id, side
        if order.user == taker and order.custodian_id == custodian_id:
            cancel_maker, cancel_taker = self_match_cancels(self_match_behavior)
            if cancel_maker:
                reason = CANCEL_REASON_SELF_MATCH_MAKER
                terms = order.size, price, order.order_access_key
                order_id = user.cancel_order_internal(*maker, *terms, NIL, reason)
                unpack(avl_queue.remove(orders, order_id & HI_64))
            if cancel_taker:
                break
            continue
        complete, quote = size == order.size, size * price * tick_size
        lots -= size
        ticks -= size * price
        fill = order.order_access_key, order.size, size, complete
        base_coins, quote_coins, order_id = user.fill_order_internal(
            *maker, *fill, base_coins, quote_coins, size * lot_size, quote
        )
        fee, maker_order = quote // divisor, (order.user, order.custodian_id, order_id)
        fills.append(
            user.create_fill_event_internal(
                market_id, size, price, side, *maker_order, *taker_order, fee, len(fills)
            )
        )
        fees += fee
        if not complete:
            order.size -= size
            break
        unpack(avl_queue.remove(orders, order_id & HI_64))
        if lots == 0 or ticks == 0:
            break
    base, quote = (max_lots - lots) * lot_size, (max_ticks - ticks) * tick_size
    # Each fill's fee was rounded down, so assess the amount that yields exactly their sum.
    quote_coins, _ = incentives.assess_taker_fees(
        market_id, integrator, divisor, fees * divisor, quote_coins
    )
    quote = quote + fees if direction == BUY else quote - fees
    assert base >= min_base, E_MIN_BASE_NOT_TRADED
    assert quote >= min_quote, E_MIN_QUOTE_NOT_TRADED
    emptied = avl_queue.is_empty(orders)
    return base_coins, quote_coins, base, quote, fees, cancel_taker, emptied, beyond_limit


@v4_3.inline
def taker_cancel_reason(
    book: OrderBook, base_left: U64, self_matched: bool, emptied: bool, beyond_limit: bool
) -> Option[U8]:
    """Why a market order or swap ended short, if it did."""
    if self_matched:
        reason = CANCEL_REASON_SELF_MATCH_TAKER
    elif base_left == 0:
        return Option[U8].none()
    elif beyond_limit:
        reason = CANCEL_REASON_VIOLATED_LIMIT_PRICE
    elif emptied:
        reason = CANCEL_REASON_NOT_ENOUGH_LIQUIDITY
    elif base_left < book.lot_size:
        reason = CANCEL_REASON_TOO_SMALL_TO_FILL_LOT
    else:
        reason = CANCEL_REASON_MAX_QUOTE_TRADED
    return Option[U8].some(reason)
