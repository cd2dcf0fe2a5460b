"""Opening a market: a registry entry, an order book and a fee store."""

from move_emu.port import U64, Signer, borrow_global, copy, move_to

from ...framework import account, coin, string
from ...framework.coin import Coin
from ...framework.signer import address_of
from ...framework.type_info import type_of
from .. import avl_queue, incentives, registry, resource_account
from ..common import B, Q, U
from ..registry import GenericAsset, UnderwriterCapability
from ..tablist import Tablist
from .structs import (
    ASCENDING,
    DESCENDING,
    NO_UNDERWRITER,
    MakerEvent,
    Order,
    OrderBook,
    OrderBooks,
    TakerEvent,
    module,
)


@module.private
def init_module(econia: Signer) -> None:
    move_to(resource_account.get_signer(), OrderBooks(Tablist[U64, OrderBook].new()))


@module.private
def register_market(
    base_type: type[B],
    quote_type: type[Q],
    market_id: U64,
    name: str,
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
    underwriter_id: U64,
) -> U64:
    """The book's two handles take the resource account's next two creation numbers."""
    holder = resource_account.get_signer()
    books = borrow_global(OrderBooks, address_of(holder)).map
    book = OrderBook(
        type_of(base_type),
        name,
        type_of(quote_type),
        lot_size,
        tick_size,
        min_size,
        underwriter_id,
        asks=avl_queue.new(Order, ASCENDING, 0, 0),
        bids=avl_queue.new(Order, DESCENDING, 0, 0),
        counter=0,
        maker_events=account.new_event_handle(MakerEvent, holder),
        taker_events=account.new_event_handle(TakerEvent, holder),
    )
    books.add(market_id, book)
    incentives.register_econia_fee_store_entry(quote_type, market_id)
    return market_id


@module.public
def register_market_base_coin(
    base_type: type[B],
    quote_type: type[Q],
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
    utility_coins: Coin[U],
) -> U64:
    sizes = lot_size, tick_size, min_size
    market_id = registry.register_market_base_coin_internal(
        base_type, quote_type, *sizes, utility_coins
    )
    return register_market(
        base_type, quote_type, market_id, string.utf8(b""), *sizes, NO_UNDERWRITER
    )


@module.entry
def register_market_base_coin_from_coinstore(
    base_type: type[B],
    quote_type: type[Q],
    utility_type: type[U],
    user: Signer,
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
) -> None:
    payment = coin.withdraw(utility_type, user, incentives.get_market_registration_fee())
    register_market_base_coin(base_type, quote_type, lot_size, tick_size, min_size, payment)


@module.public
def register_market_base_generic(
    quote_type: type[Q],
    base_name_generic: str,
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
    utility_coins: Coin[U],
    underwriter: UnderwriterCapability,
) -> U64:
    sizes = lot_size, tick_size, min_size
    market_id = registry.register_market_base_generic_internal(
        quote_type, copy(base_name_generic), *sizes, underwriter, utility_coins
    )
    underwriter_id = registry.get_underwriter_id(underwriter)
    return register_market(
        GenericAsset, quote_type, market_id, base_name_generic, *sizes, underwriter_id
    )
