"""Release 4.3's events, which go on five handles for each market account.

An account from before these handles existed has none until it asks, and its events are dropped.
"""

from collections.abc import Sequence

from move_emu.port import (
    COPY,
    DROP,
    KEY,
    STORE,
    U8,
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
from ...framework.signer import address_of
from ...framework.table import Table
from .structs import E_NO_MARKET_ACCOUNT, account_id, v4_3
from .views import get_market_account_id, has_market_account


@v4_3.struct(COPY | DROP | STORE, immutable=True)
class CancelOrderEvent(Struct):
    market_id: U64
    order_id: U128
    user: Address
    custodian_id: U64
    reason: U8


@v4_3.struct(COPY | DROP | STORE, immutable=True)
class ChangeOrderSizeEvent(Struct):
    market_id: U64
    order_id: U128
    user: Address
    custodian_id: U64
    side: bool
    new_size: U64


@v4_3.struct(COPY | DROP | STORE, immutable=True)
class FillEvent(Struct):
    market_id: U64
    size: U64
    price: U64
    maker_side: bool
    maker: Address
    maker_custodian_id: U64
    maker_order_id: U128
    taker: Address
    taker_custodian_id: U64
    taker_order_id: U128
    taker_quote_fees_paid: U64
    sequence_number_for_trade: U64


@v4_3.struct(COPY | DROP | STORE, immutable=True)
class PlaceLimitOrderEvent(Struct):
    market_id: U64
    user: Address
    custodian_id: U64
    integrator: Address
    side: bool
    size: U64
    price: U64
    restriction: U8
    self_match_behavior: U8
    remaining_size: U64
    order_id: U128


@v4_3.struct(COPY | DROP | STORE, immutable=True)
class PlaceMarketOrderEvent(Struct):
    market_id: U64
    user: Address
    custodian_id: U64
    integrator: Address
    direction: bool
    size: U64
    self_match_behavior: U8
    order_id: U128


@v4_3.struct(STORE)
class MarketEventHandlesForMarketAccount(Struct):
    cancel_order_events: EventHandle[CancelOrderEvent]
    change_order_size_events: EventHandle[ChangeOrderSizeEvent]
    fill_events: EventHandle[FillEvent]
    place_limit_order_events: EventHandle[PlaceLimitOrderEvent]
    place_market_order_events: EventHandle[PlaceMarketOrderEvent]


@v4_3.struct(KEY)
class MarketEventHandles(Struct):
    map: Table[U128, MarketEventHandlesForMarketAccount]


@v4_3.struct(COPY | DROP, immutable=True)
class MarketEventHandleCreationNumbers(Struct):
    cancel_order_events_handle_creation_num: U64
    change_order_size_events_handle_creation_num: U64
    fill_events_handle_creation_num: U64
    place_limit_order_events_handle_creation_num: U64
    place_market_order_events_handle_creation_num: U64


@v4_3.entry
def init_market_event_handles_if_missing(user: Signer, market_id: U64, custodian_id: U64) -> None:
    owner, key = address_of(user), account_id(market_id, custodian_id)
    assert has_market_account(owner, market_id, custodian_id), E_NO_MARKET_ACCOUNT
    if not exists(MarketEventHandles, address_of(user)):
        move_to(user, MarketEventHandles(Table[U128, MarketEventHandlesForMarketAccount].new()))
    by_account = borrow_global(MarketEventHandles, owner).map
    if not by_account.contains(key):
        handles = MarketEventHandlesForMarketAccount(
            account.new_event_handle(CancelOrderEvent, user),
            account.new_event_handle(ChangeOrderSizeEvent, user),
            account.new_event_handle(FillEvent, user),
            account.new_event_handle(PlaceLimitOrderEvent, user),
            account.new_event_handle(PlaceMarketOrderEvent, user),
        )
        by_account.add(key, handles)


@v4_3.view
@v4_3.private
def get_market_event_handle_creation_numbers(
    user: Address, market_id: U64, custodian_id: U64
) -> Option[MarketEventHandleCreationNumbers]:
    """A node cannot find a handle inside a table by its path, only by these numbers."""
    if exists(MarketEventHandles, user):
        by_account = borrow_global(MarketEventHandles, user).map
        key = get_market_account_id(market_id, custodian_id)
        if by_account.contains(key):
            handles = by_account.borrow(key)
            numbers = MarketEventHandleCreationNumbers(
                guid.creation_num(event.guid(handles.cancel_order_events)),
                guid.creation_num(event.guid(handles.change_order_size_events)),
                guid.creation_num(event.guid(handles.fill_events)),
                guid.creation_num(event.guid(handles.place_limit_order_events)),
                guid.creation_num(event.guid(handles.place_market_order_events)),
            )
            return Option[MarketEventHandleCreationNumbers].some(numbers)
    return Option[MarketEventHandleCreationNumbers].none()


@v4_3.inline
def handles_of(
    owner: Address, market_id: U64, custodian_id: U64
) -> MarketEventHandlesForMarketAccount | None:
    if exists(MarketEventHandles, owner):
        by_account = borrow_global(MarketEventHandles, owner).map
        key = account_id(market_id, custodian_id)
        if by_account.contains(key):
            return by_account.borrow_mut(key)
    return None


@v4_3.friend
def create_cancel_order_event_internal(
    market_id: U64, order_id: U128, user: Address, custodian_id: U64, reason: U8
) -> CancelOrderEvent:
    return CancelOrderEvent(market_id, order_id, user, custodian_id, reason)


@v4_3.friend
def create_fill_event_internal(
    market_id: U64,
    size: U64,
    price: U64,
    maker_side: bool,
    maker: Address,
    maker_custodian_id: U64,
    maker_order_id: U128,
    taker: Address,
    taker_custodian_id: U64,
    taker_order_id: U128,
    fee: U64,
    index: U64,
) -> FillEvent:
    made = maker_side, maker, maker_custodian_id, maker_order_id
    taken = taker, taker_custodian_id, taker_order_id
    return FillEvent(market_id, size, price, *made, *taken, fee, index)


@v4_3.inline
def _taken_by(fill: FillEvent, order_id: U128) -> FillEvent:
    """A limit order learns its full ID only after matching, when the rest of it posts."""
    made = fill.maker_side, fill.maker, fill.maker_custodian_id, fill.maker_order_id
    taken = fill.taker, fill.taker_custodian_id, order_id, fill.taker_quote_fees_paid
    index = fill.sequence_number_for_trade
    return FillEvent(fill.market_id, fill.size, fill.price, *made, *taken, index)


@v4_3.inline
def _tell_maker(fill: FillEvent) -> None:
    if handles := handles_of(fill.maker, fill.market_id, fill.maker_custodian_id):
        event.emit_event(handles.fill_events, fill)


@v4_3.friend
def emit_limit_order_events_internal(
    market_id: U64,
    user: Address,
    custodian_id: U64,
    integrator: Address,
    side: bool,
    size: U64,
    price: U64,
    restriction: U8,
    self_match_behavior: U8,
    remaining_size: U64,
    order_id: U128,
    fills: Sequence[FillEvent],
    cancel_reason: Option[U8],
) -> None:
    """The taker's events come first, then each maker's copy of its fill."""
    if handles := handles_of(user, market_id, custodian_id):
        terms = side, size, price, restriction, self_match_behavior, remaining_size
        placed = PlaceLimitOrderEvent(market_id, user, custodian_id, integrator, *terms, order_id)
        event.emit_event(handles.place_limit_order_events, placed)
        for fill in fills:
            event.emit_event(handles.fill_events, _taken_by(fill, order_id))
        if cancel_reason.is_some():
            cancel = CancelOrderEvent(
                market_id, order_id, user, custodian_id, cancel_reason.borrow()
            )
            event.emit_event(handles.cancel_order_events, cancel)
    for fill in fills:
        _tell_maker(_taken_by(fill, order_id))


@v4_3.friend
def emit_market_order_events_internal(
    market_id: U64,
    user: Address,
    custodian_id: U64,
    integrator: Address,
    direction: bool,
    size: U64,
    self_match_behavior: U8,
    order_id: U128,
    fills: Sequence[FillEvent],
    cancel_reason: Option[U8],
) -> None:
    if handles := handles_of(user, market_id, custodian_id):
        terms = direction, size, self_match_behavior
        placed = PlaceMarketOrderEvent(market_id, user, custodian_id, integrator, *terms, order_id)
        event.emit_event(handles.place_market_order_events, placed)
        for fill in fills:
            event.emit_event(handles.fill_events, fill)
        if cancel_reason.is_some():
            cancel = CancelOrderEvent(
                market_id, order_id, user, custodian_id, cancel_reason.borrow()
            )
            event.emit_event(handles.cancel_order_events, cancel)
    for fill in fills:
        _tell_maker(fill)


@v4_3.friend
def emit_swap_maker_fill_events_internal(fills: Sequence[FillEvent]) -> None:
    for fill in fills:
        _tell_maker(fill)
