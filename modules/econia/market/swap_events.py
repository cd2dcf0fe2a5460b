"""Where a swap's events go in release 4.3: to the swapper if it signed, and else to the market.

Each set of handles is made by the first swap that needs it.
"""

from move_emu.port import (
    COPY,
    DROP,
    KEY,
    STORE,
    U64,
    U128,
    Address,
    Signer,
    Struct,
    borrow_global,
    exists,
    move_to,
)

from ...framework import account, event, guid
from ...framework.event import EventHandle
from ...framework.option import Option
from ...framework.table import Table
from .. import resource_account
from ..user.events import CancelOrderEvent, FillEvent
from .structs import v4_3


@v4_3.struct(COPY | DROP | STORE, immutable=True)
class PlaceSwapOrderEvent(Struct):
    market_id: U64
    signing_account: Address
    integrator: Address
    direction: bool
    min_base: U64
    max_base: U64
    min_quote: U64
    max_quote: U64
    limit_price: U64
    order_id: U128


@v4_3.struct(STORE)
class MarketEventHandlesForMarket(Struct):
    cancel_order_events: EventHandle[CancelOrderEvent]
    place_swap_order_events: EventHandle[PlaceSwapOrderEvent]


@v4_3.struct(KEY)
class MarketEventHandles(Struct):
    map: Table[U64, MarketEventHandlesForMarket]


@v4_3.struct(STORE)
class SwapperEventHandlesForMarket(Struct):
    cancel_order_events: EventHandle[CancelOrderEvent]
    fill_events: EventHandle[FillEvent]
    place_swap_order_events: EventHandle[PlaceSwapOrderEvent]


@v4_3.struct(KEY)
class SwapperEventHandles(Struct):
    map: Table[U64, SwapperEventHandlesForMarket]


@v4_3.struct(COPY | DROP, immutable=True)
class MarketEventHandleCreationInfo(Struct):
    resource_account_address: Address
    cancel_order_events_handle_creation_num: U64
    place_swap_order_events_handle_creation_num: U64


@v4_3.struct(COPY | DROP, immutable=True)
class SwapperEventHandleCreationNumbers(Struct):
    cancel_order_events_handle_creation_num: U64
    fill_events_handle_creation_num: U64
    place_swap_order_events_handle_creation_num: U64


@v4_3.inline
def market_handles(holder: Address, market_id: U64) -> MarketEventHandlesForMarket:
    if not exists(MarketEventHandles, holder):
        creator = resource_account.get_signer()
        move_to(creator, MarketEventHandles(Table[U64, MarketEventHandlesForMarket].new()))
    by_market = borrow_global(MarketEventHandles, holder).map
    if not by_market.contains(market_id):
        creator = resource_account.get_signer()
        handles = MarketEventHandlesForMarket(
            account.new_event_handle(CancelOrderEvent, creator),
            account.new_event_handle(PlaceSwapOrderEvent, creator),
        )
        by_market.add(market_id, handles)
    return by_market.borrow_mut(market_id)


@v4_3.inline
def swapper_handles(
    swapper: Signer, address: Address, market_id: U64
) -> SwapperEventHandlesForMarket:
    if not exists(SwapperEventHandles, address):
        move_to(swapper, SwapperEventHandles(Table[U64, SwapperEventHandlesForMarket].new()))
    by_market = borrow_global(SwapperEventHandles, address).map
    if not by_market.contains(market_id):
        handles = SwapperEventHandlesForMarket(
            account.new_event_handle(CancelOrderEvent, swapper),
            account.new_event_handle(FillEvent, swapper),
            account.new_event_handle(PlaceSwapOrderEvent, swapper),
        )
        by_market.add(market_id, handles)
    return by_market.borrow_mut(market_id)


@v4_3.view
@v4_3.private
def get_market_event_handle_creation_info(market_id: U64) -> Option[MarketEventHandleCreationInfo]:
    holder = resource_account.get_address()
    if exists(MarketEventHandles, holder):
        by_market = borrow_global(MarketEventHandles, holder).map
        if by_market.contains(market_id):
            handles = by_market.borrow(market_id)
            info = MarketEventHandleCreationInfo(
                holder,
                guid.creation_num(event.guid(handles.cancel_order_events)),
                guid.creation_num(event.guid(handles.place_swap_order_events)),
            )
            return Option[MarketEventHandleCreationInfo].some(info)
    return Option[MarketEventHandleCreationInfo].none()


@v4_3.view
@v4_3.private
def get_swapper_event_handle_creation_numbers(
    swapper: Address, market_id: U64
) -> Option[SwapperEventHandleCreationNumbers]:
    if exists(SwapperEventHandles, swapper):
        by_market = borrow_global(SwapperEventHandles, swapper).map
        if by_market.contains(market_id):
            handles = by_market.borrow(market_id)
            numbers = SwapperEventHandleCreationNumbers(
                guid.creation_num(event.guid(handles.cancel_order_events)),
                guid.creation_num(event.guid(handles.fill_events)),
                guid.creation_num(event.guid(handles.place_swap_order_events)),
            )
            return Option[SwapperEventHandleCreationNumbers].some(numbers)
    return Option[SwapperEventHandleCreationNumbers].none()
