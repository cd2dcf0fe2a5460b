"""Reading order IDs, and finding the order that one names."""

from move_emu.port import U64, U128

from ...framework.option import Option
from .. import avl_queue, user
from ..common import HI_64
from .structs import (
    ASK,
    BID,
    E_ORDER_DID_NOT_POST,
    HI_PRICE,
    NIL,
    SHIFT_COUNTER,
    Order,
    module,
    order_books,
    v4_0,
    v4_3,
)


@v4_3.view
def did_order_post(order_id: U128) -> bool:
    return order_id & HI_64 != NIL


@module.view
def get_market_order_id_counter(market_order_id: U128) -> U64:
    return market_order_id >> SHIFT_COUNTER


@v4_3.view
def get_market_order_id_price(market_order_id: U128) -> U64:
    assert did_order_post(market_order_id), E_ORDER_DID_NOT_POST
    return market_order_id & HI_PRICE


@v4_0.public
def get_market_order_id_price_(market_order_id: U128) -> U64:
    return market_order_id & HI_PRICE


@v4_3.private
def get_order_id_avl_queue_access_key(order_id: U128) -> U64:
    return order_id & HI_64


@v4_3.view
def get_posted_order_id_side(order_id: U128) -> bool:
    assert did_order_post(order_id), E_ORDER_DID_NOT_POST
    ascending = avl_queue.is_ascending_access_key(get_order_id_avl_queue_access_key(order_id))
    return ASK if ascending else BID


@v4_3.inline
def recorded_id(order: Order, market_id: U64, side: bool) -> Option[U128]:
    """The book does not keep an order's ID. Its owner's market account does."""
    return user.get_open_order_id_internal(
        order.user, market_id, order.custodian_id, side, order.order_access_key
    )


@v4_3.view
def has_open_order(market_id: U64, order_id: U128) -> bool:
    books = order_books()
    if not books.contains(market_id):
        return False
    book, side = books.borrow(market_id), get_posted_order_id_side(order_id)
    orders = book.asks if side == ASK else book.bids
    queue_key = get_order_id_avl_queue_access_key(order_id)
    if not avl_queue.contains_active_list_node_id(orders, queue_key):
        return False
    found = recorded_id(avl_queue.borrow(orders, queue_key), market_id, side)
    if found.is_none():
        return False
    return found.destroy_some() == order_id
