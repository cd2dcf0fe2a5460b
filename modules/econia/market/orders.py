"""Limit and market orders in release 4.3, and the steps of them that 4.0 shares."""

from move_emu.port import U8, U64, U128, Address, u128

from ...framework.coin import Coin
from ...framework.option import Option
from .. import avl_queue, user
from ..common import HI_64, B, Q
from ..user.events import FillEvent
from ..user.structs import (
    CANCEL_REASON_IMMEDIATE_OR_CANCEL,
    CANCEL_REASON_MAX_QUOTE_TRADED,
    CANCEL_REASON_SELF_MATCH_TAKER,
)
from .matching import evict, match, range_check_trade, taker_cancel_reason
from .structs import (
    ASK,
    BUY,
    E_FILL_OR_ABORT_NOT_CROSS_SPREAD,
    E_INVALID_RESTRICTION,
    E_POST_OR_ABORT_CROSSES_SPREAD,
    E_PRICE_0,
    E_PRICE_TIME_PRIORITY_TOO_LOW,
    E_PRICE_TOO_HIGH,
    E_SIZE_BASE_OVERFLOW,
    E_SIZE_PRICE_QUOTE_OVERFLOW,
    E_SIZE_PRICE_TICKS_OVERFLOW,
    E_SIZE_TOO_SMALL,
    FILL_OR_ABORT,
    HI_PRICE,
    IMMEDIATE_OR_CANCEL,
    N_RESTRICTIONS,
    NIL,
    POST_OR_ABORT,
    SELL,
    SHIFT_COUNTER,
    Order,
    OrderBook,
    check_assets,
    module,
    order_books,
    v4_3,
)

Trader = tuple[Address, U64, U64]
"""A market account: its owner, market ID and custodian ID."""
Room = tuple[U64, U64, U64, U64]
"""What a trader has to trade with: base available and ceiling, quote available and ceiling."""
Bounds = tuple[U64, U64, U64, U64]
"""The least and most base to trade, then the least and most quote."""


@module.inline
def prepare_order(
    base_type: type[B], quote_type: type[Q], trader: Trader, size: U64
) -> tuple[OrderBook, Room]:
    counts = user.get_asset_counts_internal(*trader)
    book = order_books().borrow_mut(trader[1])
    check_assets(base_type, quote_type, book)
    assert size >= book.min_size, E_SIZE_TOO_SMALL
    return book, (counts[1], counts[2], counts[4], counts[5])


@module.inline
def crosses_spread(book: OrderBook, side: bool, price: U64) -> bool:
    return not avl_queue.would_update_head(book.bids if side == ASK else book.asks, price)


@module.inline
def prepare_limit_order(
    base_type: type[B],
    quote_type: type[Q],
    trader: Trader,
    side: bool,
    size: U64,
    price: U64,
    restriction: U8,
) -> tuple[OrderBook, bool, Bounds]:
    """Check a limit order. Returns its book, whether it crosses the spread, and its bounds."""
    assert restriction <= N_RESTRICTIONS, E_INVALID_RESTRICTION
    assert price != 0, E_PRICE_0
    assert price <= HI_PRICE, E_PRICE_TOO_HIGH
    book, room = prepare_order(base_type, quote_type, trader, size)
    crosses = crosses_spread(book, side, price)
    assert restriction != FILL_OR_ABORT or crosses, E_FILL_OR_ABORT_NOT_CROSS_SPREAD
    assert restriction != POST_OR_ABORT or not crosses, E_POST_OR_ABORT_CROSSES_SPREAD
    base, ticks = u128(size * book.lot_size), u128(size * price)
    assert base <= HI_64, E_SIZE_BASE_OVERFLOW
    assert ticks <= HI_64, E_SIZE_PRICE_TICKS_OVERFLOW
    quote = u128(ticks * book.tick_size)
    assert quote <= HI_64, E_SIZE_PRICE_QUOTE_OVERFLOW
    if crosses:
        # A taker trades at the makers' prices and pays fees, so only its account bounds the quote.
        quote = HI_64 - room[3] if side == ASK else room[2]
    bounds = base if restriction == FILL_OR_ABORT else 0, base, 0, quote
    range_check_trade(SELL if side == ASK else BUY, *bounds, *room)
    return book, crosses, bounds


@module.inline
def draw_assets(
    base_type: type[B],
    quote_type: type[Q],
    book: OrderBook,
    trader: Trader,
    direction: bool,
    bounds: Bounds,
) -> tuple[Option[Coin[B]], Coin[Q]]:
    """Take out of a market account the most that the trade might spend."""
    amounts = (0, bounds[3]) if direction == BUY else (bounds[1], 0)
    return user.withdraw_assets_internal(
        base_type, quote_type, *trader, *amounts, book.underwriter_id
    )


@module.inline
def return_assets(
    book: OrderBook,
    trader: Trader,
    direction: bool,
    max_base: U64,
    base_traded: U64,
    base_coins: Option[Coin[B]],
    quote_coins: Coin[Q],
) -> None:
    base = base_traded if direction == BUY else max_base - base_traded
    user.deposit_assets_internal(*trader, base, base_coins, quote_coins, book.underwriter_id)


@module.inline
def post(
    book: OrderBook, trader: Trader, side: bool, size: U64, price: U64, critical_height: U8
) -> tuple[U128, U64, Option[Order]]:
    """Rest an order under the book's present counter. Returns its ID, and what it evicted."""
    access_key = user.get_next_order_access_key_internal(*trader, side)
    order = Order(size, price, trader[0], trader[2], access_key)
    queue_key, evictee_key, evictee = avl_queue.insert_check_eviction(
        book.asks if side == ASK else book.bids, price, order, critical_height
    )
    assert queue_key != NIL, E_PRICE_TIME_PRIORITY_TOO_LOW
    order_id = book.counter << SHIFT_COUNTER | queue_key
    user.place_order_internal(*trader, side, size, price, order_id, access_key)
    return order_id, evictee_key, evictee


@v4_3.private
def place_limit_order(
    base_type: type[B],
    quote_type: type[Q],
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    price: U64,
    restriction: U8,
    self_match_behavior: U8,
    critical_height: U8,
) -> tuple[U128, U64, U64, U64]:
    """Fill what crosses the spread and post the rest. Returns the ID, base, quote and fees."""
    trader, direction = (owner, market_id, custodian_id), side
    book, crosses, bounds = prepare_limit_order(
        base_type, quote_type, trader, side, size, price, restriction
    )
    base, quote, fees, remaining = 0, 0, 0, size
    cancel_reason = Option[U8].none()
    fills: list[FillEvent] = []
    if crosses:
        coins = draw_assets(base_type, quote_type, book, trader, direction, bounds)
        taker = owner, custodian_id, integrator, direction
        base_coins, quote_coins, base, quote, fees, self_matched, _, _ = match(
            market_id, fills, book, *taker, *bounds, price, self_match_behavior, *coins
        )
        return_assets(book, trader, direction, bounds[1], base, base_coins, quote_coins)
        remaining = size - base // book.lot_size
        if self_matched:
            cancel_reason.fill(CANCEL_REASON_SELF_MATCH_TAKER)
        elif remaining > 0:
            if restriction == IMMEDIATE_OR_CANCEL:
                cancel_reason.fill(CANCEL_REASON_IMMEDIATE_OR_CANCEL)
            elif crosses_spread(book, side, price):
                cancel_reason.fill(CANCEL_REASON_MAX_QUOTE_TRADED)
    else:
        book.counter += 1
        if restriction == IMMEDIATE_OR_CANCEL:
            cancel_reason.fill(CANCEL_REASON_IMMEDIATE_OR_CANCEL)
    order_id = book.counter << SHIFT_COUNTER
    if cancel_reason.is_none() and remaining > 0:
        order_id, evictee_key, evictee = post(book, trader, side, remaining, price, critical_height)
        if evictee_key == NIL:
            evictee.destroy_none()
        else:
            evict(market_id, side, evictee.destroy_some())
    terms = side, size, price, restriction, self_match_behavior, remaining
    user.emit_limit_order_events_internal(
        market_id, owner, custodian_id, integrator, *terms, order_id, fills, cancel_reason
    )
    return order_id, base, quote, fees


@module.inline
def market_order_bounds(direction: bool, max_base: U64, room: Room) -> tuple[Bounds, U64]:
    """A market order's bounds, and its limit price, which is no limit."""
    max_quote, limit_price = (room[2], HI_PRICE) if direction == BUY else (HI_64 - room[3], 0)
    range_check_trade(direction, 0, max_base, 0, max_quote, *room)
    return (0, max_base, 0, max_quote), limit_price


@v4_3.private
def place_market_order(
    base_type: type[B],
    quote_type: type[Q],
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    integrator: Address,
    direction: bool,
    size: U64,
    self_match_behavior: U8,
) -> tuple[U64, U64, U64]:
    """Returns the base traded, quote traded and fees."""
    trader = owner, market_id, custodian_id
    book, room = prepare_order(base_type, quote_type, trader, size)
    max_base = u128(size * book.lot_size)
    assert max_base <= HI_64, E_SIZE_BASE_OVERFLOW
    bounds, limit_price = market_order_bounds(direction, max_base, room)
    coins = draw_assets(base_type, quote_type, book, trader, direction, bounds)
    taker = owner, custodian_id, integrator, direction
    fills: list[FillEvent] = []
    base_coins, quote_coins, base, quote, fees, self_matched, emptied, _ = match(
        market_id, fills, book, *taker, *bounds, limit_price, self_match_behavior, *coins
    )
    return_assets(book, trader, direction, max_base, base, base_coins, quote_coins)
    cancel_reason = taker_cancel_reason(book, max_base - base, self_matched, emptied, False)
    order_id = book.counter << SHIFT_COUNTER
    user.emit_market_order_events_internal(
        market_id, *taker, size, self_match_behavior, order_id, fills, cancel_reason
    )
    return base, quote, fees
