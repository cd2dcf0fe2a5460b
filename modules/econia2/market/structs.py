"""The stored structs and the constants of `econia2::market`."""

from typing import Generic

from move_emu.port import KEY, STORE, U64, U128, Address, Module, Struct, borrow_global, exists

from ..capability import EconiaCapability
from ..common import ASK, B, E, Q
from ..critbit import CritBitTree

module = Module("econia2", "market", friends=("desk",))

E_BOOK_EXISTS = 0
E_NOT_ECONIA = 1
E_ECONIA_CAPABILITY_STORE_EXISTS = 2
E_NO_ECONIA_CAPABILITY_STORE = 3
E_NO_ORDER_BOOK = 4
E_NO_SUCH_ORDER = 5
E_INVALID_USER = 6
E_INVALID_CUSTODIAN = 7
E_CROSSED_SPREAD = 8

BUY, SELL = True, False
MAX_BID_DEFAULT = 0
MIN_ASK_DEFAULT = 2**128 - 1


@module.struct(KEY)
class EconiaCapabilityStore(Struct):
    econia_capability: EconiaCapability


@module.struct(STORE)
class Order(Struct):
    base_parcels: U64
    user: Address
    custodian_id: U64


@module.struct(KEY)
class OrderBook(Struct, Generic[B, Q, E]):
    """`min_ask` and `max_bid` are the IDs of the *spread makers*: the best order of each side."""

    scale_factor: U64
    asks: CritBitTree[Order]
    bids: CritBitTree[Order]
    min_ask: U128
    max_bid: U128
    counter: U64


@module.inline
def order_book(
    base: type[B], quote: type[Q], exponent: type[E], host: Address
) -> OrderBook[B, Q, E]:
    assert exists(OrderBook[B, Q, E], host), E_NO_ORDER_BOOK
    return borrow_global(OrderBook[B, Q, E], host)


@module.friend
def borrow_orders(
    base: type[B], quote: type[Q], exponent: type[E], host: Address, side: bool
) -> CritBitTree[Order]:
    """Not in the original: one side of a book, for `desk` to list."""
    book = order_book(base, quote, exponent, host)
    return book.asks if side == ASK else book.bids


@module.friend
def order_fields(order: Order) -> tuple[U64, Address, U64]:
    """Not in the original either."""
    return order.base_parcels, order.user, order.custodian_id
