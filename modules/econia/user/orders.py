"""A market account's side of each order's life. Only `market` calls these."""

from move_emu.port import U8, U64, U128, Address, borrow_global, u128

from ...framework import coin, event
from ...framework.coin import Coin
from ...framework.option import Option
from ..common import HI_64, B, Q
from .events import CancelOrderEvent, ChangeOrderSizeEvent, handles_of
from .structs import (
    ASK,
    CANCEL_REASON_SIZE_CHANGE_INTERNAL,
    E_ACCESS_KEY_MISMATCH,
    E_CHANGE_ORDER_NO_CHANGE,
    E_INVALID_MARKET_ORDER_ID,
    E_NOT_ENOUGH_ASSET_OUT,
    E_OVERFLOW_ASSET_IN,
    E_PRICE_0,
    E_PRICE_TOO_HIGH,
    E_SIZE_TOO_LOW,
    E_START_SIZE_MISMATCH,
    E_TICKS_OVERFLOW,
    HI_PRICE,
    NIL,
    Collateral,
    MarketAccount,
    Order,
    account_id,
    accounts_with,
    market_account,
    module,
    v4_0,
    v4_3,
)


@module.friend
def get_next_order_access_key_internal(
    owner: Address, market_id: U64, custodian_id: U64, side: bool
) -> U64:
    """Where the next order will go: in the item last closed, or else in a new one."""
    key = account_id(market_id, custodian_id)
    account = accounts_with(owner, key).borrow(key)
    if side == ASK:
        orders, stack_top = account.asks, account.asks_stack_top
    else:
        orders, stack_top = account.bids, account.bids_stack_top
    return stack_top or orders.length() + 1


@module.inline
def _account_for_order(
    owner: Address, market_id: U64, custodian_id: U64, price: U64
) -> MarketAccount:
    assert price > 0, E_PRICE_0
    assert price <= HI_PRICE, E_PRICE_TOO_HIGH
    return market_account(owner, market_id, custodian_id)


@module.inline
def _open_order(
    account: MarketAccount, side: bool, size: U64, price: U64, order_id: U128, expected_key: U64
) -> None:
    base, ticks = u128(size * account.lot_size), u128(size * price)
    assert ticks <= HI_64, E_TICKS_OVERFLOW
    quote = u128(ticks * account.tick_size)
    if side == ASK:
        orders, stack_top = account.asks, account.asks_stack_top
        ceiling, covered = u128(account.quote_ceiling + quote), base <= account.base_available
    else:
        orders, stack_top = account.bids, account.bids_stack_top
        ceiling, covered = u128(account.base_ceiling + base), quote <= account.quote_available
    assert ceiling <= HI_64, E_OVERFLOW_ASSET_IN
    assert covered, E_NOT_ENOUGH_ASSET_OUT
    if stack_top == NIL:
        access_key = orders.length() + 1
        orders.add(access_key, Order(order_id, size))
    else:
        access_key, order = stack_top, orders.borrow_mut(stack_top)
        stack_top = order.size
        order.market_order_id, order.size = order_id, size
    if side == ASK:
        account.asks_stack_top, account.quote_ceiling = stack_top, ceiling
        account.base_available -= base
    else:
        account.bids_stack_top, account.base_ceiling = stack_top, ceiling
        account.quote_available -= quote
    assert access_key == expected_key, E_ACCESS_KEY_MISMATCH


@v4_3.friend
def place_order_internal(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    size: U64,
    price: U64,
    order_id: U128,
    expected_key: U64,
) -> None:
    account = _account_for_order(owner, market_id, custodian_id, price)
    _open_order(account, side, size, price, order_id, expected_key)


@v4_0.friend
def place_order_internal_(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    size: U64,
    price: U64,
    order_id: U128,
    expected_key: U64,
) -> None:
    account = _account_for_order(owner, market_id, custodian_id, price)
    assert size >= account.min_size, E_SIZE_TOO_LOW
    _open_order(account, side, size, price, order_id, expected_key)


@module.inline
def _close_order(
    account: MarketAccount, side: bool, size: U64, price: U64, access_key: U64, order_id: U128
) -> U128:
    """Release what an order had claimed, and return its ID, which the caller may leave NIL."""
    orders = account.asks if side == ASK else account.bids
    quote_per_lot = price * account.tick_size
    order = orders.borrow_mut(access_key)
    assert order.size == size, E_START_SIZE_MISMATCH
    if order_id == NIL:
        order_id = order.market_order_id
    else:
        assert order.market_order_id == order_id, E_INVALID_MARKET_ORDER_ID
    order.market_order_id = NIL
    if side == ASK:
        order.size, account.asks_stack_top = account.asks_stack_top, access_key
        account.base_available += size * account.lot_size
        account.quote_ceiling -= size * quote_per_lot
    else:
        order.size, account.bids_stack_top = account.bids_stack_top, access_key
        account.quote_available += size * quote_per_lot
        account.base_ceiling -= size * account.lot_size
    return order_id


@v4_3.friend
def cancel_order_internal(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    size: U64,
    price: U64,
    access_key: U64,
    order_id: U128,
    reason: U8,
) -> U128:
    account = market_account(owner, market_id, custodian_id)
    order_id = _close_order(account, side, size, price, access_key, order_id)
    if reason != CANCEL_REASON_SIZE_CHANGE_INTERNAL:
        if handles := handles_of(owner, market_id, custodian_id):
            cancel = CancelOrderEvent(market_id, order_id, owner, custodian_id, reason)
            event.emit_event(handles.cancel_order_events, cancel)
    return order_id


@v4_0.friend
def cancel_order_internal_(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    size: U64,
    price: U64,
    access_key: U64,
    order_id: U128,
) -> U128:
    account = market_account(owner, market_id, custodian_id)
    return _close_order(account, side, size, price, access_key, order_id)


@module.inline
def _check_change(
    owner: Address, market_id: U64, custodian_id: U64, side: bool, access_key: U64, new_size: U64
) -> None:
    account = market_account(owner, market_id, custodian_id)
    orders = account.asks if side == ASK else account.bids
    assert orders.borrow(access_key).size != new_size, E_CHANGE_ORDER_NO_CHANGE


@v4_3.friend
def change_order_size_internal(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    size: U64,
    new_size: U64,
    price: U64,
    access_key: U64,
    order_id: U128,
) -> None:
    """Close the order and open it again, which puts it back in the same item."""
    where = owner, market_id, custodian_id, side
    _check_change(*where, access_key, new_size)
    reason = CANCEL_REASON_SIZE_CHANGE_INTERNAL
    cancel_order_internal(*where, size, price, access_key, order_id, reason)
    place_order_internal(*where, new_size, price, order_id, access_key)
    if handles := handles_of(owner, market_id, custodian_id):
        change = ChangeOrderSizeEvent(market_id, order_id, owner, custodian_id, side, new_size)
        event.emit_event(handles.change_order_size_events, change)


@v4_0.friend
def change_order_size_internal_(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    size: U64,
    new_size: U64,
    price: U64,
    access_key: U64,
    order_id: U128,
) -> None:
    where = owner, market_id, custodian_id, side
    _check_change(*where, access_key, new_size)
    cancel_order_internal_(*where, size, price, access_key, order_id)
    place_order_internal(*where, new_size, price, order_id, access_key)


@module.friend
def fill_order_internal(
    maker: Address,
    market_id: U64,
    custodian_id: U64,
    side: bool,
    access_key: U64,
    size: U64,
    fill_size: U64,
    complete: bool,
    base_coins: Option[Coin[B]],
    quote_coins: Coin[Q],
    base: U64,
    quote: U64,
) -> tuple[Option[Coin[B]], Coin[Q], U128]:
    """Trade `base` against `quote` between a maker's collateral and the taker's coins."""
    account, key = (
        market_account(maker, market_id, custodian_id),
        account_id(market_id, custodian_id),
    )
    order = (account.asks if side == ASK else account.bids).borrow_mut(access_key)
    order_id = order.market_order_id
    assert order.size == size, E_START_SIZE_MISMATCH
    if not complete:
        order.size -= fill_size
    elif side == ASK:
        order.market_order_id, order.size = NIL, account.asks_stack_top
        account.asks_stack_top = access_key
    else:
        order.market_order_id, order.size = NIL, account.bids_stack_top
        account.bids_stack_top = access_key
    if side == ASK:
        account.quote_total += quote
        account.quote_available += quote
        account.base_total -= base
        account.base_ceiling -= base
    else:
        account.base_total += base
        account.base_available += base
        account.quote_total -= quote
        account.quote_ceiling -= quote
    if base_coins.is_some():
        held_base = borrow_global(Collateral[B], maker).map.borrow_mut(key)
        taker_base = base_coins.borrow_mut()
        source, target = (held_base, taker_base) if side == ASK else (taker_base, held_base)
        coin.merge(target, coin.extract(source, base))
    held_quote = borrow_global(Collateral[Q], maker).map.borrow_mut(key)
    payer, payee = (quote_coins, held_quote) if side == ASK else (held_quote, quote_coins)
    coin.merge(payee, coin.extract(payer, quote))
    return base_coins, quote_coins, order_id
