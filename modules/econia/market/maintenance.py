"""Cancelling and resizing resting orders."""

from move_emu.port import U64, U128, Address, Signer, unpack

from ...framework.signer import address_of
from .. import avl_queue, registry
from .. import user as users
from ..common import HI_64
from ..registry import CustodianCapability
from ..user.structs import CANCEL_REASON_MANUAL_CANCEL
from .structs import (
    ASK,
    E_INVALID_CUSTODIAN,
    E_INVALID_MARKET_ORDER_ID,
    E_INVALID_USER,
    E_SIZE_CHANGE_BELOW_MIN_SIZE,
    E_SIZE_CHANGE_INSERTION_ERROR,
    NO_CUSTODIAN,
    Order,
    OrderBook,
    books_with,
    module,
    v4_3,
)


@module.inline
def take_off_book(
    book: OrderBook, owner: Address, custodian_id: U64, side: bool, order_id: U128
) -> Order:
    orders, queue_key = book.asks if side == ASK else book.bids, order_id & HI_64
    assert avl_queue.contains_active_list_node_id(orders, queue_key), E_INVALID_MARKET_ORDER_ID
    order = unpack(avl_queue.remove(orders, queue_key))
    assert order.user == owner, E_INVALID_USER
    assert order.custodian_id == custodian_id, E_INVALID_CUSTODIAN
    return order


@v4_3.private
def cancel_order(
    owner: Address, market_id: U64, custodian_id: U64, side: bool, order_id: U128
) -> None:
    book = books_with(market_id).borrow_mut(market_id)
    order = take_off_book(book, owner, custodian_id, side, order_id)
    terms = side, order.size, order.price, order.order_access_key
    users.cancel_order_internal(
        owner, market_id, custodian_id, *terms, order_id, CANCEL_REASON_MANUAL_CANCEL
    )


@module.private
def cancel_all_orders(owner: Address, market_id: U64, custodian_id: U64, side: bool) -> None:
    for order_id in users.get_active_market_order_ids_internal(
        owner, market_id, custodian_id, side
    ):
        cancel_order(owner, market_id, custodian_id, side, order_id)


@module.inline
def resize(
    book: OrderBook,
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    order_id: U128,
    new_size: U64,
) -> U64:
    """An order that grows goes to the back of its price level. Returns its price."""
    orders, queue_key = book.asks if side == ASK else book.bids, order_id & HI_64
    assert avl_queue.contains_active_list_node_id(orders, queue_key), E_INVALID_MARKET_ORDER_ID
    at_back = avl_queue.is_local_tail(orders, queue_key)
    order = avl_queue.borrow_mut(orders, queue_key)
    assert order.user == owner, E_INVALID_USER
    assert order.custodian_id == custodian_id, E_INVALID_CUSTODIAN
    terms = side, order.size, new_size, order.price, order.order_access_key
    users.change_order_size_internal(owner, market_id, custodian_id, *terms, order_id)
    price = avl_queue.get_access_key_insertion_key(queue_key)
    if new_size < order.size or at_back:
        order.size = new_size
    else:
        order = avl_queue.remove(orders, queue_key)
        order.size = new_size
        # The node just freed is the next to be used, so the order keeps its ID.
        assert avl_queue.insert(orders, price, order) == queue_key, E_SIZE_CHANGE_INSERTION_ERROR
    return price


@v4_3.private
def change_order_size(
    owner: Address, market_id: U64, custodian_id: U64, side: bool, order_id: U128, new_size: U64
) -> None:
    book = books_with(market_id).borrow_mut(market_id)
    assert new_size >= book.min_size, E_SIZE_CHANGE_BELOW_MIN_SIZE
    resize(book, owner, market_id, custodian_id, side, order_id, new_size)


@module.entry
def cancel_order_user(user: Signer, market_id: U64, side: bool, market_order_id: U128) -> None:
    cancel_order(address_of(user), market_id, NO_CUSTODIAN, side, market_order_id)


@module.entry
def cancel_all_orders_user(user: Signer, market_id: U64, side: bool) -> None:
    cancel_all_orders(address_of(user), market_id, NO_CUSTODIAN, side)


@module.entry
def change_order_size_user(
    user: Signer, market_id: U64, side: bool, market_order_id: U128, new_size: U64
) -> None:
    change_order_size(address_of(user), market_id, NO_CUSTODIAN, side, market_order_id, new_size)


@module.public
def cancel_order_custodian(
    owner: Address,
    market_id: U64,
    side: bool,
    market_order_id: U128,
    custodian: CustodianCapability,
) -> None:
    cancel_order(owner, market_id, registry.get_custodian_id(custodian), side, market_order_id)


@module.public
def cancel_all_orders_custodian(
    owner: Address, market_id: U64, side: bool, custodian: CustodianCapability
) -> None:
    cancel_all_orders(owner, market_id, registry.get_custodian_id(custodian), side)


@module.public
def change_order_size_custodian(
    owner: Address,
    market_id: U64,
    side: bool,
    market_order_id: U128,
    new_size: U64,
    custodian: CustodianCapability,
) -> None:
    custodian_id = registry.get_custodian_id(custodian)
    change_order_size(owner, market_id, custodian_id, side, market_order_id, new_size)
