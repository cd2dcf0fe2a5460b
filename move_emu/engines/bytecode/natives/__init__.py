"""The framework's native functions: a file here for each Move module that has any."""

import functools
import importlib

from move_emu.engines.bytecode.binary.tokens import ModuleId, is_special
from move_emu.engines.bytecode.natives import test_only
from move_emu.engines.bytecode.natives.call import Native

_FILES = (
    "account",
    "account_abstraction",
    "aggregator",
    "aggregator_factory",
    "aggregator_v2",
    "aptos_hash",
    "bcs",
    "cmp",
    "code",
    "consensus_config",
    "create_signer",
    "debug",
    "dispatchable_fungible_asset",
    "ed25519",
    "event",
    "from_bcs",
    "function_info",
    "hash",
    "init",
    "mem",
    "multi_ed25519",
    "native_position",
    "object",
    "permissioned_signer",
    "randomness",
    "reflect",
    "secp256k1",
    "signer",
    "state_storage",
    "storage_slot",
    "string",
    "string_utils",
    "table",
    "transaction_context",
    "type_info",
    "util",
    "vector",
)
_CURVE_FILES = (
    "bls12381",
    "confidential_range_proofs",
    "crypto_algebra",
    "ristretto255",
    "ristretto255_bulletproofs",
)

_INSTRUCTIONS = (
    *("borrow", "borrow_mut", "destroy_empty", "empty"),
    *("length", "pop_back", "push_back", "swap"),
)


@functools.cache
def _table(module: str) -> dict[str, Native]:
    """A file is imported when its module's first native is needed."""
    if module in _CURVE_FILES:
        module = f"curves.{module}"
    elif module not in _FILES:
        return {}
    natives: dict[str, Native] = importlib.import_module(f"{__name__}.{module}").NATIVES
    return natives


def find(module: ModuleId, name: str) -> Native | None:
    if not is_special(module[0]):
        return None
    return _table(module[1]).get(name) or test_only.table(module[1]).get(name)


def is_instruction(module: ModuleId, name: str) -> bool:
    """Whether it is only declared native: the compiler puts an instruction in place of a call."""
    return is_special(module[0]) and module[1] == "vector" and name in _INSTRUCTIONS
