"""`0x1::aptos_hash`."""

import hashlib
from collections.abc import Callable

from tiny_keccak import keccak256

from move_emu.engines.bytecode.natives import digests
from move_emu.engines.bytecode.natives.call import Native, per_byte

_PRICE = "aptos_framework.hash"


def _hash(name: str, digest: Callable[[bytes], bytes]) -> Native:
    return per_byte(lambda data: bytearray(digest(bytes(data))), f"{_PRICE}.{name}")


NATIVES = {
    "sip_hash": per_byte(digests.sip_hash, f"{_PRICE}.sip_hash"),
    "keccak256": _hash("keccak256", keccak256),
    "sha2_512_internal": _hash("sha2_512", lambda data: hashlib.sha512(data).digest()),
    "sha3_512_internal": _hash("sha3_512", lambda data: hashlib.sha3_512(data).digest()),
    "ripemd160_internal": _hash("ripemd160", digests.ripemd160),
    "blake2b_256_internal": _hash(
        "blake2b_256", lambda data: hashlib.blake2b(data, digest_size=32).digest()
    ),
}
