"""The flags in `0x1::features::Features` that change what the VM itself does."""

import enum
from collections.abc import Iterable

from move_emu.move import bcs
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK

TAG = TypeTag("Features", (), FRAMEWORK, "features")
FEATURES = StateKey("resource", FRAMEWORK, TAG)


class Feature(enum.IntEnum):
    """Under aptos-core's names."""

    TREAT_FRIEND_AS_PRIVATE = 2
    VM_BINARY_FORMAT_V6 = 5
    RESOURCE_GROUPS = 9
    BLS12_381_STRUCTURES = 13
    ED25519_PUBKEY_VALIDATE_RETURN_FALSE_WRONG_LENGTH = 14
    SIGNER_NATIVE_FORMAT_FIX = 25
    MODULE_EVENT = 26
    EMIT_FEE_STATEMENT = 27
    SAFER_RESOURCE_GROUPS = 31
    AGGREGATOR_V2_DELAYED_FIELDS = 36
    VM_BINARY_FORMAT_V7 = 40
    BN254_STRUCTURES = 43
    ABORT_IF_MULTISIG_PAYLOAD_MISMATCH = 70
    ALLOW_SERIALIZED_SCRIPT_ARGS = 72
    ENABLE_ENUM_TYPES = 74
    ENABLE_RESOURCE_ACCESS_CONTROL = 75
    TRANSACTION_SIMULATION_ENHANCEMENT = 78
    ENABLE_CALL_TREE_AND_INSTRUCTION_VM_CACHE = 83
    PERMISSIONED_SIGNER = 84
    ACCOUNT_ABSTRACTION = 85
    VM_BINARY_FORMAT_V8 = 86
    DERIVABLE_ACCOUNT_ABSTRACTION = 88
    ENABLE_FUNCTION_VALUES = 89
    TRANSACTION_PAYLOAD_V2 = 93
    ORDERLESS_TRANSACTIONS = 94
    ENABLE_LAZY_LOADING = 95
    VM_BINARY_FORMAT_V9 = 102
    VM_BINARY_FORMAT_V10 = 106
    PUBLIC_STRUCT_ENUM_ARGS = 109
    MULTISIG_SCRIPT = 110
    TRANSACTION_LIMITS = 111
    VERSIONED_TRANSACTION_VALIDATION = 112
    ALLOW_FRIEND_ENTRY_VISIBILITY_DOWNGRADE = 114
    NATIVE_POSITION = 119
    CHECK_FUNCTION_TYPE_ABILITIES = 129


KNOWN = frozenset((*range(1, 115), *range(116, 126), 127, 129))
"""The flags whose effect has been read. Those not named above act through the framework."""

FORMATS = {
    6: Feature.VM_BINARY_FORMAT_V6,
    7: Feature.VM_BINARY_FORMAT_V7,
    8: Feature.VM_BINARY_FORMAT_V8,
    9: Feature.VM_BINARY_FORMAT_V9,
    10: Feature.VM_BINARY_FORMAT_V10,
}


def encode(flags: Iterable[int]) -> bytes:
    """The `Features` resource in which these are on."""
    bits = sum(1 << number for number in set(flags))
    return bcs.blob(bits.to_bytes(-(-bits.bit_length() // 8), "little"))


def numbers(stored: bytes | None) -> frozenset[int]:
    """The flags that are on in a `Features` resource."""
    bits = int.from_bytes(bcs.Reader(stored or b"\0").blob(), "little")
    return frozenset(n for n in range(bits.bit_length()) if bits >> n & 1)
