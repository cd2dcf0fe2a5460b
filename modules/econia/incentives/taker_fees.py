"""Assessing the fee on a trade, and paying out Econia's share of it."""

from move_emu.port import U64, Address, Signer, borrow_global, exists, move_to, u128

from ...framework import coin
from ...framework.coin import Coin
from ...framework.signer import address_of
from .. import resource_account
from ..common import ECONIA, HI_64, Q
from ..tablist import Tablist
from .parameters import get_fee_share_divisor
from .structs import (
    BUY,
    E_ECONIA_FEE_STORE_OVERFLOW,
    E_INTEGRATOR_FEE_STORE_OVERFLOW,
    E_NOT_ECONIA,
    EconiaFeeStore,
    IntegratorFeeStores,
    module,
)
from .utility_coins import range_check_coin_merge


@module.friend
def calculate_max_quote_match(direction: bool, divisor: U64, max_quote_delta: U64) -> U64:
    """The most quote that can be matched if, with the fee, at most `max_quote_delta` may move."""
    with_fee = divisor + 1 if direction == BUY else divisor - 1
    matched = u128(divisor * max_quote_delta // with_fee)
    return HI_64 if matched > HI_64 else matched


@module.friend
def assess_taker_fees(
    market_id: U64, integrator: Address, divisor: U64, quote_fill: U64, quote_coins: Coin[Q]
) -> tuple[Coin[Q], U64]:
    """Take the fee out of `quote_coins`. An integrator with no store for the market gets none."""
    fee, integrator_share = quote_fill // divisor, 0
    if exists(IntegratorFeeStores[Q], integrator):
        stores = borrow_global(IntegratorFeeStores[Q], integrator).map
        if stores.contains(market_id):
            store = stores.borrow_mut(market_id)
            integrator_share = quote_fill // get_fee_share_divisor(store.tier)
            range_check_coin_merge(integrator_share, store.coins, E_INTEGRATOR_FEE_STORE_OVERFLOW)
            coin.merge(store.coins, coin.extract(quote_coins, integrator_share))
    econia_share = fee - integrator_share
    econia_coins = coin.extract(quote_coins, econia_share)
    held = borrow_global(EconiaFeeStore[Q], resource_account.get_address()).map.borrow_mut(
        market_id
    )
    range_check_coin_merge(econia_share, held, E_ECONIA_FEE_STORE_OVERFLOW)
    coin.merge(held, econia_coins)
    return quote_coins, fee


@module.friend
def register_econia_fee_store_entry(quote_type: type[Q], market_id: U64) -> None:
    fee_account = resource_account.get_signer()
    address = address_of(fee_account)
    if not exists(EconiaFeeStore[Q], address):
        move_to(fee_account, EconiaFeeStore[Q](Tablist[U64, Coin[Q]].new()))
    borrow_global(EconiaFeeStore[Q], address).map.add(market_id, coin.zero(quote_type))


@module.public
def withdraw_econia_fees(
    quote_type: type[Q], econia: Signer, market_id: U64, amount: U64
) -> Coin[Q]:
    return withdraw_econia_fees_internal(quote_type, econia, market_id, False, amount)


@module.public
def withdraw_econia_fees_all(quote_type: type[Q], econia: Signer, market_id: U64) -> Coin[Q]:
    return withdraw_econia_fees_internal(quote_type, econia, market_id, True, 0)


@module.entry
def withdraw_econia_fees_to_coin_store(
    quote_type: type[Q], econia: Signer, market_id: U64, amount: U64
) -> None:
    withdraw_econia_fees_to_coin_store_internal(quote_type, econia, market_id, False, amount)


@module.entry
def withdraw_econia_fees_all_to_coin_store(
    quote_type: type[Q], econia: Signer, market_id: U64
) -> None:
    withdraw_econia_fees_to_coin_store_internal(quote_type, econia, market_id, True, 0)


@module.private
def withdraw_econia_fees_internal(
    quote_type: type[Q], account: Signer, market_id: U64, everything: bool, amount: U64
) -> Coin[Q]:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    held = borrow_global(EconiaFeeStore[Q], resource_account.get_address()).map.borrow_mut(
        market_id
    )
    return coin.extract_all(held) if everything else coin.extract(held, amount)


@module.private
def withdraw_econia_fees_to_coin_store_internal(
    quote_type: type[Q], econia: Signer, market_id: U64, everything: bool, amount: U64
) -> None:
    coins = withdraw_econia_fees_internal(quote_type, econia, market_id, everything, amount)
    if not coin.is_account_registered(quote_type, ECONIA):
        coin.register(quote_type, econia)
    coin.deposit(ECONIA, coins)
