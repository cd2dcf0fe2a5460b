"""Deposits and withdrawals."""

from move_emu.port import U64, Address, Signer, assign, copy, read, reference

from ...framework import coin
from ...framework.coin import C, Coin
from ...framework.signer import address_of
from .. import registry
from ..capability import EconiaCapability
from ..common import NO_CUSTODIAN
from ..registry import CustodianCapability
from .accounts import exists_market_account
from .structs import (
    E_CUSTODIAN_OVERRIDE,
    E_NO_MARKET_ACCOUNT,
    E_NOT_ENOUGH_COLLATERAL,
    E_UNAUTHORIZED_CUSTODIAN,
    MarketAccountInfo,
    collateral,
    market_account,
    module,
)


@module.private
def borrow_coin_counts_mut(
    coin_type: type[C], user: Address, info: MarketAccountInfo
) -> tuple[U64, U64]:
    """References to the total and the available amount of one of a market account's coins."""
    is_base = registry.coin_is_base_coin(coin_type, info.market_info)
    account = market_account(user, info)
    if is_base:
        return reference(account, "base_coins_total"), reference(account, "base_coins_available")
    return reference(account, "quote_coins_total"), reference(account, "quote_coins_available")


@module.public
def deposit_collateral(
    coin_type: type[C], user: Address, info: MarketAccountInfo, coins: Coin[C]
) -> None:
    assert exists_market_account(copy(info), user), E_NO_MARKET_ACCOUNT
    total, available = borrow_coin_counts_mut(coin_type, user, info)
    assign(total, read(total) + coin.value(coins))
    assign(available, read(available) + coin.value(coins))
    coin.merge(collateral(coin_type, user, info), coins)


@module.private
def withdraw_collateral(
    coin_type: type[C], user: Address, info: MarketAccountInfo, amount: U64
) -> Coin[C]:
    assert exists_market_account(copy(info), user), E_NO_MARKET_ACCOUNT
    total, available = borrow_coin_counts_mut(coin_type, user, info)
    assert amount <= read(available), E_NOT_ENOUGH_COLLATERAL
    assign(total, read(total) - amount)
    assign(available, read(available) - amount)
    return coin.extract(collateral(coin_type, user, info), amount)


@module.entry
def withdraw_collateral_user(
    coin_type: type[C], user: Signer, market_account_info: MarketAccountInfo, amount: U64
) -> Coin[C]:
    """Marked `entry` in the original, though no transaction can pass or receive a struct."""
    assert market_account_info.custodian_id == NO_CUSTODIAN, E_CUSTODIAN_OVERRIDE
    return withdraw_collateral(coin_type, address_of(user), market_account_info, amount)


@module.public
def withdraw_collateral_custodian(
    coin_type: type[C],
    user: Address,
    info: MarketAccountInfo,
    amount: U64,
    custodian: CustodianCapability,
) -> Coin[C]:
    assert registry.custodian_id(custodian) == info.custodian_id, E_UNAUTHORIZED_CUSTODIAN
    return withdraw_collateral(coin_type, user, info, amount)


@module.public
def withdraw_collateral_internal(
    coin_type: type[C], user: Address, info: MarketAccountInfo, amount: U64, _: EconiaCapability
) -> Coin[C]:
    return withdraw_collateral(coin_type, user, info, amount)
