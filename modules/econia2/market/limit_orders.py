"""Placing and cancelling limit orders. A limit order only ever rests: it may not cross."""

from move_emu.port import U64, U128, Address, unpack

from .. import critbit
from .. import order_id as order_ids
from .. import user as users
from ..common import ASK, BID, B, E, Q
from .registration import get_econia_capability
from .structs import (
    E_CROSSED_SPREAD,
    E_INVALID_CUSTODIAN,
    E_INVALID_USER,
    E_NO_SUCH_ORDER,
    MAX_BID_DEFAULT,
    MIN_ASK_DEFAULT,
    Order,
    OrderBook,
    module,
    order_book,
)


@module.private
def get_serial_id(book: OrderBook[B, Q, E]) -> U64:
    serial_id = book.counter
    book.counter += 1
    return serial_id


@module.private
def place_limit_order(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    host: Address,
    custodian_id: U64,
    side: bool,
    base_parcels: U64,
    price: U64,
) -> None:
    book = order_book(base, quote, exponent, host)
    order_id = order_ids.order_id(price, get_serial_id(book), side)
    order = user, custodian_id, side, order_id, base_parcels, price
    users.add_order_internal(base, quote, exponent, *order, get_econia_capability())
    if side == ASK:
        assert price > order_ids.price(book.max_bid), E_CROSSED_SPREAD
        if order_id < book.min_ask:
            book.min_ask = order_id
    else:
        assert price < order_ids.price(book.min_ask), E_CROSSED_SPREAD
        if order_id > book.max_bid:
            book.max_bid = order_id
    orders = book.asks if side == ASK else book.bids
    critbit.insert(orders, order_id, Order(base_parcels, user, custodian_id))


@module.private
def cancel_limit_order(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    host: Address,
    custodian_id: U64,
    side: bool,
    order_id: U128,
) -> None:
    book = order_book(base, quote, exponent, host)
    orders = book.asks if side == ASK else book.bids
    assert critbit.has_key(orders, order_id), E_NO_SUCH_ORDER
    order = unpack(critbit.pop(orders, order_id))
    assert order.user == user, E_INVALID_USER
    assert order.custodian_id == custodian_id, E_INVALID_CUSTODIAN
    if side == ASK and order_id == book.min_ask:
        book.min_ask = MIN_ASK_DEFAULT if critbit.is_empty(orders) else critbit.min_key(orders)
    elif side == BID and order_id == book.max_bid:
        book.max_bid = MAX_BID_DEFAULT if critbit.is_empty(orders) else critbit.max_key(orders)
    permit = get_econia_capability()
    users.remove_order_internal(base, quote, exponent, user, custodian_id, side, order_id, permit)
