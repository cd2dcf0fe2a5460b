"""Swaps in release 4.3: taking from the book with no market account."""

from move_emu.port import U64, Address, Signer, borrow_global

from ...framework import coin, event
from ...framework.coin import Coin
from ...framework.option import Option
from ...framework.signer import address_of
from .. import resource_account
from .. import user as users
from ..common import B, Q
from ..registry import GenericAsset, UnderwriterCapability
from ..user.events import CancelOrderEvent, FillEvent
from .matching import match, taker_cancel_reason
from .structs import (
    CANCEL_TAKER,
    NO_CUSTODIAN,
    NO_TAKER_ADDRESS,
    NO_UNDERWRITER,
    SHIFT_COUNTER,
    OrderBooks,
    module,
    v4_3,
)
from .swap_events import PlaceSwapOrderEvent, market_handles, swapper_handles
from .swap_funding import book_for_swap, fund_from_coins, fund_from_coinstores, fund_generic


@v4_3.private
def swap(
    base_type: type[B],
    quote_type: type[Q],
    fills: list[FillEvent],
    swapper: Address,
    market_id: U64,
    underwriter_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    base_coins: Option[Coin[B]],
    quote_coins: Coin[Q],
) -> tuple[
    Option[Coin[B]], Coin[Q], U64, U64, U64, Option[PlaceSwapOrderEvent], Option[CancelOrderEvent]
]:
    """Returns the coins, the amounts traded, and the events that a signer has still to emit."""
    holder = resource_account.get_address()
    books = borrow_global(OrderBooks, holder).map
    book = book_for_swap(base_type, quote_type, books, market_id, underwriter_id)
    terms = integrator, direction, min_base, max_base, min_quote, max_quote, limit_price
    base_coins, quote_coins, base, quote, fees, self_matched, emptied, beyond_limit = match(
        market_id, fills, book, swapper, NO_CUSTODIAN, *terms, CANCEL_TAKER, base_coins, quote_coins
    )
    order_id, handles = book.counter << SHIFT_COUNTER, market_handles(holder, market_id)
    placed = PlaceSwapOrderEvent(market_id, swapper, *terms, order_id)
    reason = taker_cancel_reason(book, max_base - base, self_matched, emptied, beyond_limit)
    if cut_short := reason.is_some():
        cancel = users.create_cancel_order_event_internal(
            market_id, order_id, swapper, NO_CUSTODIAN, reason.destroy_some()
        )
        unsent_cancel = Option[CancelOrderEvent].some(cancel)
    else:
        unsent_cancel = Option[CancelOrderEvent].none()
    unsent_place = Option[PlaceSwapOrderEvent].none()
    if swapper == NO_TAKER_ADDRESS:
        event.emit_event(handles.place_swap_order_events, placed)
        if cut_short:
            event.emit_event(handles.cancel_order_events, unsent_cancel.extract())
    else:
        unsent_place.fill(placed)
    users.emit_swap_maker_fill_events_internal(fills)
    return base_coins, quote_coins, base, quote, fees, unsent_place, unsent_cancel


@v4_3.public
def swap_between_coinstores(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
) -> tuple[U64, U64, U64]:
    """Returns the base traded, quote traded and fees."""
    owner, bounds = address_of(user), (min_base, max_base, min_quote, max_quote)
    bounds, base_coins, quote_coins = fund_from_coinstores(
        base_type, quote_type, user, owner, direction, bounds
    )
    fills: list[FillEvent] = []
    order = market_id, NO_UNDERWRITER, integrator, direction, *bounds, limit_price
    base_coins, quote_coins, base, quote, fees, placed, cancel = swap(
        base_type, quote_type, fills, owner, *order, base_coins, quote_coins
    )
    handles = swapper_handles(user, owner, market_id)
    event.emit_event(handles.place_swap_order_events, placed.destroy_some())
    for fill in fills:
        event.emit_event(handles.fill_events, fill)
    if cancel.is_some():
        event.emit_event(handles.cancel_order_events, cancel.destroy_some())
    coin.deposit(owner, base_coins.destroy_some())
    coin.deposit(owner, quote_coins)
    return base, quote, fees


@module.entry
def swap_between_coinstores_entry(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
) -> None:
    terms = direction, min_base, max_base, min_quote, max_quote, limit_price
    swap_between_coinstores(base_type, quote_type, user, market_id, integrator, *terms)


@v4_3.public
def swap_coins(
    base_type: type[B],
    quote_type: type[Q],
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    base_coins: Coin[B],
    quote_coins: Coin[Q],
) -> tuple[Coin[B], Coin[Q], U64, U64, U64]:
    bounds = min_base, max_base, min_quote, max_quote
    bounds, optional_base, offered = fund_from_coins(
        quote_type, direction, bounds, base_coins, quote_coins
    )
    order = market_id, NO_UNDERWRITER, integrator, direction, *bounds, limit_price
    optional_base, returned, base, quote, fees, _, _ = swap(
        base_type, quote_type, [], NO_TAKER_ADDRESS, *order, optional_base, offered
    )
    coin.merge(quote_coins, returned)
    return optional_base.destroy_some(), quote_coins, base, quote, fees


@v4_3.public
def swap_generic(
    quote_type: type[Q],
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    quote_coins: Coin[Q],
    underwriter: UnderwriterCapability,
) -> tuple[Coin[Q], U64, U64, U64]:
    bounds = min_base, max_base, min_quote, max_quote
    bounds, underwriter_id, offered = fund_generic(
        quote_type, direction, bounds, quote_coins, underwriter
    )
    order = market_id, underwriter_id, integrator, direction, *bounds, limit_price
    no_base = Option[Coin[GenericAsset]].none()
    no_base, returned, base, quote, fees, _, _ = swap(
        GenericAsset, quote_type, [], NO_TAKER_ADDRESS, *order, no_base, offered
    )
    no_base.destroy_none()
    coin.merge(quote_coins, returned)
    return quote_coins, base, quote, fees
