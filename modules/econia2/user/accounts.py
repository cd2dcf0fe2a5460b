"""Opening market accounts, and finding them."""

from move_emu.port import U64, Address, Signer, borrow_global, copy, exists, move_to

from ...framework import coin
from ...framework.coin import C, Coin
from ...framework.signer import address_of
from .. import critbit, registry
from ..common import B, E, Q
from ..open_table import OpenTable
from .structs import (
    E_INVALID_CUSTODIAN_ID,
    E_MARKET_ACCOUNT_REGISTERED,
    E_NO_MARKET,
    E_NO_MARKET_ACCOUNT,
    Collateral,
    MarketAccount,
    MarketAccountInfo,
    MarketAccounts,
    market_account,
    module,
)


@module.public
def market_account_info(
    base: type[B], quote: type[Q], exponent: type[E], custodian_id: U64
) -> MarketAccountInfo:
    return MarketAccountInfo(registry.market_info(base, quote, exponent), custodian_id)


@module.entry
def register_market_account(
    base: type[B], quote: type[Q], exponent: type[E], user: Signer, custodian_id: U64
) -> None:
    market = registry.market_info(base, quote, exponent)
    assert registry.is_registered(copy(market)), E_NO_MARKET
    assert registry.is_valid_custodian_id(custodian_id), E_INVALID_CUSTODIAN_ID
    info = MarketAccountInfo(market, custodian_id)
    register_market_accounts_entry(user, copy(info))
    register_collateral_entry(base, user, copy(info))
    register_collateral_entry(quote, user, info)


@module.private
def register_market_accounts_entry(user: Signer, info: MarketAccountInfo) -> None:
    owner = address_of(user)
    if not exists(MarketAccounts, owner):
        move_to(user, MarketAccounts(OpenTable[MarketAccountInfo, MarketAccount].empty()))
    accounts = borrow_global(MarketAccounts, owner).map
    assert not accounts.contains(copy(info)), E_MARKET_ACCOUNT_REGISTERED
    scale = registry.scale_factor_from_market_info(info.market_info)
    accounts.add(info, MarketAccount(scale, critbit.empty(U64), critbit.empty(U64), 0, 0, 0, 0))


@module.private
def register_collateral_entry(coin_type: type[C], user: Signer, info: MarketAccountInfo) -> None:
    owner = address_of(user)
    if not exists(Collateral[C], owner):
        move_to(user, Collateral[C](OpenTable[MarketAccountInfo, Coin[C]].empty()))
    held = borrow_global(Collateral[C], owner).map
    assert not held.contains(copy(info)), E_MARKET_ACCOUNT_REGISTERED
    held.add(info, coin.zero(coin_type))


@module.private
def exists_market_account(info: MarketAccountInfo, user: Address) -> bool:
    return exists(MarketAccounts, user) and borrow_global(MarketAccounts, user).map.contains(info)


@module.friend
def coin_counts(user: Address, info: MarketAccountInfo) -> tuple[U64, U64, U64, U64]:
    """Not in the original: the total and available base coins, then quote coins, for `desk`."""
    assert exists_market_account(copy(info), user), E_NO_MARKET_ACCOUNT
    account = market_account(user, info)
    base = account.base_coins_total, account.base_coins_available
    return *base, account.quote_coins_total, account.quote_coins_available
