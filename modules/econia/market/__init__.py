"""`econia::market`: the order books, and the matching engine.

An order ID holds the book's counter in its high 64 bits and, if the order posted, its AVL queue
access key in the low 64.
"""

from . import release_4_0
from .maintenance import (
    cancel_all_orders_custodian,
    cancel_all_orders_user,
    cancel_order_custodian,
    cancel_order_user,
    change_order_size_custodian,
    change_order_size_user,
)
from .order_ids import (
    did_order_post,
    get_market_order_id_counter,
    get_market_order_id_price,
    get_posted_order_id_side,
    has_open_order,
)
from .placing import (
    place_limit_order_custodian,
    place_limit_order_passive_advance_custodian,
    place_limit_order_passive_advance_user,
    place_limit_order_passive_advance_user_entry,
    place_limit_order_user,
    place_limit_order_user_entry,
    place_market_order_custodian,
    place_market_order_user,
    place_market_order_user_entry,
)
from .registration import (
    register_market_base_coin,
    register_market_base_coin_from_coinstore,
    register_market_base_generic,
)
from .structs import module
from .swaps import swap_between_coinstores, swap_between_coinstores_entry, swap_coins, swap_generic
from .views import (
    get_open_order,
    get_open_orders_paginated,
    get_order_view_fields,
    get_orders_view_fields,
    get_price_level_fields,
    get_price_levels_fields,
    get_price_levels_paginated,
    index_orders_sdk,
)

__all__ = [
    "cancel_all_orders_custodian",
    "cancel_all_orders_user",
    "cancel_order_custodian",
    "cancel_order_user",
    "change_order_size_custodian",
    "change_order_size_user",
    "did_order_post",
    "get_market_order_id_counter",
    "get_market_order_id_price",
    "get_open_order",
    "get_open_orders_paginated",
    "get_order_view_fields",
    "get_orders_view_fields",
    "get_posted_order_id_side",
    "get_price_level_fields",
    "get_price_levels_fields",
    "get_price_levels_paginated",
    "has_open_order",
    "index_orders_sdk",
    "module",
    "place_limit_order_custodian",
    "place_limit_order_passive_advance_custodian",
    "place_limit_order_passive_advance_user",
    "place_limit_order_passive_advance_user_entry",
    "place_limit_order_user",
    "place_limit_order_user_entry",
    "place_market_order_custodian",
    "place_market_order_user",
    "place_market_order_user_entry",
    "register_market_base_coin",
    "register_market_base_coin_from_coinstore",
    "register_market_base_generic",
    "release_4_0",
    "swap_between_coinstores",
    "swap_between_coinstores_entry",
    "swap_coins",
    "swap_generic",
]
