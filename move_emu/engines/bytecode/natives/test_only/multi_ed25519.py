"""`0x1::multi_ed25519`: making keys, and signing. A secret key is laid out as a public one is."""

from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.engines.bytecode.natives.ed25519 import KEY_SIZE
from move_emu.engines.bytecode.natives.multi_ed25519 import BITMAP_SIZE, MAX_KEYS, has_threshold
from move_emu.engines.bytecode.natives.test_only import ed25519

E_SK_CREATE_FAILED = 0xA0001
E_SK_DESERIALIZATION_FAILED = 0xA0003


def _generate_keys(call: NativeCall, threshold: int, count: int) -> tuple[bytearray, bytearray]:
    if not 0 < threshold <= count <= MAX_KEYS:
        raise call.abort(E_SK_CREATE_FAILED, "MultiEd25519 secret key creation failed")
    secrets, keys = zip(*(ed25519.generate_keys(call) for _ in range(count)), strict=True)
    last = bytes([threshold])
    return bytearray().join([*secrets, last]), bytearray().join([*keys, last])


def _sign(call: NativeCall, secret: bytes, message: bytes) -> bytearray:
    """With the first keys, and only as many as must sign."""
    if not has_threshold(secret):
        problem = "MultiEd25519 secret key deserialization failed"
        raise call.abort(E_SK_DESERIALIZATION_FAILED, problem)
    threshold, signature = secret[-1], bytearray()
    for start in range(0, threshold * KEY_SIZE, KEY_SIZE):
        signature += ed25519.sign(call, secret[start : start + KEY_SIZE], message)
    bitmap = int(("1" * threshold).ljust(MAX_KEYS, "0"), 2)
    return signature + bitmap.to_bytes(BITMAP_SIZE, "big")


NATIVES = {"generate_keys_internal": with_call(_generate_keys), "sign_internal": with_call(_sign)}
