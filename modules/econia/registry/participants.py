"""Registering custodians, underwriters and integrators. IDs count from 1."""

from move_emu.port import U8, U64, Signer, borrow_global, copy, equal

from ...framework import coin
from ...framework.coin import Coin
from ...framework.type_info import type_of
from .. import incentives
from ..common import ECONIA, Q, U
from .markets import registered_market
from .structs import (
    E_INVALID_QUOTE,
    NO_CUSTODIAN,
    CustodianCapability,
    Registry,
    UnderwriterCapability,
    module,
)


@module.public
def register_custodian_capability(utility_coins: Coin[U]) -> CustodianCapability:
    registry = borrow_global(Registry, ECONIA)
    registry.n_custodians += 1
    incentives.deposit_custodian_registration_utility_coins(utility_coins)
    return CustodianCapability(registry.n_custodians)


@module.public
def register_underwriter_capability(utility_coins: Coin[U]) -> UnderwriterCapability:
    registry = borrow_global(Registry, ECONIA)
    registry.n_underwriters += 1
    incentives.deposit_underwriter_registration_utility_coins(utility_coins)
    return UnderwriterCapability(registry.n_underwriters)


@module.public
def get_custodian_id(custodian: CustodianCapability) -> U64:
    return custodian.custodian_id


@module.public
def get_underwriter_id(underwriter: UnderwriterCapability) -> U64:
    return underwriter.underwriter_id


@module.friend
def is_registered_custodian_id(custodian_id: U64) -> bool:
    registered = borrow_global(Registry, ECONIA).n_custodians
    return custodian_id <= registered and custodian_id != NO_CUSTODIAN


@module.public
def register_integrator_fee_store(
    quote_type: type[Q], integrator: Signer, market_id: U64, tier: U8, utility_coins: Coin[U]
) -> None:
    info = registered_market(market_id)
    assert equal(copy(info.quote_type), type_of(quote_type)), E_INVALID_QUOTE
    incentives.register_integrator_fee_store(quote_type, integrator, market_id, tier, utility_coins)


@module.entry
def register_integrator_fee_store_base_tier(
    quote_type: type[Q], utility_type: type[U], integrator: Signer, market_id: U64
) -> None:
    register_integrator_fee_store(quote_type, integrator, market_id, 0, coin.zero(utility_type))


@module.entry
def register_integrator_fee_store_from_coinstore(
    quote_type: type[Q], utility_type: type[U], integrator: Signer, market_id: U64, tier: U8
) -> None:
    payment = coin.withdraw(utility_type, integrator, incentives.get_tier_activation_fee(tier))
    register_integrator_fee_store(quote_type, integrator, market_id, tier, payment)
