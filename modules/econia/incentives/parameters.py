"""Reading and setting the fees."""

from collections.abc import Sequence

from move_emu.port import (
    U8,
    U64,
    Signer,
    assign,
    borrow_global,
    copy,
    equal,
    exists,
    move_from,
    move_to,
    read,
    reference,
)

from ...framework import coin, vector
from ...framework.aptos_coin import AptosCoin
from ...framework.signer import address_of
from ...framework.type_info import type_of
from .. import resource_account
from ..common import ECONIA, HI_64, U
from .structs import (
    CUSTODIAN_REGISTRATION_FEE,
    E_ACTIVATION_FEE_TOO_SMALL,
    E_CUSTODIAN_REGISTRATION_FEE_LESS_THAN_MIN,
    E_EMPTY_FEE_STORE_TIERS,
    E_FEE_SHARE_DIVISOR_TOO_BIG,
    E_FEE_SHARE_DIVISOR_TOO_SMALL,
    E_FEWER_TIERS,
    E_FIRST_TIER_ACTIVATION_FEE_NONZERO,
    E_INVALID_TIER,
    E_INVALID_UTILITY_COIN_TYPE,
    E_MARKET_REGISTRATION_FEE_LESS_THAN_MIN,
    E_NOT_COIN,
    E_NOT_ECONIA,
    E_TAKER_DIVISOR_LESS_THAN_MIN,
    E_TIER_FIELDS_WRONG_LENGTH,
    E_TOO_MANY_TIERS,
    E_UNDERWRITER_REGISTRATION_FEE_LESS_THAN_MIN,
    E_WITHDRAWAL_FEE_TOO_BIG,
    E_WITHDRAWAL_FEE_TOO_SMALL,
    GENESIS_TIERS,
    MARKET_REGISTRATION_FEE,
    MAX_INTEGRATOR_FEE_STORE_TIERS,
    MIN_DIVISOR,
    MIN_FEE,
    N_TIER_FIELDS,
    TAKER_FEE_DIVISOR,
    UNDERWRITER_REGISTRATION_FEE,
    IncentiveParameters,
    IntegratorFeeStoreTierParameters,
    UtilityCoinStore,
    module,
)

Tiers = Sequence[Sequence[U64]]


@module.view
def get_market_registration_fee() -> U64:
    return borrow_global(IncentiveParameters, ECONIA).market_registration_fee


@module.view
def get_underwriter_registration_fee() -> U64:
    return borrow_global(IncentiveParameters, ECONIA).underwriter_registration_fee


@module.view
def get_custodian_registration_fee() -> U64:
    return borrow_global(IncentiveParameters, ECONIA).custodian_registration_fee


@module.view
def get_taker_fee_divisor() -> U64:
    return borrow_global(IncentiveParameters, ECONIA).taker_fee_divisor


@module.view
def get_n_fee_store_tiers() -> U64:
    return len(borrow_global(IncentiveParameters, ECONIA).integrator_fee_store_tiers)


@module.inline
def _tier(tier: U8) -> IntegratorFeeStoreTierParameters:
    tiers = borrow_global(IncentiveParameters, ECONIA).integrator_fee_store_tiers
    assert tier < len(tiers), E_INVALID_TIER
    return tiers[tier]


@module.view
def get_fee_share_divisor(tier: U8) -> U64:
    return _tier(tier).fee_share_divisor


@module.view
def get_tier_activation_fee(tier: U8) -> U64:
    return _tier(tier).tier_activation_fee


@module.view
def get_tier_withdrawal_fee(tier: U8) -> U64:
    return _tier(tier).withdrawal_fee


@module.view
def is_utility_coin_type(coin_type: type[U]) -> bool:
    given = type_of(coin_type)
    return equal(given, copy(borrow_global(IncentiveParameters, ECONIA).utility_coin_type_info))


@module.public
def verify_utility_coin_type(coin_type: type[U]) -> None:
    assert is_utility_coin_type(coin_type), E_INVALID_UTILITY_COIN_TYPE


@module.entry
def update_incentives(
    utility_type: type[U],
    econia: Signer,
    market_registration_fee: U64,
    underwriter_registration_fee: U64,
    custodian_registration_fee: U64,
    taker_fee_divisor: U64,
    integrator_fee_store_tiers: Tiers,
) -> None:
    fees = market_registration_fee, underwriter_registration_fee, custodian_registration_fee
    set_incentive_parameters(
        utility_type, econia, *fees, taker_fee_divisor, integrator_fee_store_tiers, True
    )


@module.private
def init_module(econia: Signer) -> None:
    fees = MARKET_REGISTRATION_FEE, UNDERWRITER_REGISTRATION_FEE, CUSTODIAN_REGISTRATION_FEE
    set_incentive_parameters(AptosCoin, econia, *fees, TAKER_FEE_DIVISOR, GENESIS_TIERS, False)


@module.private
def set_incentive_parameters(
    utility_type: type[U],
    econia: Signer,
    market_fee: U64,
    underwriter_fee: U64,
    custodian_fee: U64,
    taker_fee_divisor: U64,
    tiers: Tiers,
    updating: bool,
) -> None:
    numbers = market_fee, underwriter_fee, custodian_fee, taker_fee_divisor
    set_incentive_parameters_range_check_inputs(econia, *numbers, tiers)
    init_utility_coin_store(utility_type, resource_account.get_signer())
    if updating:
        # An integrator may hold any of the old tiers.
        assert len(tiers) >= get_n_fee_store_tiers(), E_FEWER_TIERS
        move_from(IncentiveParameters, ECONIA)
    parameters = IncentiveParameters(type_of(utility_type), *numbers, ())
    move_to(econia, parameters)
    set_incentive_parameters_parse_tiers_vector(
        taker_fee_divisor, tiers, reference(parameters, "integrator_fee_store_tiers")
    )


@module.private
def init_utility_coin_store(utility_type: type[U], fee_account: Signer) -> None:
    assert coin.is_coin_initialized(utility_type), E_NOT_COIN
    if not exists(UtilityCoinStore[U], address_of(fee_account)):
        move_to(fee_account, UtilityCoinStore[U](coin.zero(utility_type)))


@module.private
def set_incentive_parameters_range_check_inputs(
    econia: Signer,
    market_fee: U64,
    underwriter_fee: U64,
    custodian_fee: U64,
    taker_fee_divisor: U64,
    tiers: Tiers,
) -> None:
    assert address_of(econia) == ECONIA, E_NOT_ECONIA
    assert market_fee >= MIN_FEE, E_MARKET_REGISTRATION_FEE_LESS_THAN_MIN
    assert underwriter_fee >= MIN_FEE, E_UNDERWRITER_REGISTRATION_FEE_LESS_THAN_MIN
    assert custodian_fee >= MIN_FEE, E_CUSTODIAN_REGISTRATION_FEE_LESS_THAN_MIN
    assert taker_fee_divisor >= MIN_DIVISOR, E_TAKER_DIVISOR_LESS_THAN_MIN
    assert not vector.is_empty(list[U64], tiers), E_EMPTY_FEE_STORE_TIERS
    assert len(tiers) <= MAX_INTEGRATOR_FEE_STORE_TIERS, E_TOO_MANY_TIERS


@module.private
def set_incentive_parameters_parse_tiers_vector(
    taker_fee_divisor: U64, tiers: Tiers, target: Sequence[IntegratorFeeStoreTierParameters]
) -> None:
    """Each tier must cost more to reach than the last, earn more, and cost less to draw on."""
    last_divisor, last_activation, last_withdrawal = HI_64, 0, HI_64
    for index, fields in enumerate(tiers):
        assert len(fields) == N_TIER_FIELDS, E_TIER_FIELDS_WRONG_LENGTH
        divisor, activation, withdrawal = fields
        assert divisor < last_divisor, E_FEE_SHARE_DIVISOR_TOO_BIG
        assert divisor >= taker_fee_divisor, E_FEE_SHARE_DIVISOR_TOO_SMALL
        if index == 0:
            assert activation == 0, E_FIRST_TIER_ACTIVATION_FEE_NONZERO
        else:
            assert activation > last_activation, E_ACTIVATION_FEE_TOO_SMALL
        assert withdrawal < last_withdrawal, E_WITHDRAWAL_FEE_TOO_BIG
        assert withdrawal >= MIN_FEE, E_WITHDRAWAL_FEE_TOO_SMALL
        assign(target, (*read(target), IntegratorFeeStoreTierParameters(*fields)))
        last_divisor, last_activation, last_withdrawal = fields
