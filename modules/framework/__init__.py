"""The parts of the Aptos framework, at 0x1, that Econia and ordinary transfers use."""

from move_emu.port import Package

from . import (
    account,
    aggregators,
    aptos_account,
    aptos_coin,
    coin,
    configuration,
    dispatchable_fungible_asset,
    encoding,
    error,
    event,
    features,
    fungible_asset,
    genesis,
    guid,
    inlining,
    objects,
    option,
    option_1_4,
    primary_fungible_store,
    signer,
    string,
    table,
    table_with_length,
    transaction_fee,
    transaction_validation,
    type_info,
    vector,
)
from .releases import V1_4, V1_45

_SHARED = (
    account.module,
    aggregators.aggregator,
    aggregators.optional_aggregator,
    aptos_account.module,
    aptos_coin.module,
    coin.managed_coin,
    coin.module,
    configuration.chain_id,
    configuration.timestamp,
    encoding.bcs,
    encoding.from_bcs,
    encoding.hashes,
    error.module,
    event.module,
    features.module,
    genesis.module,
    guid.module,
    option_1_4.module,
    signer.creation,
    signer.module,
    string.module,
    table.module,
    table_with_length.module,
    transaction_fee.module,
    transaction_validation.module,
    type_info.module,
    vector.module,
)
_SINCE_1_45 = (
    aggregators.aggregator_v2,
    dispatchable_fungible_asset.module,
    fungible_asset.function_info,
    fungible_asset.module,
    objects.module,
    option.mem,
    primary_fungible_store.module,
    signer.permissioned_signer,
)

PACKAGES = (
    Package(
        "framework",
        "0x1",
        (*_SHARED, *_SINCE_1_45),
        V1_45,
        trusted=True,
        partial=True,
        inlines=inlining.is_inlined,
    ),
    Package(
        "framework", "0x1", (*_SHARED, configuration.storage_gas), V1_4, trusted=True, partial=True
    ),
)
