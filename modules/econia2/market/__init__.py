"""`econia2::market`: order books of two crit-bit trees, and the matching engine."""

from .registration import init_econia_capability_store, register_market
from .structs import borrow_orders, module, order_fields
from .trading import (
    cancel_limit_order_custodian,
    cancel_limit_order_user,
    fill_market_order_custodian,
    fill_market_order_user,
    place_limit_order_custodian,
    place_limit_order_user,
)

__all__ = [
    "borrow_orders",
    "cancel_limit_order_custodian",
    "cancel_limit_order_user",
    "fill_market_order_custodian",
    "fill_market_order_user",
    "init_econia_capability_store",
    "module",
    "order_fields",
    "place_limit_order_custodian",
    "place_limit_order_user",
    "register_market",
]
