"""Placing, cancelling, resizing and listing orders in release 4.0."""

from move_emu.port import U8, U64, U128, Address, Signer, exists, move_from, move_to, unpack

from ....framework import event
from ....framework.signer import address_of
from ... import avl_queue
from ...common import ECONIA, HI_64, B, Q
from ..maintenance import resize, take_off_book
from ..orders import (
    crosses_spread,
    draw_assets,
    market_order_bounds,
    post,
    prepare_limit_order,
    prepare_order,
    return_assets,
)
from ..structs import (
    BUY,
    CANCEL,
    CHANGE,
    E_NOT_SIMULATION_ACCOUNT,
    EVICT,
    IMMEDIATE_OR_CANCEL,
    NIL,
    PLACE,
    MakerEvent,
    Orders,
    books_with,
    order_books,
    v4_0,
)
from .matching import announce_end, close, match


@v4_0.private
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
    trader, direction = (owner, market_id, custodian_id), side
    book, crosses, bounds = prepare_limit_order(
        base_type, quote_type, trader, side, size, price, restriction
    )
    base = quote = fees = 0
    if crosses:
        coins = draw_assets(base_type, quote_type, book, trader, direction, bounds)
        taker = owner, custodian_id, integrator, direction
        base_coins, quote_coins, base, quote, fees, self_matched = match(
            market_id, book, *taker, *bounds, price, self_match_behavior, *coins
        )
        return_assets(book, trader, direction, bounds[1], base, base_coins, quote_coins)
        size = (
            0 if crosses_spread(book, side, price) or self_matched else size - base // book.lot_size
        )
    if restriction == IMMEDIATE_OR_CANCEL or size < book.min_size:
        return NIL, base, quote, fees
    order_id, evictee_key, evictee = post(book, trader, side, size, price, critical_height)
    book.counter += 1
    placed = MakerEvent(market_id, side, order_id, owner, custodian_id, PLACE, size, price)
    event.emit_event(book.maker_events, placed)
    if evictee_key == NIL:
        evictee.destroy_none()
    else:
        order = unpack(evictee.destroy_some())
        announce_end(book, market_id, side, order, close(market_id, side, order, NIL), EVICT)
    return order_id, base, quote, fees


@v4_0.private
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
    """A size that the account cannot cover is cut down, not refused."""
    trader = owner, market_id, custodian_id
    book, room = prepare_order(base_type, quote_type, trader, size)
    max_base = HI_64 - room[1] if direction == BUY else room[0]
    if size < max_base // book.lot_size:
        max_base = size * book.lot_size
    bounds, limit_price = market_order_bounds(direction, max_base, room)
    coins = draw_assets(base_type, quote_type, book, trader, direction, bounds)
    taker = owner, custodian_id, integrator, direction
    base_coins, quote_coins, base, quote, fees, _ = match(
        market_id, book, *taker, *bounds, limit_price, self_match_behavior, *coins
    )
    return_assets(book, trader, direction, max_base, base, base_coins, quote_coins)
    return base, quote, fees


@v4_0.private
def cancel_order(
    owner: Address, market_id: U64, custodian_id: U64, side: bool, order_id: U128
) -> None:
    book = books_with(market_id).borrow_mut(market_id)
    order = take_off_book(book, owner, custodian_id, side, order_id)
    close(market_id, side, order, order_id)
    announce_end(book, market_id, side, order, order_id, CANCEL)


@v4_0.private
def change_order_size(
    owner: Address, market_id: U64, custodian_id: U64, side: bool, order_id: U128, new_size: U64
) -> None:
    book = books_with(market_id).borrow_mut(market_id)
    price = resize(book, owner, market_id, custodian_id, side, order_id, new_size)
    changed = MakerEvent(market_id, side, order_id, owner, custodian_id, CHANGE, new_size, price)
    event.emit_event(book.maker_events, changed)


@v4_0.entry
def index_orders_sdk(account: Signer, market_id: U64) -> None:
    """Move a whole book into an `Orders` resource, for a client to read from the write set.

    That wrecks the book, so it needs Econia's own signature, and is meant only to be simulated.
    """
    assert address_of(account) == ECONIA, E_NOT_SIMULATION_ACCOUNT
    book = order_books().borrow_mut(market_id)
    if exists(Orders, ECONIA):
        earlier = unpack(move_from(Orders, ECONIA))
        for order in (*earlier.asks, *earlier.bids):
            unpack(order)
    asks, bids = [], []
    while not avl_queue.is_empty(book.asks):
        asks.append(avl_queue.pop_head(book.asks))
    while not avl_queue.is_empty(book.bids):
        bids.append(avl_queue.pop_head(book.bids))
    move_to(account, Orders(asks, bids))
