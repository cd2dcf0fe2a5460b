"""Questions about market accounts."""

from collections.abc import Sequence

from move_emu.port import (
    STORE,
    U64,
    U128,
    Address,
    Signer,
    Struct,
    borrow_global,
    copy,
    exists,
    unpack,
)

from ...framework import vector
from ...framework.option import Option
from ...framework.signer import address_of
from ...framework.type_info import TypeInfo
from .. import registry
from ..common import HI_64
from ..registry import CustodianCapability
from ..tablist import Tablist
from .structs import (
    ASK,
    E_NO_MARKET_ACCOUNT,
    NIL,
    NO_CUSTODIAN,
    MarketAccount,
    MarketAccounts,
    Order,
    account_id,
    accounts_with,
    market_account,
    module,
    v4_3,
)

Counts = tuple[U64, U64, U64, U64, U64, U64]
"""Total, available and ceiling: of the base, then of the quote."""
Market = tuple[TypeInfo, str, TypeInfo, U64, U64, U64, U64]
"""Base type, generic name, quote type, lot size, tick size, minimum size and underwriter."""


@v4_3.struct(STORE)
class MarketAccountView(Struct):
    market_id: U64
    custodian_id: U64
    asks: Sequence[Order]
    bids: Sequence[Order]
    base_total: U64
    base_available: U64
    base_ceiling: U64
    quote_total: U64
    quote_available: U64
    quote_ceiling: U64


@module.view
def get_market_account_id(market_id: U64, custodian_id: U64) -> U128:
    return account_id(market_id, custodian_id)


@module.view
def get_market_id(market_account_id: U128) -> U64:
    return market_account_id >> 64


@module.view
def get_custodian_id(market_account_id: U128) -> U64:
    return market_account_id & HI_64


@module.view
def has_market_account_by_market_account_id(user: Address, market_account_id: U128) -> bool:
    if not exists(MarketAccounts, user):
        return False
    return borrow_global(MarketAccounts, user).map.contains(market_account_id)


@module.view
def has_market_account_by_market_id(user: Address, market_id: U64) -> bool:
    if not exists(MarketAccounts, user):
        return False
    return borrow_global(MarketAccounts, user).custodians.contains(market_id)


@v4_3.view
def has_market_account(user: Address, market_id: U64, custodian_id: U64) -> bool:
    key = get_market_account_id(market_id, custodian_id)
    return has_market_account_by_market_account_id(user, key)


@module.view
def get_all_market_account_ids_for_market_id(user: Address, market_id: U64) -> list[U128]:
    if exists(MarketAccounts, user):
        custodians = borrow_global(MarketAccounts, user).custodians
        if custodians.contains(market_id):
            return [account_id(market_id, custodian) for custodian in custodians.borrow(market_id)]
    return []


@module.view
def get_all_market_account_ids_for_user(user: Address) -> list[U128]:
    ids: list[int] = []
    if exists(MarketAccounts, user):
        by_market = borrow_global(MarketAccounts, user).custodians
        cursor = by_market.get_head_key()
        while cursor.is_some():
            market_id = cursor.borrow()
            custodians, _, cursor = by_market.borrow_iterable(market_id)
            ids.extend([account_id(market_id, custodian) for custodian in custodians])
    return ids


def _counts(account: MarketAccount) -> Counts:
    base = account.base_total, account.base_available, account.base_ceiling
    return *base, account.quote_total, account.quote_available, account.quote_ceiling


@module.friend
def get_asset_counts_internal(owner: Address, market_id: U64, custodian_id: U64) -> Counts:
    key = account_id(market_id, custodian_id)
    return _counts(accounts_with(owner, key).borrow(key))


@module.public
def get_asset_counts_user(user: Signer, market_id: U64) -> Counts:
    return get_asset_counts_internal(address_of(user), market_id, NO_CUSTODIAN)


@module.public
def get_asset_counts_custodian(
    owner: Address, market_id: U64, custodian: CustodianCapability
) -> Counts:
    return get_asset_counts_internal(owner, market_id, registry.get_custodian_id(custodian))


@module.private
def get_market_account_market_info(owner: Address, market_id: U64, custodian_id: U64) -> Market:
    key = account_id(market_id, custodian_id)
    account = accounts_with(owner, key).borrow(key)
    pair = copy(account.base_type), copy(account.base_name_generic), copy(account.quote_type)
    return *pair, account.lot_size, account.tick_size, account.min_size, account.underwriter_id


@module.public
def get_market_account_market_info_user(user: Signer, market_id: U64) -> Market:
    return get_market_account_market_info(address_of(user), market_id, NO_CUSTODIAN)


@module.public
def get_market_account_market_info_custodian(
    owner: Address, market_id: U64, custodian: CustodianCapability
) -> Market:
    return get_market_account_market_info(owner, market_id, registry.get_custodian_id(custodian))


@module.friend
def get_active_market_order_ids_internal(
    owner: Address, market_id: U64, custodian_id: U64, side: bool
) -> list[U128]:
    """This reads closed orders too, so it costs by the most that were ever open at once."""
    key = account_id(market_id, custodian_id)
    account = accounts_with(owner, key).borrow(key)
    orders = account.asks if side == ASK else account.bids
    ids = []
    for access_key in range(1, orders.length() + 1):
        if (order_id := orders.borrow(access_key).market_order_id) != NIL:
            ids.append(order_id)
    return ids


@v4_3.friend
def get_open_order_id_internal(
    owner: Address, market_id: U64, custodian_id: U64, side: bool, access_key: U64
) -> Option[U128]:
    key = get_market_account_id(market_id, custodian_id)
    if has_market_account_by_market_account_id(owner, key):
        account = borrow_global(MarketAccounts, owner).map.borrow(key)
        orders = account.asks if side == ASK else account.bids
        if orders.contains(access_key):
            return Option[U128].some(orders.borrow(access_key).market_order_id)
    return Option[U128].none()


@v4_3.private
def vectorize_open_orders(orders: Tablist[U64, Order]) -> list[Order]:
    """Empties `orders`, which is harmless only because a view's changes are thrown away."""
    open_orders = []
    cursor = orders.get_head_key()
    while cursor.is_some():
        order, _, cursor = orders.remove_iterable(cursor.borrow())
        if order.market_order_id == NIL:
            unpack(order)
        else:
            open_orders.append(order)
    return open_orders


@v4_3.view
@v4_3.private
def get_market_account(user: Address, market_id: U64, custodian_id: U64) -> MarketAccountView:
    key = get_market_account_id(market_id, custodian_id)
    assert has_market_account_by_market_account_id(user, key), E_NO_MARKET_ACCOUNT
    account = market_account(user, market_id, custodian_id)
    asks, bids = vectorize_open_orders(account.asks), vectorize_open_orders(account.bids)
    return MarketAccountView(market_id, custodian_id, asks, bids, *_counts(account))


@v4_3.view
@v4_3.private
def get_market_accounts(user: Address) -> list[MarketAccountView]:
    keys = get_all_market_account_ids_for_user(user)
    if vector.is_empty(U128, keys):
        return []
    vector.reverse(U128, keys)
    views = []
    while keys:
        key = keys.pop()
        views.append(get_market_account(user, get_market_id(key), get_custodian_id(key)))
    return views
