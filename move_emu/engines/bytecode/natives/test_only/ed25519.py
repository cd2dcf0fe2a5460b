"""`0x1::ed25519`: making keys, and signing."""

import nacl.signing

from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.engines.bytecode.natives.ed25519 import KEY_SIZE
from move_emu.engines.bytecode.natives.test_only import _entropy

E_SIGN_COMPUTATION_FAILED = 0xA0001


def generate_keys(call: NativeCall) -> tuple[bytearray, bytearray]:
    secret = _entropy.of(call).randbytes(KEY_SIZE)
    return bytearray(secret), bytearray(nacl.signing.SigningKey(secret).verify_key.encode())


def sign(call: NativeCall, secret: bytes, message: bytes) -> bytearray:
    if len(secret) != KEY_SIZE:
        raise call.abort(E_SIGN_COMPUTATION_FAILED, "Ed25519 sign computation failed")
    return bytearray(nacl.signing.SigningKey(bytes(secret)).sign(bytes(message)).signature)


NATIVES = {"generate_keys_internal": with_call(generate_keys), "sign_internal": with_call(sign)}
