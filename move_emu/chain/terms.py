"""The options of a transaction, and their defaults."""

from collections.abc import Mapping, Sequence
from typing import Any, TypedDict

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
ORDERLESS_LIFETIME = 60
"""The same with a nonce, which the chain remembers only briefly."""
_NO_SEQUENCE_NUMBER = 2**64 - 1
"""What an orderless transaction has in the place of one."""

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
    multisig: Who | None
    """The multisig account for which the sender, one of its owners, runs an approved call."""
    nonce: int | None
    """Makes the transaction orderless: this guards it against replay, and no sequence number."""


def default_max_gas(function: TypeTag, schedule: Schedule) -> int:
    if (function.module, function.name) in _PUBLISHERS and function.address == FRAMEWORK:
        return min(PUBLISHING_MAX_GAS, schedule["txn.maximum_number_of_gas_units"])
    return DEFAULT_MAX_GAS


def numbers(terms: Mapping[str, Any], sequence_number: int, max_gas: int, now: int) -> list[int]:
    """The sequence number, maximum of gas, gas price and expiration, by default from these."""
    is_orderless = terms.get("nonce") is not None
    defaults = {
        "sequence_number": _NO_SEQUENCE_NUMBER if is_orderless else sequence_number,
        "max_gas": max_gas,
        "gas_price": DEFAULT_GAS_PRICE,
        "expiration": now + (ORDERLESS_LIFETIME if is_orderless else DEFAULT_LIFETIME),
    }
    return [u64(name, terms.get(name, default)) for name, default in defaults.items()]


def u64(what: str, value: object) -> int:
    try:
        return int(INTEGERS[64].coerce(value))
    except InputError as error:
        raise InputError(f"{what}: {error}") from None
