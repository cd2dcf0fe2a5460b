"""Timed features: changes to the VM that start on a date, which differs from chain to chain.

One is on when the chain's last reconfiguration, which began its epoch, is no earlier than that.
"""

import enum
from datetime import UTC, datetime

from move_emu.move import bcs
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK

CHAIN_ID = StateKey("resource", FRAMEWORK, TypeTag("ChainId", (), FRAMEWORK, "chain_id"))
CONFIGURATION = StateKey(
    "resource", FRAMEWORK, TypeTag("Configuration", (), FRAMEWORK, "reconfiguration")
)


class TimedFeature(enum.Enum):
    """Under aptos-core's names, in the order in which mainnet got them.

    The VM no longer asks about four, and acts as if they had always been on, so we do too: those
    on type tags, complexity, captured options and algebra.
    """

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
    REVALIDATE_RESOLVED_CLOSURES = enum.auto()
    REJECT_V5_MODULE_PUBLISHING = enum.auto()
    METER_BCS_BY_VALUE_SIZE = enum.auto()
    METER_VALUE_NODES_ON_DESERIALIZE = enum.auto()
    METER_CLOSURE_TYPE_ARGUMENTS = enum.auto()
    METER_PACK_CLOSURE_CAPTURED_VALUES = enum.auto()
    METER_CLOSURE_CAPTURED_LAYOUTS = enum.auto()
    UNIFORM_VARIANT_FIELD_HANDLES = enum.auto()


_MAINNET, _TESTNET, _LOCAL = 1, 2, 4
PUBLIC_CHAINS = _MAINNET, _TESTNET
_TIME = slice(8, 16)
"""In a `Configuration`, after the epoch's number."""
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
    TimedFeature.REVALIDATE_RESOLVED_CLOSURES: {
        _MAINNET: "2026-07-24 17:00",
        _TESTNET: "2026-07-22 17:00",
    },
    TimedFeature.REJECT_V5_MODULE_PUBLISHING: {
        _MAINNET: "2026-07-29 19:00",
        _TESTNET: "2026-07-25 00:00",
    },
    TimedFeature.METER_BCS_BY_VALUE_SIZE: {
        _MAINNET: "2026-08-06 21:00",
        _TESTNET: "2026-08-04 21:00",
        _LOCAL: "1970-01-01 01:00",
    },
    TimedFeature.METER_VALUE_NODES_ON_DESERIALIZE: {
        _MAINNET: "2026-08-21 21:00",
        _TESTNET: "2026-08-19 21:00",
        _LOCAL: "2026-08-26 21:00",
    },
    TimedFeature.METER_CLOSURE_TYPE_ARGUMENTS: {
        _MAINNET: "2026-09-18 21:00",
        _TESTNET: "2026-09-16 21:00",
        _LOCAL: "2026-09-22 06:00",
    },
    TimedFeature.METER_PACK_CLOSURE_CAPTURED_VALUES: {
        _MAINNET: "2026-10-31 19:00",
        _TESTNET: "2026-10-29 01:00",
        _LOCAL: "2026-11-09 22:00",
    },
    TimedFeature.METER_CLOSURE_CAPTURED_LAYOUTS: {
        _MAINNET: "2026-10-31 19:00",
        _TESTNET: "2026-10-29 01:00",
        _LOCAL: "2026-11-09 22:00",
    },
    TimedFeature.UNIFORM_VARIANT_FIELD_HANDLES: {
        _MAINNET: "2026-10-31 19:00",
        _TESTNET: "2026-10-29 01:00",
    },
}
"""In UTC, by chain ID. Where no date is given, the feature was always on."""


def microseconds(date: str) -> int:
    """Since 1970, of a date and time in UTC."""
    return int(datetime.fromisoformat(date).replace(tzinfo=UTC).timestamp()) * 10**6


def _start(feature: TimedFeature, chain_id: int) -> int:
    date = _STARTS.get(feature, {}).get(chain_id)
    return microseconds(date) if date else 0


def _reconfigured(configuration: bytes) -> int:
    return int.from_bytes(configuration[_TIME], "little")


def no_earlier_than(time: int, configuration: bytes) -> bytes:
    """A `Configuration` whose epoch began at `time`, unless this one's began later."""
    moved = bytearray(configuration)
    moved[_TIME] = bcs.u64(max(time, _reconfigured(configuration)))
    return bytes(moved)


def up_to(last: TimedFeature) -> frozenset[TimedFeature]:
    """Those that a VM knows, if `last` is its newest."""
    return frozenset(each for each in TimedFeature if each.value <= last.value)


def begun(
    chain_id: bytes | None, configuration: bytes | None, known: frozenset[TimedFeature]
) -> frozenset[TimedFeature]:
    """Those that are on, given the stored `ChainId` and `Configuration`.

    A local chain has only those that its VM knows. A public one got each VM before its dates.
    """
    chain = chain_id[0] if chain_id else _LOCAL
    reconfigured = _reconfigured(configuration or b"")  # As in the VM, 0 where there is none.
    existing = TimedFeature if chain in PUBLIC_CHAINS else known
    return frozenset(each for each in existing if reconfigured >= _start(each, chain))
