"""`econia::incentives`: what Econia charges, and who gets it.

Takers pay a fee in the quote coin, which the integrator that brought the order shares with Econia.
Registrations, and an integrator's upgrades and withdrawals, are paid for in the utility coin.
"""

from .integrators import (
    get_cost_to_upgrade_integrator_fee_store,
    get_integrator_withdrawal_fee,
    register_integrator_fee_store,
    upgrade_integrator_fee_store,
    upgrade_integrator_fee_store_via_coinstore,
    withdraw_integrator_fees,
    withdraw_integrator_fees_via_coinstores,
)
from .parameters import (
    get_custodian_registration_fee,
    get_fee_share_divisor,
    get_market_registration_fee,
    get_n_fee_store_tiers,
    get_taker_fee_divisor,
    get_tier_activation_fee,
    get_tier_withdrawal_fee,
    get_underwriter_registration_fee,
    is_utility_coin_type,
    update_incentives,
    verify_utility_coin_type,
)
from .structs import module
from .taker_fees import (
    assess_taker_fees,
    calculate_max_quote_match,
    register_econia_fee_store_entry,
    withdraw_econia_fees,
    withdraw_econia_fees_all,
    withdraw_econia_fees_all_to_coin_store,
    withdraw_econia_fees_to_coin_store,
)
from .utility_coins import (
    deposit_custodian_registration_utility_coins,
    deposit_market_registration_utility_coins,
    deposit_underwriter_registration_utility_coins,
    withdraw_utility_coins,
    withdraw_utility_coins_all,
    withdraw_utility_coins_all_to_coin_store,
    withdraw_utility_coins_to_coin_store,
)

__all__ = [
    "assess_taker_fees",
    "calculate_max_quote_match",
    "deposit_custodian_registration_utility_coins",
    "deposit_market_registration_utility_coins",
    "deposit_underwriter_registration_utility_coins",
    "get_cost_to_upgrade_integrator_fee_store",
    "get_custodian_registration_fee",
    "get_fee_share_divisor",
    "get_integrator_withdrawal_fee",
    "get_market_registration_fee",
    "get_n_fee_store_tiers",
    "get_taker_fee_divisor",
    "get_tier_activation_fee",
    "get_tier_withdrawal_fee",
    "get_underwriter_registration_fee",
    "is_utility_coin_type",
    "module",
    "register_econia_fee_store_entry",
    "register_integrator_fee_store",
    "update_incentives",
    "upgrade_integrator_fee_store",
    "upgrade_integrator_fee_store_via_coinstore",
    "verify_utility_coin_type",
    "withdraw_econia_fees",
    "withdraw_econia_fees_all",
    "withdraw_econia_fees_all_to_coin_store",
    "withdraw_econia_fees_to_coin_store",
    "withdraw_integrator_fees",
    "withdraw_integrator_fees_via_coinstores",
    "withdraw_utility_coins",
    "withdraw_utility_coins_all",
    "withdraw_utility_coins_all_to_coin_store",
    "withdraw_utility_coins_to_coin_store",
]
