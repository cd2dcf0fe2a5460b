"""Release 4.3's views of the book.

The plain ones pop every order that they list, and so reach the execution limit on a deep book.
The paginated ones walk it, and return the order IDs at which the next page starts.
"""

from collections.abc import Sequence

from move_emu.port import COPY, DROP, U64, U128, Address, Signer, Struct, u128, unpack

from ...framework.option import Option
from .. import avl_queue
from ..avl_queue import AVLqueue
from ..common import HI_64
from .order_ids import (
    get_order_id_avl_queue_access_key,
    get_posted_order_id_side,
    has_open_order,
    recorded_id,
)
from .structs import (
    ASK,
    BID,
    E_INVALID_MARKET_ORDER_ID,
    E_ORDER_PRICE_MISMATCH,
    NIL,
    Order,
    OrderBook,
    books_with,
    order_books,
    v4_3,
)


@v4_3.struct(COPY | DROP, immutable=True)
class OrderView(Struct):
    market_id: U64
    side: bool
    order_id: U128
    remaining_size: U64
    price: U64
    user: Address
    custodian_id: U64


@v4_3.struct(COPY | DROP, immutable=True)
class OrdersView(Struct):
    asks: Sequence[OrderView]
    bids: Sequence[OrderView]


@v4_3.struct(COPY | DROP, immutable=True)
class PriceLevel(Struct):
    price: U64
    size: U128


@v4_3.struct(COPY | DROP, immutable=True)
class PriceLevels(Struct):
    market_id: U64
    asks: Sequence[PriceLevel]
    bids: Sequence[PriceLevel]


@v4_3.public
def get_order_view_fields(view: OrderView) -> tuple[U64, bool, U128, U64, U64, Address, U64]:
    terms = view.side, view.order_id, view.remaining_size, view.price
    return view.market_id, *terms, view.user, view.custodian_id


@v4_3.public
def get_orders_view_fields(view: OrdersView) -> tuple[Sequence[OrderView], Sequence[OrderView]]:
    return view.asks, view.bids


@v4_3.public
def get_price_level_fields(level: PriceLevel) -> tuple[U64, U128]:
    return level.price, level.size


@v4_3.public
def get_price_levels_fields(
    levels: PriceLevels,
) -> tuple[U64, Sequence[PriceLevel], Sequence[PriceLevel]]:
    return levels.market_id, levels.asks, levels.bids


@v4_3.inline
def _view(order: Order, market_id: U64, side: bool, order_id: U128) -> OrderView:
    return OrderView(
        market_id, side, order_id, order.size, order.price, order.user, order.custodian_id
    )


@v4_3.view
def get_open_order(market_id: U64, order_id: U128) -> Option[OrderView]:
    if not has_open_order(market_id, order_id):
        return Option[OrderView].none()
    book, side = order_books().borrow(market_id), get_posted_order_id_side(order_id)
    orders = book.asks if side == ASK else book.bids
    order = avl_queue.borrow(orders, get_order_id_avl_queue_access_key(order_id))
    return Option[OrderView].some(_view(order, market_id, side, order_id))


@v4_3.private
def get_open_orders_for_side(
    market_id: U64, book: OrderBook, side: bool, most: U64
) -> list[OrderView]:
    orders = book.asks if side == ASK else book.bids
    views: list[OrderView] = []
    while len(views) < most and not avl_queue.is_empty(orders):
        order = unpack(avl_queue.pop_head(orders))
        views.append(
            _view(order, market_id, side, recorded_id(order, market_id, side).destroy_some())
        )
    return views


@v4_3.view
@v4_3.private
def get_open_orders(market_id: U64, n_asks_max: U64, n_bids_max: U64) -> OrdersView:
    book = books_with(market_id).borrow_mut(market_id)
    return OrdersView(
        get_open_orders_for_side(market_id, book, ASK, n_asks_max),
        get_open_orders_for_side(market_id, book, BID, n_bids_max),
    )


@v4_3.view
@v4_3.private
def get_open_orders_all(market_id: U64) -> OrdersView:
    return get_open_orders(market_id, HI_64, HI_64)


@v4_3.private
def get_price_levels_for_side(book: OrderBook, side: bool, most: U64) -> list[PriceLevel]:
    orders = book.asks if side == ASK else book.bids
    levels: list[PriceLevel] = []
    while len(levels) < most:
        best = avl_queue.get_head_key(orders)
        if not best.is_some():
            break
        price, size = best.destroy_some(), 0
        while not avl_queue.is_empty(orders) and avl_queue.get_head_key(orders).contains(price):
            order = unpack(avl_queue.pop_head(orders))
            assert order.price == price, E_ORDER_PRICE_MISMATCH
            size = u128(size + order.size)
        levels.append(PriceLevel(price, size))
    return levels


@v4_3.view
@v4_3.private
def get_price_levels(market_id: U64, n_ask_levels_max: U64, n_bid_levels_max: U64) -> PriceLevels:
    book = books_with(market_id).borrow_mut(market_id)
    return PriceLevels(
        market_id,
        get_price_levels_for_side(book, ASK, n_ask_levels_max),
        get_price_levels_for_side(book, BID, n_bid_levels_max),
    )


@v4_3.view
@v4_3.private
def get_price_levels_all(market_id: U64) -> PriceLevels:
    return get_price_levels(market_id, HI_64, HI_64)


@v4_3.private
def verify_pagination_order_ids(market_id: U64, ask_id: U128, bid_id: U128) -> None:
    if ask_id != NIL:
        assert has_open_order(market_id, ask_id), E_INVALID_MARKET_ORDER_ID
        assert get_posted_order_id_side(ask_id) == ASK, E_INVALID_MARKET_ORDER_ID
    if bid_id != NIL:
        assert has_open_order(market_id, bid_id), E_INVALID_MARKET_ORDER_ID
        assert get_posted_order_id_side(bid_id) == BID, E_INVALID_MARKET_ORDER_ID


@v4_3.inline
def _page_start(orders: AVLqueue[Order], market_id: U64, side: bool, order_id: U128) -> U64:
    if order_id == NIL:
        order_id = recorded_id(avl_queue.borrow_head(orders), market_id, side).destroy_some()
    return get_order_id_avl_queue_access_key(order_id)


@v4_3.inline
def _next_page(orders: AVLqueue[Order], market_id: U64, side: bool, cursor: U64) -> U128:
    if cursor == NIL:
        return NIL
    return recorded_id(avl_queue.borrow(orders, cursor), market_id, side).destroy_some()


@v4_3.private
def get_open_orders_for_side_paginated(
    book: OrderBook, market_id: U64, side: bool, most: U64, start_id: U128
) -> tuple[list[OrderView], U128]:
    orders = book.asks if side == ASK else book.bids
    if avl_queue.is_empty(orders) or most == 0:
        return [], NIL
    cursor, views = _page_start(orders, market_id, side, start_id), []
    for _ in range(most):
        order = avl_queue.borrow(orders, cursor)
        views.append(
            _view(order, market_id, side, recorded_id(order, market_id, side).destroy_some())
        )
        cursor = avl_queue.next_list_node_id_in_access_key(orders, cursor)
        if cursor == NIL:
            break
    return views, _next_page(orders, market_id, side, cursor)


@v4_3.private
def get_price_levels_for_side_paginated(
    book: OrderBook, market_id: U64, side: bool, most: U64, start_id: U128
) -> tuple[list[PriceLevel], U128]:
    """`most` counts orders, so a level may be split between two pages."""
    orders = book.asks if side == ASK else book.bids
    if avl_queue.is_empty(orders) or most == 0:
        return [], NIL
    cursor, levels = _page_start(orders, market_id, side, start_id), []
    price, size = avl_queue.borrow(orders, cursor).price, 0
    for _ in range(most):
        order = avl_queue.borrow(orders, cursor)
        if order.price != price:
            levels.append(PriceLevel(price, size))
            price, size = order.price, 0
        size = u128(size + order.size)
        cursor = avl_queue.next_list_node_id_in_access_key(orders, cursor)
        if cursor == NIL:
            break
    levels.append(PriceLevel(price, size))
    return levels, _next_page(orders, market_id, side, cursor)


@v4_3.view
def get_open_orders_paginated(
    market_id: U64,
    n_asks_to_index_max: U64,
    n_bids_to_index_max: U64,
    starting_ask_order_id: U128,
    starting_bid_order_id: U128,
) -> tuple[OrdersView, U128, U128]:
    verify_pagination_order_ids(market_id, starting_ask_order_id, starting_bid_order_id)
    book = books_with(market_id).borrow(market_id)
    asks, next_ask = get_open_orders_for_side_paginated(
        book, market_id, ASK, n_asks_to_index_max, starting_ask_order_id
    )
    bids, next_bid = get_open_orders_for_side_paginated(
        book, market_id, BID, n_bids_to_index_max, starting_bid_order_id
    )
    return OrdersView(asks, bids), next_ask, next_bid


@v4_3.view
def get_price_levels_paginated(
    market_id: U64,
    n_asks_to_index_max: U64,
    n_bids_to_index_max: U64,
    starting_ask_order_id: U128,
    starting_bid_order_id: U128,
) -> tuple[PriceLevels, U128, U128]:
    verify_pagination_order_ids(market_id, starting_ask_order_id, starting_bid_order_id)
    book = books_with(market_id).borrow(market_id)
    asks, next_ask = get_price_levels_for_side_paginated(
        book, market_id, ASK, n_asks_to_index_max, starting_ask_order_id
    )
    bids, next_bid = get_price_levels_for_side_paginated(
        book, market_id, BID, n_bids_to_index_max, starting_bid_order_id
    )
    return PriceLevels(market_id, asks, bids), next_ask, next_bid


@v4_3.entry
def index_orders_sdk(account: Signer, market_id: U64) -> None:
    """Does nothing. An upgrade cannot remove an entry function, and the views replace this one."""
