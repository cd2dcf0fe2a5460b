"""The options of a transaction, and their defaults."""

from collections.abc import Sequence
from typing import TypedDict

from move_emu.chain.names import Who
from move_emu.errors import InputError
from move_emu.gas.schedule import Schedule
from move_emu.move.tags import TypeTag
from move_emu.move.types import INTEGERS
from move_emu.vm.program import FRAMEWORK

DEFAULT_MAX_GAS = 200_000
PUBLISHING_MAX_GAS = 2_000_000
"""The default for a call that publishes, which pays to store every byte of the code."""
DEFAULT_GAS_PRICE = 100
DEFAULT_LIFETIME = 600
"""The seconds until a transaction expires."""

PUBLISH = TypeTag("publish_package_txn", (), FRAMEWORK, "code")
_PUBLISHERS = {
    ("code", PUBLISH.name),
    ("object_code_deployment", "publish"),
    ("object_code_deployment", "upgrade"),
    ("resource_account", "create_resource_account_and_publish_package"),
}


class Terms(TypedDict, total=False):
    """The options of a transaction."""

    max_gas: int
    gas_price: int
    sponsor: Who | None
    signers: Sequence[Who]
    """Those after the sender, for a function that takes several."""
    sequence_number: int
    expiration: int
    """In seconds since 1970."""


def default_max_gas(function: TypeTag, schedule: Schedule) -> int:
    if (function.module, function.name) in _PUBLISHERS and function.address == FRAMEWORK:
        return min(PUBLISHING_MAX_GAS, schedule["txn.maximum_number_of_gas_units"])
    return DEFAULT_MAX_GAS


def u64(what: str, value: object) -> int:
    try:
        return int(INTEGERS[64].coerce(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
