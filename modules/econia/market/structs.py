"""The stored structs and the constants of `econia::market`."""

from collections.abc import Sequence

from move_emu.port import (
    DROP,
    KEY,
    STORE,
    U8,
    U64,
    U128,
    Address,
    Module,
    Struct,
    borrow_global,
    copy,
    equal,
    setting,
)

from ...framework.event import EventHandle
from ...framework.type_info import TypeInfo, type_of
from .. import resource_account
from ..avl_queue import AVLqueue
from ..common import HI_64, B, Q
from ..releases import V4_0, V4_3
from ..tablist import Tablist

module = Module("econia", "market")
v4_0, v4_3 = module.only(V4_0), module.only(V4_3)

E_MAX_BASE_0 = 0
E_MAX_QUOTE_0 = 1
E_MIN_BASE_EXCEEDS_MAX = 2
E_MIN_QUOTE_EXCEEDS_MAX = 3
E_OVERFLOW_ASSET_IN = 4
E_NOT_ENOUGH_ASSET_OUT = 5
E_INVALID_MARKET_ID = 6
E_INVALID_BASE = 7
E_INVALID_QUOTE = 8
E_MIN_BASE_NOT_TRADED = 9
E_MIN_QUOTE_NOT_TRADED = 10
E_PRICE_0 = 11
E_PRICE_TOO_HIGH = 12
E_POST_OR_ABORT_CROSSES_SPREAD = 13
E_SIZE_TOO_SMALL = 14
E_SIZE_BASE_OVERFLOW = 15
E_SIZE_PRICE_TICKS_OVERFLOW = 16
E_SIZE_PRICE_QUOTE_OVERFLOW = 17
E_INVALID_RESTRICTION = 18
E_SELF_MATCH = 19
E_PRICE_TIME_PRIORITY_TOO_LOW = 20
E_INVALID_UNDERWRITER = 21
E_INVALID_MARKET_ORDER_ID = 22
E_INVALID_CUSTODIAN = 23
E_INVALID_USER = 24
E_FILL_OR_ABORT_NOT_CROSS_SPREAD = 25
E_HEAD_KEY_PRICE_MISMATCH = 26
E_NOT_SIMULATION_ACCOUNT = 27
E_INVALID_SELF_MATCH_BEHAVIOR = 28
E_INVALID_PERCENT = 29
E_SIZE_CHANGE_INSERTION_ERROR = 30
E_ORDER_DID_NOT_POST = 31
E_ORDER_PRICE_MISMATCH = 32
E_SIZE_CHANGE_BELOW_MIN_SIZE = 33

ASK, BID = True, False
SELL, BUY = True, False
ASCENDING, DESCENDING = True, False
PERCENT, TICKS = True, False

# Restrictions on a limit order.
NO_RESTRICTION, FILL_OR_ABORT, IMMEDIATE_OR_CANCEL, POST_OR_ABORT = range(4)
N_RESTRICTIONS = 3
# What to do when a taker meets its own order.
ABORT, CANCEL_BOTH, CANCEL_MAKER, CANCEL_TAKER = range(4)
# The types of release 4.0's `MakerEvent`.
CANCEL, CHANGE, EVICT, PLACE = range(4)

CRITICAL_HEIGHT = setting("critical_height", 18)
"""Above this height of a side's tree, each new order evicts the worst one."""
HI_PRICE = 2**32 - 1
MAX_POSSIBLE = HI_64
NIL = 0
NO_CUSTODIAN = 0
NO_UNDERWRITER = 0
NO_TAKER_ADDRESS = Address.parse("0x0")
PERCENT_100 = 100
SHIFT_COUNTER = 64

module.getters(bool, "ASK", "BID", "BUY", "SELL", "PERCENT", "TICKS")
module.getters(U8, "ABORT", "CANCEL_BOTH", "CANCEL_MAKER", "CANCEL_TAKER")
module.getters(U8, "NO_RESTRICTION", "FILL_OR_ABORT", "IMMEDIATE_OR_CANCEL", "POST_OR_ABORT")
module.getters(U64, "HI_PRICE", "MAX_POSSIBLE", "NO_CUSTODIAN", "NO_UNDERWRITER")


@module.struct(STORE)
class Order(Struct):
    size: U64
    price: U64
    user: Address
    custodian_id: U64
    order_access_key: U64
    """Its place in the market account."""


@module.struct(DROP | STORE)
class MakerEvent(Struct):
    """Only release 4.0 emits this, but every book has a handle for it."""

    market_id: U64
    side: bool
    market_order_id: U128
    user: Address
    custodian_id: U64
    type: U8
    size: U64
    price: U64


@module.struct(DROP | STORE)
class TakerEvent(Struct):
    """Likewise. It describes the maker's order that was filled."""

    market_id: U64
    side: bool
    market_order_id: U128
    maker: Address
    custodian_id: U64
    size: U64
    price: U64


@module.struct(STORE)
class OrderBook(Struct):
    base_type: TypeInfo
    base_name_generic: str
    quote_type: TypeInfo
    lot_size: U64
    tick_size: U64
    min_size: U64
    underwriter_id: U64
    asks: AVLqueue[Order]
    bids: AVLqueue[Order]
    counter: U64
    maker_events: EventHandle[MakerEvent]
    taker_events: EventHandle[TakerEvent]


@module.struct(KEY)
class OrderBooks(Struct):
    map: Tablist[U64, OrderBook]


@module.struct(KEY)
class Orders(Struct):
    """What release 4.0's `index_orders_sdk` leaves under the Econia account."""

    asks: Sequence[Order]
    bids: Sequence[Order]


@module.inline
def order_books() -> Tablist[U64, OrderBook]:
    return borrow_global(OrderBooks, resource_account.get_address()).map


@module.inline
def books_with(market_id: U64) -> Tablist[U64, OrderBook]:
    """The order books, once this market's is known to be among them."""
    books = borrow_global(OrderBooks, resource_account.get_address()).map
    assert books.contains(market_id), E_INVALID_MARKET_ID
    return books


@module.inline
def check_assets(base_type: type[B], quote_type: type[Q], book: OrderBook) -> None:
    assert equal(type_of(base_type), copy(book.base_type)), E_INVALID_BASE
    assert equal(type_of(quote_type), copy(book.quote_type)), E_INVALID_QUOTE
