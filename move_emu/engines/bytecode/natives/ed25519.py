"""`0x1::ed25519`.

A key or a signature that cannot be parsed costs less than one that is wrong, so parsing is here.
The library's own check of a key is stricter than the chain's: it refuses points of mixed order.
"""

from typing import NamedTuple

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.vm import credentials
from move_emu.vm.features import Feature

E_WRONG_PUBKEY_SIZE = 1
KEY_SIZE, SIGNATURE_SIZE = 32, 64
_PRIME = 2**255 - 19
_D = -121665 * pow(121666, -1, _PRIME) % _PRIME
_GROUP_ORDER = 2**252 + 27742317777372353535851937790883648493


class Prices(NamedTuple):
    """Under the names of the gas parameters."""

    base: int
    per_pubkey_deserialize: int
    per_pubkey_small_order_check: int
    per_sig_deserialize: int
    per_sig_strict_verify: int
    per_msg_hashing_base: int
    per_msg_byte_hashing: int

    @classmethod
    def of(cls, call: NativeCall) -> "Prices":
        return cls(
            call.price("aptos_framework.signature.base"),
            call.price("aptos_framework.signature.per_pubkey_deserialize"),
            call.price("aptos_framework.signature.per_pubkey_small_order_check"),
            call.price("aptos_framework.signature.per_sig_deserialize"),
            call.price("aptos_framework.signature.per_sig_strict_verify"),
            call.price("aptos_framework.signature.per_msg_hashing_base"),
            call.price("aptos_framework.signature.per_msg_byte_hashing"),
        )

    def verification(self, message: bytes) -> int:
        hashing = self.per_msg_hashing_base + self.per_msg_byte_hashing * len(message)
        return self.per_sig_strict_verify + hashing


def _y(key: bytes) -> int:
    """A key is a point's y, under a top bit that holds the sign of its x."""
    return int.from_bytes(key, "little") % 2**255 % _PRIME


def is_point(key: bytes) -> bool:
    """Whether the curve has an x for it: that is, (y^2 - 1) / (d y^2 + 1) is a square."""
    square = _y(key[:KEY_SIZE]) ** 2
    return len(key) == KEY_SIZE and pow((square - 1) * (_D * square + 1), _PRIME // 2, _PRIME) <= 1


def has_small_order(point: bytes) -> bool:
    """Orders 1 and 2 have y^2 = 1, order 4 has y = 0, and order 8 has x^2 = -y^2."""
    square = _y(point) ** 2 % _PRIME
    return square <= 1 or (_D * square**2 + 2 * square - 1) % _PRIME == 0


def is_signature(data: bytes) -> bool:
    return len(data) == SIGNATURE_SIZE and int.from_bytes(data[32:], "little") < _GROUP_ORDER


def verifies(key: bytes, signature: bytes, message: bytes) -> bool:
    """Strictly: neither the key nor the signature's point may have a small order."""
    proof = credentials.Proof("ed25519", bytes(signature))
    return credentials.verifies(credentials.PublicKey("ed25519", bytes(key)), proof, bytes(message))


def _validate(call: NativeCall) -> Linked:
    prices, lenient = Prices.of(call), Feature.ED25519_PUBKEY_VALIDATE_RETURN_FALSE_WRONG_LENGTH

    def validate(key: bytes) -> bool:
        call.charge(prices.base + prices.per_pubkey_deserialize)
        if len(key) != KEY_SIZE and lenient not in call.session.release:
            message = f"Invalid public key length: expected {KEY_SIZE}, got {len(key)}"
            raise call.abort(E_WRONG_PUBKEY_SIZE, message)
        if not is_point(key):
            return False
        call.charge(prices.per_pubkey_small_order_check)
        return not has_small_order(key)

    return validate


def _verify(call: NativeCall) -> Linked:
    prices = Prices.of(call)

    def verify(signature: bytes, key: bytes, message: bytes) -> bool:
        call.charge(prices.base)
        call.charge(prices.per_pubkey_deserialize)
        if not is_point(key):
            return False
        call.charge(prices.per_sig_deserialize)
        if not is_signature(signature):
            return False
        call.charge(prices.verification(message))
        return verifies(key, signature, message)

    return verify


NATIVES = {
    "public_key_validate_internal": Native(_validate),
    "signature_verify_strict_internal": Native(_verify),
}
