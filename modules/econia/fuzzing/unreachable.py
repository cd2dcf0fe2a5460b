"""The branches of the deployed bytecode that no transaction or view can take, and why.

Each is named by the offset of its conditional instruction, and the way that it goes.
"""

_REASONS: dict[str, dict[str, tuple[tuple[int, str], ...]]] = {
    "No entry function, view or function of the probe calls it.": {
        "user::get_market_account_market_info": (
            (2, "jumps"),
            (2, "falls"),
            (21, "jumps"),
            (21, "falls"),
        ),
    },
    "Only `init_module` takes it, when the package is published.": {
        "incentives::set_incentive_parameters": ((12, "jumps"),),
    },
    "Every account counts as registered for every coin, since coins moved to fungible stores.": {
        "incentives::withdraw_econia_fees_to_coin_store_internal": ((9, "falls"),),
        "incentives::withdraw_integrator_fees_via_coinstores": ((17, "falls"),),
        "incentives::withdraw_utility_coins_to_coin_store_internal": ((8, "falls"),),
        "market::swap_between_coinstores": ((6, "falls"), (12, "falls")),
        "user::withdraw_to_coinstore": ((4, "falls"),),
    },
    "Each caller has made the same check.": {
        "avl_queue::would_update_head": ((3, "jumps"),),
        "avl_queue::would_update_tail": ((3, "jumps"),),
        "user::get_next_order_access_key_internal": ((2, "jumps"), (21, "jumps")),
        "user::place_order_internal": ((3, "jumps"), (10, "jumps")),
    },
    "Each caller passes exactly the amount that is asked for.": {
        "incentives::deposit_utility_coins_verified": ((5, "jumps"),),
        "user::deposit_asset": ((142, "jumps"),),
    },
    "A higher tier always costs more, as `update_incentives` makes sure.": {
        "incentives::get_cost_to_upgrade_integrator_fee_store_view": ((24, "jumps"),),
    },
    "A market order is for whole lots, so less than a lot is never left of it.": {
        "market::place_market_order": ((232, "falls"),),
    },
    "It needs a book that disagrees with itself, or with a market account.": {
        "market::change_order_size": ((149, "jumps"),),
        "market::get_price_levels_for_side": ((58, "jumps"),),
        "market::has_open_order": ((64, "falls"),),
        "market::match": ((158, "jumps"),),
        "user::cancel_order_internal": ((86, "jumps"),),
        "user::fill_order_internal": ((92, "jumps"),),
        "user::get_open_order_id_internal": ((8, "falls"), (34, "falls")),
        "user::place_order_internal": ((208, "jumps"),),
    },
}

REASONS = {
    (function, offset, way): reason
    for reason, functions in _REASONS.items()
    for function, ways in functions.items()
    for offset, way in ways
}
