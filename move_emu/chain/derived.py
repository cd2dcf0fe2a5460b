"""The addresses at which the framework puts resource accounts, and objects that hold code."""

import hashlib

from move_emu.chain.assets import named_object
from move_emu.errors import InputError
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.types import BYTES

_CODE_OBJECT = b"aptos_framework::object_code_deployment"


def seed_bytes(seed: object) -> bytes:
    """Text stands for its UTF-8, as Move's `b"text"` does."""
    try:
        return seed.encode() if isinstance(seed, str) else bytes(BYTES.coerce(seed))
    except InputError as error:
        raise InputError(f"the seed: {error}") from None


def resource_address(creator: Address, seed: bytes) -> Address:
    return Address(hashlib.sha3_256(creator + seed + b"\xff").digest())


def code_object_address(owner: Address, sequence_number: int) -> Address:
    """Of the object that the owner's transaction with this sequence number deploys to."""
    return named_object(owner, bcs.blob(_CODE_OBJECT) + bcs.u64(sequence_number + 1))
