"""`econia::registry`: the markets, custodians and underwriters that exist."""

from .markets import (
    get_market_info_for_market_account,
    register_market_base_coin_internal,
    register_market_base_generic_internal,
)
from .participants import (
    get_custodian_id,
    get_underwriter_id,
    is_registered_custodian_id,
    register_custodian_capability,
    register_integrator_fee_store,
    register_integrator_fee_store_base_tier,
    register_integrator_fee_store_from_coinstore,
    register_underwriter_capability,
)
from .recognized import (
    get_recognized_market_info_base_coin,
    get_recognized_market_info_base_coin_by_type,
    get_recognized_market_info_base_generic,
    get_recognized_market_info_base_generic_by_type,
    has_recognized_market_base_coin,
    has_recognized_market_base_coin_by_type,
    has_recognized_market_base_generic,
    has_recognized_market_base_generic_by_type,
    remove_recognized_market,
    remove_recognized_markets,
    set_recognized_market,
    set_recognized_markets,
)
from .structs import CustodianCapability, GenericAsset, UnderwriterCapability, module
from .views import get_recognized_market_id_base_coin, get_recognized_market_id_base_generic

__all__ = [
    "CustodianCapability",
    "GenericAsset",
    "UnderwriterCapability",
    "get_custodian_id",
    "get_market_info_for_market_account",
    "get_recognized_market_id_base_coin",
    "get_recognized_market_id_base_generic",
    "get_recognized_market_info_base_coin",
    "get_recognized_market_info_base_coin_by_type",
    "get_recognized_market_info_base_generic",
    "get_recognized_market_info_base_generic_by_type",
    "get_underwriter_id",
    "has_recognized_market_base_coin",
    "has_recognized_market_base_coin_by_type",
    "has_recognized_market_base_generic",
    "has_recognized_market_base_generic_by_type",
    "is_registered_custodian_id",
    "module",
    "register_custodian_capability",
    "register_integrator_fee_store",
    "register_integrator_fee_store_base_tier",
    "register_integrator_fee_store_from_coinstore",
    "register_market_base_coin_internal",
    "register_market_base_generic_internal",
    "register_underwriter_capability",
    "remove_recognized_market",
    "remove_recognized_markets",
    "set_recognized_market",
    "set_recognized_markets",
]
