"""The calls that the compiler folded into their callers in release 1.45.

A folded call costs no call instruction, and has no frame in a profile. `move-emu calibrate`
reports a missing or mistaken entry here as a function that is called too often or too seldom.
"""

_OBJECT_CREATION = {"object::create_object_internal"}
_ACCOUNT_CREATION = {
    "account::create_account_if_does_not_exist",
    "account::create_account_unchecked",
}
_STORE_LOOKUP = {
    "primary_fungible_store::ensure_primary_store_exists",
    "primary_fungible_store::primary_store_address",
}
_DEPOSIT = {"primary_fungible_store::deposit", *_STORE_LOOKUP}
_STORE_CREATION = {"primary_fungible_store::create_primary_store", *_STORE_LOOKUP}
_STORE_VIEWS = {
    "primary_fungible_store::primary_store",
    "primary_fungible_store::primary_store_address",
    "primary_fungible_store::primary_store_exists",
}
_PAIRING = {"coin::ensure_paired_metadata", "coin::decimals", "coin::name", "coin::symbol"}
_APT_STORE = {"aptos_account::create_account", "aptos_account::register_apt"}
_APT_TRANSFER = {"aptos_account::transfer", "aptos_account::fungible_transfer_only", *_APT_STORE}

_EVERYWHERE = {"coin::coin_address", "signer::address_of", "vector::append"}
_BY_CALLER = {
    "account::create_account": _ACCOUNT_CREATION,
    "account::create_account_if_does_not_exist": _ACCOUNT_CREATION,
    "account::create_guid": _ACCOUNT_CREATION,
    "account::get_authentication_key": {"account::exists_at"},
    "account::get_sequence_number": {"account::exists_at"},
    "account::new_event_handle": {"account::create_guid", *_ACCOUNT_CREATION},
    "aptos_account::batch_transfer": _APT_TRANSFER,
    "aptos_account::create_account": _APT_STORE,
    "aptos_account::deposit_coins": {"coin::deposit", *_DEPOSIT, *_APT_STORE},
    "aptos_account::transfer": _APT_TRANSFER,
    "aptos_account::transfer_coins": {
        "aptos_account::deposit_coins",
        "coin::deposit",
        "primary_fungible_store::deposit",
        *_APT_STORE,
    },
    "coin::balance": {"primary_fungible_store::balance", *_STORE_VIEWS},
    "coin::burn": {"coin::burn_internal"},
    "coin::coin_to_fungible_asset": {"coin::burn_internal", *_PAIRING},
    "coin::deposit": {"coin::burn_internal", "coin::coin_to_fungible_asset", *_DEPOSIT},
    "coin::ensure_paired_metadata": _PAIRING,
    "coin::is_account_registered": {"coin::is_coin_initialized"},
    "coin::register": {"coin::is_account_registered", "coin::is_coin_initialized"},
    "coin::transfer": {*_PAIRING, *_DEPOSIT},
    "coin::withdraw": {"coin::fungible_asset_to_coin", *_PAIRING},
    "features::is_enabled": {"features::contains"},
    "fungible_asset::balance": {
        "fungible_asset::balance_impl",
        "fungible_asset::has_balance_dispatch_function",
    },
    "fungible_asset::create_store": {"fungible_asset::is_untransferable"},
    "object::convert": {"object::address_to_object"},
    "object::create_named_object": {"object::create_object_address", *_OBJECT_CREATION},
    "object::create_user_derived_object": {
        "object::create_user_derived_object_address",
        *_OBJECT_CREATION,
    },
    "object::object_from_constructor_ref": {"object::address_to_object"},
    "object::owns": {"object::object_address"},
    "optional_aggregator::add": {"optional_aggregator::add_integer"},
    "optional_aggregator::sub": {"optional_aggregator::sub_integer"},
    "primary_fungible_store::balance": _STORE_VIEWS,
    "primary_fungible_store::deposit": _STORE_CREATION,
    "primary_fungible_store::ensure_primary_store_exists": _STORE_CREATION,
    "primary_fungible_store::primary_store": _STORE_VIEWS,
    "primary_fungible_store::primary_store_exists": _STORE_VIEWS,
    "primary_fungible_store::withdraw": _STORE_CREATION,
    "timestamp::now_seconds": {"timestamp::now_microseconds"},
}


def is_inlined(caller: str, callee: str) -> bool:
    return (
        callee in _EVERYWHERE
        or callee.startswith("error::")
        or callee in _BY_CALLER.get(caller, ())
    )
