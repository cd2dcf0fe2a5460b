"""Collecting utility coins, and paying them out to Econia."""

from typing import Any

from move_emu.port import U64, Signer, borrow_global, u128

from ...framework import coin
from ...framework.coin import C, Coin
from ...framework.signer import address_of
from .. import resource_account
from ..common import ECONIA, HI_64, U
from .parameters import (
    get_custodian_registration_fee,
    get_market_registration_fee,
    get_underwriter_registration_fee,
    verify_utility_coin_type,
)
from .structs import (
    E_NOT_ECONIA,
    E_NOT_ENOUGH_UTILITY_COINS,
    E_UTILITY_COIN_STORE_OVERFLOW,
    UtilityCoinStore,
    module,
)

UtilityType: Any = U


@module.private
def range_check_coin_merge(amount: U64, target: Coin[C], error_code: U64) -> None:
    assert u128(amount + coin.value(target)) <= HI_64, error_code


@module.private
def deposit_utility_coins(coins: Coin[U]) -> None:
    held = borrow_global(UtilityCoinStore[U], resource_account.get_address()).coins
    range_check_coin_merge(coin.value(coins), held, E_UTILITY_COIN_STORE_OVERFLOW)
    coin.merge(held, coins)


@module.private
def deposit_utility_coins_verified(coins: Coin[U], min_amount: U64) -> None:
    """No change is given."""
    verify_utility_coin_type(UtilityType)
    assert coin.value(coins) >= min_amount, E_NOT_ENOUGH_UTILITY_COINS
    deposit_utility_coins(coins)


@module.friend
def deposit_custodian_registration_utility_coins(coins: Coin[U]) -> None:
    deposit_utility_coins_verified(coins, get_custodian_registration_fee())


@module.friend
def deposit_market_registration_utility_coins(coins: Coin[U]) -> None:
    deposit_utility_coins_verified(coins, get_market_registration_fee())


@module.friend
def deposit_underwriter_registration_utility_coins(coins: Coin[U]) -> None:
    deposit_utility_coins_verified(coins, get_underwriter_registration_fee())


@module.public
def withdraw_utility_coins(utility_type: type[U], econia: Signer, amount: U64) -> Coin[U]:
    return withdraw_utility_coins_internal(utility_type, econia, False, amount)


@module.public
def withdraw_utility_coins_all(utility_type: type[U], econia: Signer) -> Coin[U]:
    return withdraw_utility_coins_internal(utility_type, econia, True, 0)


@module.entry
def withdraw_utility_coins_to_coin_store(
    utility_type: type[U], econia: Signer, amount: U64
) -> None:
    withdraw_utility_coins_to_coin_store_internal(utility_type, econia, False, amount)


@module.entry
def withdraw_utility_coins_all_to_coin_store(utility_type: type[U], econia: Signer) -> None:
    withdraw_utility_coins_to_coin_store_internal(utility_type, econia, True, 0)


@module.private
def withdraw_utility_coins_internal(
    utility_type: type[U], account: Signer, everything: bool, amount: U64
) -> Coin[U]:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    held = borrow_global(UtilityCoinStore[U], resource_account.get_address()).coins
    return coin.extract_all(held) if everything else coin.extract(held, amount)


@module.private
def withdraw_utility_coins_to_coin_store_internal(
    utility_type: type[U], econia: Signer, everything: bool, amount: U64
) -> None:
    coins = withdraw_utility_coins_internal(utility_type, econia, everything, amount)
    if not coin.is_account_registered(utility_type, ECONIA):
        coin.register(utility_type, econia)
    coin.deposit(ECONIA, coins)
