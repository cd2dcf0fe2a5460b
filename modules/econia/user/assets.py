"""Deposits and withdrawals. A generic asset is only a count, which its underwriter vouches for."""

from move_emu.port import U64, Address, Signer, borrow_global, copy, equal

from ...framework import coin
from ...framework.coin import C, Coin, CoinType
from ...framework.option import Option
from ...framework.signer import address_of
from ...framework.type_info import TypeInfo, type_of
from .. import registry
from ..common import HI_64, B, Q
from ..registry import CustodianCapability, GenericAsset, UnderwriterCapability
from .structs import (
    E_ASSET_NOT_IN_PAIR,
    E_COIN_AMOUNT_MISMATCH,
    E_COIN_TYPE_IS_GENERIC_ASSET,
    E_DEPOSIT_OVERFLOW_ASSET_CEILING,
    E_INVALID_UNDERWRITER,
    E_WITHDRAW_TOO_LITTLE_AVAILABLE,
    NO_CUSTODIAN,
    NO_UNDERWRITER,
    Collateral,
    MarketAccount,
    account_id,
    accounts_with,
    module,
)


@module.inline
def _is_base(account: MarketAccount, asset: TypeInfo) -> bool:
    if equal(copy(asset), copy(account.base_type)):
        return True
    assert equal(copy(asset), copy(account.quote_type)), E_ASSET_NOT_IN_PAIR
    return False


@module.private
def deposit_asset(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    amount: U64,
    optional_coins: Option[Coin[C]],
    underwriter_id: U64,
) -> None:
    key = account_id(market_id, custodian_id)
    account, asset = accounts_with(owner, key).borrow_mut(key), type_of(CoinType)
    is_base = _is_base(account, asset)
    ceiling = account.base_ceiling if is_base else account.quote_ceiling
    assert amount <= HI_64 - ceiling, E_DEPOSIT_OVERFLOW_ASSET_CEILING
    if is_base:
        account.base_total += amount
        account.base_available += amount
        account.base_ceiling += amount
    else:
        account.quote_total += amount
        account.quote_available += amount
        account.quote_ceiling += amount
    if equal(asset, type_of(GenericAsset)):
        assert underwriter_id == account.underwriter_id, E_INVALID_UNDERWRITER
        optional_coins.destroy_none()
    else:
        coins = optional_coins.destroy_some()
        assert amount == coin.value(coins), E_COIN_AMOUNT_MISMATCH
        coin.merge(borrow_global(Collateral[C], owner).map.borrow_mut(key), coins)


@module.public
def deposit_coins(owner: Address, market_id: U64, custodian_id: U64, coins: Coin[C]) -> None:
    assert not equal(type_of(CoinType), type_of(GenericAsset)), E_COIN_TYPE_IS_GENERIC_ASSET
    amount, optional_coins = coin.value(coins), Option[Coin[C]].some(coins)
    deposit_asset(owner, market_id, custodian_id, amount, optional_coins, NO_UNDERWRITER)


@module.public
def deposit_generic_asset(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    amount: U64,
    underwriter: UnderwriterCapability,
) -> None:
    no_coins = Option[Coin[GenericAsset]].none()
    underwriter_id = registry.get_underwriter_id(underwriter)
    deposit_asset(owner, market_id, custodian_id, amount, no_coins, underwriter_id)


@module.entry
def deposit_from_coinstore(
    coin_type: type[C], user: Signer, market_id: U64, custodian_id: U64, amount: U64
) -> None:
    deposit_coins(address_of(user), market_id, custodian_id, coin.withdraw(coin_type, user, amount))


@module.friend
def deposit_assets_internal(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    base_amount: U64,
    base_coins: Option[Coin[B]],
    quote_coins: Coin[Q],
    underwriter_id: U64,
) -> None:
    deposit_asset(owner, market_id, custodian_id, base_amount, base_coins, underwriter_id)
    deposit_coins(owner, market_id, custodian_id, quote_coins)


@module.private
def withdraw_asset(
    asset_type: type[C],
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    amount: U64,
    underwriter_id: U64,
) -> Option[Coin[C]]:
    key = account_id(market_id, custodian_id)
    account, asset = accounts_with(owner, key).borrow_mut(key), type_of(asset_type)
    is_base = _is_base(account, asset)
    available = account.base_available if is_base else account.quote_available
    assert amount <= available, E_WITHDRAW_TOO_LITTLE_AVAILABLE
    if is_base:
        account.base_total -= amount
        account.base_available -= amount
        account.base_ceiling -= amount
    else:
        account.quote_total -= amount
        account.quote_available -= amount
        account.quote_ceiling -= amount
    if equal(asset, type_of(GenericAsset)):
        assert underwriter_id == account.underwriter_id, E_INVALID_UNDERWRITER
        return Option[Coin[C]].none()
    collateral = borrow_global(Collateral[C], owner).map.borrow_mut(key)
    return Option[Coin[C]].some(coin.extract(collateral, amount))


@module.private
def withdraw_coins(
    coin_type: type[C], owner: Address, market_id: U64, custodian_id: U64, amount: U64
) -> Coin[C]:
    coins = withdraw_asset(coin_type, owner, market_id, custodian_id, amount, NO_UNDERWRITER)
    return coins.destroy_some()


@module.public
def withdraw_coins_user(coin_type: type[C], user: Signer, market_id: U64, amount: U64) -> Coin[C]:
    return withdraw_coins(coin_type, address_of(user), market_id, NO_CUSTODIAN, amount)


@module.public
def withdraw_coins_custodian(
    coin_type: type[C], owner: Address, market_id: U64, amount: U64, custodian: CustodianCapability
) -> Coin[C]:
    return withdraw_coins(coin_type, owner, market_id, registry.get_custodian_id(custodian), amount)


@module.entry
def withdraw_to_coinstore(coin_type: type[C], user: Signer, market_id: U64, amount: U64) -> None:
    if not coin.is_account_registered(coin_type, address_of(user)):
        coin.register(coin_type, user)
    coin.deposit(address_of(user), withdraw_coins_user(coin_type, user, market_id, amount))


@module.private
def withdraw_generic_asset(
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    amount: U64,
    underwriter: UnderwriterCapability,
) -> None:
    underwriter_id = registry.get_underwriter_id(underwriter)
    withdraw_asset(
        GenericAsset, owner, market_id, custodian_id, amount, underwriter_id
    ).destroy_none()


@module.public
def withdraw_generic_asset_user(
    user: Signer, market_id: U64, amount: U64, underwriter: UnderwriterCapability
) -> None:
    withdraw_generic_asset(address_of(user), market_id, NO_CUSTODIAN, amount, underwriter)


@module.public
def withdraw_generic_asset_custodian(
    owner: Address,
    market_id: U64,
    amount: U64,
    custodian: CustodianCapability,
    underwriter: UnderwriterCapability,
) -> None:
    withdraw_generic_asset(
        owner, market_id, registry.get_custodian_id(custodian), amount, underwriter
    )


@module.friend
def withdraw_assets_internal(
    base_type: type[B],
    quote_type: type[Q],
    owner: Address,
    market_id: U64,
    custodian_id: U64,
    base_amount: U64,
    quote_amount: U64,
    underwriter_id: U64,
) -> tuple[Option[Coin[B]], Coin[Q]]:
    return (
        withdraw_asset(base_type, owner, market_id, custodian_id, base_amount, underwriter_id),
        withdraw_coins(quote_type, owner, market_id, custodian_id, quote_amount),
    )
