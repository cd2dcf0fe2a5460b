"""`econia2::user`: market accounts, which hold a trader's collateral and open orders."""

from .accounts import coin_counts, market_account_info, register_market_account
from .funds import (
    deposit_collateral,
    withdraw_collateral_custodian,
    withdraw_collateral_internal,
    withdraw_collateral_user,
)
from .orders import add_order_internal, fill_order_internal, remove_order_internal
from .structs import MarketAccountInfo, module

__all__ = [
    "MarketAccountInfo",
    "add_order_internal",
    "coin_counts",
    "deposit_collateral",
    "fill_order_internal",
    "market_account_info",
    "module",
    "register_market_account",
    "remove_order_internal",
    "withdraw_collateral_custodian",
    "withdraw_collateral_internal",
    "withdraw_collateral_user",
]
