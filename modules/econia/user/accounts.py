"""Opening market accounts."""

from collections.abc import Sequence

from move_emu.port import U64, U128, Signer, assign, borrow_global, copy, exists, move_to, read

from ...framework import coin, vector
from ...framework.coin import C, Coin
from ...framework.signer import address_of
from ...framework.table import Table
from ...framework.type_info import type_of
from .. import registry
from ..common import B, Q
from ..registry import GenericAsset
from ..tablist import Tablist
from .events import init_market_event_handles_if_missing
from .structs import (
    E_EXISTS_MARKET_ACCOUNT,
    E_UNREGISTERED_CUSTODIAN,
    NIL,
    NO_CUSTODIAN,
    Collateral,
    MarketAccount,
    MarketAccounts,
    Order,
    account_id,
    module,
    v4_0,
    v4_3,
)


@module.inline
def _open(
    base_type: type[B], quote_type: type[Q], user: Signer, market_id: U64, custodian_id: U64
) -> None:
    if custodian_id != NO_CUSTODIAN:
        assert registry.is_registered_custodian_id(custodian_id), E_UNREGISTERED_CUSTODIAN
    key = account_id(market_id, custodian_id)
    register_market_account_account_entries(
        base_type, quote_type, user, key, market_id, custodian_id
    )
    if coin.is_coin_initialized(base_type):
        register_market_account_collateral_entry(base_type, user, key)
    register_market_account_collateral_entry(quote_type, user, key)


@v4_3.entry
def register_market_account(
    base_type: type[B], quote_type: type[Q], user: Signer, market_id: U64, custodian_id: U64
) -> None:
    _open(base_type, quote_type, user, market_id, custodian_id)
    init_market_event_handles_if_missing(user, market_id, custodian_id)


@v4_0.entry
def register_market_account_(
    base_type: type[B], quote_type: type[Q], user: Signer, market_id: U64, custodian_id: U64
) -> None:
    _open(base_type, quote_type, user, market_id, custodian_id)


@module.entry
def register_market_account_generic_base(
    quote_type: type[Q], user: Signer, market_id: U64, custodian_id: U64
) -> None:
    register_market_account(GenericAsset, quote_type, user, market_id, custodian_id)


@module.private
def register_market_account_account_entries(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    key: U128,
    market_id: U64,
    custodian_id: U64,
) -> None:
    owner, base, quote = address_of(user), type_of(base_type), type_of(quote_type)
    name, lot_size, tick_size, min_size, underwriter_id = (
        registry.get_market_info_for_market_account(market_id, copy(base), copy(quote))
    )
    if not exists(MarketAccounts, owner):
        by_id = Table[U128, MarketAccount].new()
        move_to(user, MarketAccounts(by_id, Tablist[U64, Sequence[U64]].new()))
    held = borrow_global(MarketAccounts, owner)
    assert not held.map.contains(key), E_EXISTS_MARKET_ACCOUNT
    market = base, name, quote, lot_size, tick_size, min_size, underwriter_id
    asks, bids = Tablist[U64, Order].new(), Tablist[U64, Order].new()
    held.map.add(key, MarketAccount(*market, asks, bids, NIL, NIL, 0, 0, 0, 0, 0, 0))
    if held.custodians.contains(market_id):
        custodians = held.custodians.borrow_mut(market_id)
        assign(custodians, (*read(custodians), custodian_id))
    else:
        held.custodians.add(market_id, vector.singleton(U64, custodian_id))


@module.private
def register_market_account_collateral_entry(coin_type: type[C], user: Signer, key: U128) -> None:
    owner = address_of(user)
    if not exists(Collateral[C], owner):
        move_to(user, Collateral[C](Tablist[U128, Coin[C]].new()))
    borrow_global(Collateral[C], owner).map.add(key, coin.zero(coin_type))
