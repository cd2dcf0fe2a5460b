"""An integrator's fee stores: one a market, at a tier that can be bought up."""

from move_emu.port import U8, U64, Address, Signer, borrow_global, exists, move_to

from ...framework import coin
from ...framework.coin import Coin
from ...framework.signer import address_of
from ..common import Q, U
from ..releases import V4_0, V4_3
from ..tablist import Tablist
from .parameters import get_tier_activation_fee, get_tier_withdrawal_fee
from .structs import (
    E_NOT_AN_UPGRADE,
    E_TIER_COST_NOT_INCREASE,
    IntegratorFeeStore,
    IntegratorFeeStores,
    module,
)
from .utility_coins import UtilityType, deposit_utility_coins_verified

v4_0, v4_3 = module.only(V4_0), module.only(V4_3)


@module.friend
def register_integrator_fee_store(
    quote_type: type[Q], integrator: Signer, market_id: U64, tier: U8, utility_coins: Coin[U]
) -> None:
    deposit_utility_coins_verified(utility_coins, get_tier_activation_fee(tier))
    address = address_of(integrator)
    if not exists(IntegratorFeeStores[Q], address):
        move_to(integrator, IntegratorFeeStores[Q](Tablist[U64, IntegratorFeeStore[Q]].new()))
    store = IntegratorFeeStore[Q](tier, coin.zero(quote_type))
    borrow_global(IntegratorFeeStores[Q], address).map.add(market_id, store)


@module.inline
def _upgrade_cost(tier: U8, new_tier: U8) -> U64:
    assert new_tier > tier, E_NOT_AN_UPGRADE
    paid, due = get_tier_activation_fee(tier), get_tier_activation_fee(new_tier)
    assert due > paid, E_TIER_COST_NOT_INCREASE
    return due - paid


@v4_3.view
@v4_3.private
def get_cost_to_upgrade_integrator_fee_store_view(
    quote_type: type[Q],
    utility_type: type[U],
    integrator_address: Address,
    market_id: U64,
    new_tier: U8,
) -> U64:
    stores = borrow_global(IntegratorFeeStores[Q], integrator_address).map
    return _upgrade_cost(stores.borrow(market_id).tier, new_tier)


@v4_3.public
def get_cost_to_upgrade_integrator_fee_store(
    quote_type: type[Q], utility_type: type[U], integrator: Signer, market_id: U64, new_tier: U8
) -> U64:
    return get_cost_to_upgrade_integrator_fee_store_view(
        quote_type, utility_type, address_of(integrator), market_id, new_tier
    )


@v4_0.public
def get_cost_to_upgrade_integrator_fee_store_(
    quote_type: type[Q], utility_type: type[U], integrator: Signer, market_id: U64, new_tier: U8
) -> U64:
    stores = borrow_global(IntegratorFeeStores[Q], address_of(integrator)).map
    return _upgrade_cost(stores.borrow_mut(market_id).tier, new_tier)


@module.public
def upgrade_integrator_fee_store(
    quote_type: type[Q], integrator: Signer, market_id: U64, new_tier: U8, utility_coins: Coin[U]
) -> None:
    cost = get_cost_to_upgrade_integrator_fee_store(
        quote_type, UtilityType, integrator, market_id, new_tier
    )
    deposit_utility_coins_verified(utility_coins, cost)
    stores = borrow_global(IntegratorFeeStores[Q], address_of(integrator)).map
    stores.borrow_mut(market_id).tier = new_tier


@module.entry
def upgrade_integrator_fee_store_via_coinstore(
    quote_type: type[Q], utility_type: type[U], integrator: Signer, market_id: U64, new_tier: U8
) -> None:
    cost = get_cost_to_upgrade_integrator_fee_store(
        quote_type, utility_type, integrator, market_id, new_tier
    )
    payment = coin.withdraw(utility_type, integrator, cost)
    upgrade_integrator_fee_store(quote_type, integrator, market_id, new_tier, payment)


@v4_3.view
@v4_3.private
def get_integrator_withdrawal_fee_view(
    quote_type: type[Q], integrator_address: Address, market_id: U64
) -> U64:
    stores = borrow_global(IntegratorFeeStores[Q], integrator_address).map
    return get_tier_withdrawal_fee(stores.borrow(market_id).tier)


@v4_3.public
def get_integrator_withdrawal_fee(quote_type: type[Q], integrator: Signer, market_id: U64) -> U64:
    return get_integrator_withdrawal_fee_view(quote_type, address_of(integrator), market_id)


@v4_0.public
def get_integrator_withdrawal_fee_(quote_type: type[Q], integrator: Signer, market_id: U64) -> U64:
    stores = borrow_global(IntegratorFeeStores[Q], address_of(integrator)).map
    return get_tier_withdrawal_fee(stores.borrow(market_id).tier)


@module.public
def withdraw_integrator_fees(
    quote_type: type[Q], integrator: Signer, market_id: U64, utility_coins: Coin[U]
) -> Coin[Q]:
    store = borrow_global(IntegratorFeeStores[Q], address_of(integrator)).map.borrow_mut(market_id)
    deposit_utility_coins_verified(utility_coins, get_tier_withdrawal_fee(store.tier))
    return coin.extract_all(store.coins)


@module.entry
def withdraw_integrator_fees_via_coinstores(
    quote_type: type[Q], utility_type: type[U], integrator: Signer, market_id: U64
) -> None:
    fee = get_integrator_withdrawal_fee(quote_type, integrator, market_id)
    payment = coin.withdraw(utility_type, integrator, fee)
    earned = withdraw_integrator_fees(quote_type, integrator, market_id, payment)
    if not coin.is_account_registered(quote_type, address_of(integrator)):
        coin.register(quote_type, integrator)
    coin.deposit(address_of(integrator), earned)
