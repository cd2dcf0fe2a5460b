"""`0x1::coin`. Callers import from here, and each chain links the release that it runs."""

from . import coin_stores
from .fungible import (
    balance,
    burn,
    deposit,
    deposit_for_gas_fee,
    is_account_registered,
    mint,
    register,
    transfer,
    withdraw,
)
from .managed import managed_coin
from .structs import (
    BurnCapability,
    C,
    Coin,
    FreezeCapability,
    MintCapability,
    module,
)
from .values import (
    decimals,
    destroy_zero,
    extract,
    extract_all,
    initialize,
    is_coin_initialized,
    merge,
    name,
    symbol,
    value,
    zero,
)
