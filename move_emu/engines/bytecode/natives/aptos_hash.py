"""`0x1::aptos_hash`."""

import hashlib
from collections.abc import Callable

from tiny_keccak import keccak256

from move_emu.engines.bytecode.natives import digests
from move_emu.engines.bytecode.natives.call import Native, per_byte


def _hash(digest: Callable[[bytes], bytes], base_price: str, byte_price: str) -> Native:
    return per_byte(lambda data: bytearray(digest(bytes(data))), base_price, byte_price)


NATIVES = {
    "sip_hash": per_byte(
        digests.sip_hash,
        "aptos_framework.hash.sip_hash.base",
        "aptos_framework.hash.sip_hash.per_byte",
    ),
    "keccak256": _hash(
        keccak256, "aptos_framework.hash.keccak256.base", "aptos_framework.hash.keccak256.per_byte"
    ),
    "sha2_512_internal": _hash(
        lambda data: hashlib.sha512(data).digest(),
        "aptos_framework.hash.sha2_512.base",
        "aptos_framework.hash.sha2_512.per_byte",
    ),
    "sha3_512_internal": _hash(
        lambda data: hashlib.sha3_512(data).digest(),
        "aptos_framework.hash.sha3_512.base",
        "aptos_framework.hash.sha3_512.per_byte",
    ),
    "ripemd160_internal": _hash(
        digests.ripemd160,
        "aptos_framework.hash.ripemd160.base",
        "aptos_framework.hash.ripemd160.per_byte",
    ),
    "blake2b_256_internal": _hash(
        lambda data: hashlib.blake2b(data, digest_size=32).digest(),
        "aptos_framework.hash.blake2b_256.base",
        "aptos_framework.hash.blake2b_256.per_byte",
    ),
}
