"""Timed features: changes to the VM that start on a date, which differs from chain to chain.

One is on when the chain's last reconfiguration, which began its epoch, is no earlier than that.
"""

import enum
import functools
from datetime import UTC, datetime

from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.state import State

CHAIN_ID = StateKey("resource", FRAMEWORK, TypeTag("ChainId", (), FRAMEWORK, "chain_id"))
CONFIGURATION = StateKey(
    "resource", FRAMEWORK, TypeTag("Configuration", (), FRAMEWORK, "reconfiguration")
)


class TimedFeature(enum.Enum):
    """Under aptos-core's names."""

    LIMIT_TYPE_TAG_SIZE = enum.auto()
    MODULE_COMPLEXITY_CHECK = enum.auto()
    ENTRY_COMPATIBILITY = enum.auto()
    CHARGE_BYTES_FOR_PRINTS = enum.auto()
    FIX_MEMORY_USAGE_TRACKING = enum.auto()
    DISABLED_CAPTURE_OPTION = enum.auto()
    FIX_TABLE_NATIVES_MEMORY_DOUBLE_COUNTING = enum.auto()
    CLOSURE_DEPTH_CHECK = enum.auto()
    FIX_CRYPTO_ALGEBRA_NATIVES_RESULT_HANDLING = enum.auto()
    USE_FULL_TRANSACTION_SIZE_FOR_GAS_CHECK = enum.auto()
    ENABLE_STRICT_BOUNDS_IN_PROD_CONFIG = enum.auto()
    REVISED_BOUNDS_IN_PROD_CONFIG = enum.auto()
    CONSTANT_SERIALIZED_SIZE_LOCAL_CACHE = enum.auto()


_MAINNET, _TESTNET, _LOCAL = 1, 2, 4
_STARTS = {
    TimedFeature.MODULE_COMPLEXITY_CHECK: {
        _MAINNET: "2024-07-03 19:00",
        _TESTNET: "2024-06-25 23:00",
    },
    TimedFeature.ENTRY_COMPATIBILITY: {_MAINNET: "2024-11-12 20:00", _TESTNET: "2024-11-06 20:00"},
    TimedFeature.CHARGE_BYTES_FOR_PRINTS: {
        _MAINNET: "2025-03-12 00:00",
        _TESTNET: "2025-03-07 20:00",
    },
    TimedFeature.FIX_MEMORY_USAGE_TRACKING: {
        _MAINNET: "2025-03-12 00:00",
        _TESTNET: "2025-03-07 20:00",
        _LOCAL: "1970-01-01 01:00",
    },
    TimedFeature.DISABLED_CAPTURE_OPTION: {
        _TESTNET: "2025-09-15 19:00",
        _LOCAL: "1970-01-01 01:00",
    },
    TimedFeature.FIX_TABLE_NATIVES_MEMORY_DOUBLE_COUNTING: {
        _MAINNET: "2025-10-21 17:00",
        _TESTNET: "2025-10-17 00:00",
    },
    TimedFeature.CLOSURE_DEPTH_CHECK: {_MAINNET: "2026-02-09 20:00", _TESTNET: "2026-02-03 06:00"},
    TimedFeature.FIX_CRYPTO_ALGEBRA_NATIVES_RESULT_HANDLING: {
        _MAINNET: "2026-02-09 20:00",
        _TESTNET: "2026-02-03 06:00",
        _LOCAL: "1970-01-01 01:00",
    },
    TimedFeature.USE_FULL_TRANSACTION_SIZE_FOR_GAS_CHECK: {
        _MAINNET: "2026-02-09 20:00",
        _TESTNET: "2026-02-03 06:00",
        _LOCAL: "2026-02-16 18:00",
    },
    TimedFeature.ENABLE_STRICT_BOUNDS_IN_PROD_CONFIG: {
        _MAINNET: "2026-02-27 18:00",
        _TESTNET: "2026-02-25 18:00",
    },
    TimedFeature.REVISED_BOUNDS_IN_PROD_CONFIG: {
        _MAINNET: "2026-03-05 18:00",
        _TESTNET: "2026-03-04 05:00",
    },
    TimedFeature.CONSTANT_SERIALIZED_SIZE_LOCAL_CACHE: {
        _MAINNET: "2026-03-13 17:00",
        _TESTNET: "2026-03-12 04:00",
    },
}
"""In UTC, by chain ID. Where no date is given, the feature was always on."""


def _start(feature: TimedFeature, chain_id: int) -> int:
    date = _STARTS.get(feature, {}).get(chain_id)
    return int(datetime.fromisoformat(date).replace(tzinfo=UTC).timestamp()) * 10**6 if date else 0


@functools.lru_cache(64)
def enabled(chain_id: int, reconfigured: int) -> frozenset[TimedFeature]:
    """Those that are on in an epoch that began at `reconfigured`, in microseconds."""
    return frozenset(each for each in TimedFeature if reconfigured >= _start(each, chain_id))


def read(state: State) -> frozenset[TimedFeature]:
    """Those that are on in `state`. It pays for no read, and opens no value."""
    chain_id = state.slot(CHAIN_ID).encode()
    # The time follows the epoch's number. As in the VM, it is 0 where there is no configuration.
    configuration = state.slot(CONFIGURATION).encode() or b""
    reconfigured = int.from_bytes(configuration[8:16], "little")
    return enabled(chain_id[0] if chain_id else _LOCAL, reconfigured)
