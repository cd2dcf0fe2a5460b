"""`0x1::bls12381`: making keys, signing, and proving that one has a key."""

from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.engines.bytecode.natives.curves.arithmetic.bls12_381 import FR, G1, G2
from move_emu.engines.bytecode.natives.curves.bls12381 import POSSESSION_DOMAIN, SIGNATURE_DOMAIN
from move_emu.engines.bytecode.natives.test_only import _entropy

E_SIGN_COMPUTATION_FAILED = 0xA0001
E_POP_SK_DESERIALIZATION_FAILED = 0xA0002


def _read_secret(data: bytes) -> int | None:
    return FR.decode(data[::-1]) if len(data) == FR.size else None


def _public_key(secret: int) -> bytes:
    return G1.encode_compressed(G1.scale(G1.one(), secret))


def _signature(secret: int, domain: bytes, message: bytes) -> bytearray:
    return bytearray(G2.encode_compressed(G2.scale(G2.hash(domain, message), secret)))


def _generate_keys(call: NativeCall) -> tuple[bytearray, bytearray]:
    secret = _entropy.of(call).randrange(1, FR.order)
    return bytearray(secret.to_bytes(FR.size, "big")), bytearray(_public_key(secret))


def _sign(call: NativeCall, data: bytes, message: bytes) -> bytearray:
    secret = _read_secret(data)
    if not secret:
        raise call.abort(E_SIGN_COMPUTATION_FAILED, "BLS12381 sign computation failed")
    return _signature(secret, SIGNATURE_DOMAIN, message)


def _prove_possession(call: NativeCall, data: bytes) -> bytearray:
    secret = _read_secret(data)
    if not secret:
        problem = "BLS12381 proof-of-possession secret key deserialization failed"
        raise call.abort(E_POP_SK_DESERIALIZATION_FAILED, problem)
    return _signature(secret, POSSESSION_DOMAIN, _public_key(secret))


NATIVES = {
    "generate_keys_internal": with_call(_generate_keys),
    "sign_internal": with_call(_sign),
    "generate_proof_of_possession_internal": with_call(_prove_possession),
}
