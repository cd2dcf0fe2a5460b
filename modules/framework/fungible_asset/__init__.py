"""`0x1::fungible_asset`, as far as the assets that are paired with coins need it."""

from .stores import (
    balance,
    burn_for_gas,
    create_store,
    deposit_dispatch_function,
    deposit_sanity_check,
    derived_balance_dispatch_function,
    is_address_balance_at_least,
    store_exists,
    unchecked_deposit,
    unchecked_deposit_with_no_events,
    unchecked_withdraw,
    withdraw_dispatch_function,
    withdraw_permission_check,
    withdraw_permission_check_by_address,
    withdraw_sanity_check,
)
from .structs import (
    APT_METADATA,
    BurnRef,
    FungibleAsset,
    FungibleStore,
    Metadata,
    MintRef,
    TransferRef,
    function_info,
    module,
)
from .supply import (
    add_fungibility,
    asset_metadata,
    burn_internal,
    generate_burn_ref,
    generate_mint_ref,
    generate_transfer_ref,
    mint_internal,
)
