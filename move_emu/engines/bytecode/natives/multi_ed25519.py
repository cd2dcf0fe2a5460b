"""`0x1::multi_ed25519`.

A key is several Ed25519 keys, then one byte for how many must sign. A signature is several
signatures, then four bytes with a bit for each key that signed.
"""

from move_emu.engines.bytecode.natives import ed25519
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.natives.ed25519 import KEY_SIZE, SIGNATURE_SIZE, Prices

MAX_KEYS, BITMAP_SIZE = 32, 4


def _split(data: bytes, size: int) -> list[bytes]:
    return [data[start : start + size] for start in range(0, len(data) - size + 1, size)]


def has_threshold(key: bytes) -> bool:
    count, rest = divmod(len(key), KEY_SIZE)
    return rest == 1 and 0 < key[-1] <= count <= MAX_KEYS


def _signers(signature: bytes) -> list[int]:
    """The indexes of the keys that signed, or none if the signature is malformed."""
    count, rest = divmod(len(signature), SIGNATURE_SIZE)
    bitmap = int.from_bytes(signature[-BITMAP_SIZE:], "big")
    indexes = [index for index in range(MAX_KEYS) if bitmap >> MAX_KEYS - 1 - index & 1]
    return indexes if rest == BITMAP_SIZE and len(indexes) == count else []


def _validator(checks_threshold: bool) -> Native:
    def link(call: NativeCall) -> Linked:
        prices = Prices.of(call)

        def is_valid(key: bytes) -> bool:
            call.charge(prices.per_pubkey_deserialize + prices.per_pubkey_small_order_check)
            return ed25519.is_point(key) and not ed25519.has_small_order(key)

        def validate(key: bytes) -> bool:
            call.charge(prices.base)
            fits = has_threshold(key) if checks_threshold else len(key) // KEY_SIZE <= MAX_KEYS
            return fits and all(map(is_valid, _split(key, KEY_SIZE)))

        return validate

    return Native(link)


def _verify(call: NativeCall) -> Linked:
    prices = Prices.of(call)

    def verify(signature: bytes, key: bytes, message: bytes) -> bool:
        keys, signatures = _split(key, KEY_SIZE), _split(signature, SIGNATURE_SIZE)
        call.charge(prices.base)
        call.charge(prices.per_pubkey_deserialize * len(keys))
        if not (has_threshold(key) and all(map(ed25519.is_point, keys))):
            return False
        call.charge(prices.per_sig_deserialize * len(signatures))
        signers = _signers(signature)
        if not (signers and all(map(ed25519.is_signature, signatures))):
            return False
        call.charge(prices.verification(message) * len(signatures))
        if signers[-1] >= len(keys) or len(signers) < key[-1]:
            return False
        pairs = zip(signers, signatures, strict=True)
        return all(ed25519.verifies(keys[index], each, message) for index, each in pairs)

    return verify


NATIVES = {
    "public_key_validate_internal": _validator(checks_threshold=False),
    "public_key_validate_v2_internal": _validator(checks_threshold=True),
    "signature_verify_strict_internal": Native(_verify),
}
