"""`0x1::ristretto255_bulletproofs`."""

from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.engines.bytecode.natives.curves import ristretto255
from move_emu.engines.bytecode.natives.curves.arithmetic import bulletproofs
from move_emu.engines.bytecode.natives.curves.ristretto255 import Point

E_DESERIALIZE_RANGE_PROOF = 0x10001
E_RANGE_NOT_SUPPORTED = 0x10003
E_BATCH_SIZE_NOT_SUPPORTED = 0x10004
_BAD_BLINDING_BASE = {
    "verify": 0xA0001,
    "verify batch": 0xA0003,
    "prove": 0xA0005,
    "prove batch": 0xA0008,
}
"""The abort code, by the task. That for a bad base of values is one more."""
_BATCH_PRICES = {
    (1, 8): "aptos_framework.bulletproofs.verify.base_batch_1_bits_8",
    (1, 16): "aptos_framework.bulletproofs.verify.base_batch_1_bits_16",
    (1, 32): "aptos_framework.bulletproofs.verify.base_batch_1_bits_32",
    (1, 64): "aptos_framework.bulletproofs.verify.base_batch_1_bits_64",
    (2, 8): "aptos_framework.bulletproofs.verify.base_batch_2_bits_8",
    (2, 16): "aptos_framework.bulletproofs.verify.base_batch_2_bits_16",
    (2, 32): "aptos_framework.bulletproofs.verify.base_batch_2_bits_32",
    (2, 64): "aptos_framework.bulletproofs.verify.base_batch_2_bits_64",
    (4, 8): "aptos_framework.bulletproofs.verify.base_batch_4_bits_8",
    (4, 16): "aptos_framework.bulletproofs.verify.base_batch_4_bits_16",
    (4, 32): "aptos_framework.bulletproofs.verify.base_batch_4_bits_32",
    (4, 64): "aptos_framework.bulletproofs.verify.base_batch_4_bits_64",
    (8, 8): "aptos_framework.bulletproofs.verify.base_batch_8_bits_8",
    (8, 16): "aptos_framework.bulletproofs.verify.base_batch_8_bits_16",
    (8, 32): "aptos_framework.bulletproofs.verify.base_batch_8_bits_32",
    (8, 64): "aptos_framework.bulletproofs.verify.base_batch_8_bits_64",
    (16, 8): "aptos_framework.bulletproofs.verify.base_batch_16_bits_8",
    (16, 16): "aptos_framework.bulletproofs.verify.base_batch_16_bits_16",
    (16, 32): "aptos_framework.bulletproofs.verify.base_batch_16_bits_32",
    (16, 64): "aptos_framework.bulletproofs.verify.base_batch_16_bits_64",
}
"""By how many values there are, and how many bits each has."""


def check_shape(call: NativeCall, count: int, bits: int) -> None:
    if bits not in (8, 16, 32, 64):
        message = f"Range of {bits} bits is not supported (must be 8, 16, 32, or 64)"
        raise call.abort(E_RANGE_NOT_SUPPORTED, message)
    if count not in (1, 2, 4, 8, 16):
        message = f"Batch size {count} is not supported (must be 1, 2, 4, 8, or 16)"
        raise call.abort(E_BATCH_SIZE_NOT_SUPPORTED, message)


def read_setting(
    call: NativeCall, task: str, value_base: Point, blinding_base: Point, bits: int, domain: bytes
) -> bulletproofs.Setting:
    points, code = ristretto255.points_of(call), _BAD_BLINDING_BASE[task]
    if blinding_base[0] >= len(points):
        raise call.abort(code, f"Invalid point for {task} rand base")
    if value_base[0] >= len(points):
        raise call.abort(code + 1, f"Invalid point for {task} val base")
    bases = points[value_base[0]], points[blinding_base[0]]
    return bulletproofs.Setting(*bases, bits, bytes(domain))


def _read_proof(call: NativeCall, data: bytes) -> bulletproofs.Proof:
    proof = bulletproofs.Proof.decode(bytes(data))
    if proof is None:
        raise call.abort(E_DESERIALIZE_RANGE_PROOF)
    return proof


def _verify(
    call: NativeCall,
    commitment: bytes,
    value_base: Point,
    blinding_base: Point,
    data: bytes,
    bits: int,
    domain: bytes,
) -> bool:
    check_shape(call, 1, bits)
    setting = read_setting(call, "verify", value_base, blinding_base, bits, domain)
    per_byte = call.price("aptos_framework.bulletproofs.per_byte_rangeproof_deserialize")
    call.charge(call.price("aptos_framework.bulletproofs.base") + per_byte * len(data))
    proof = _read_proof(call, data)
    call.charge(call.price("aptos_framework.bulletproofs.per_bit_rangeproof_verify") * bits)
    return bulletproofs.verify(setting, [bytes(commitment)], proof)


def _verify_batch(
    call: NativeCall,
    commitments: list[bytes],
    value_base: Point,
    blinding_base: Point,
    data: bytes,
    bits: int,
    domain: bytes,
) -> bool:
    check_shape(call, len(commitments), bits)
    setting = read_setting(call, "verify batch", value_base, blinding_base, bits, domain)
    call.charge(call.price(_BATCH_PRICES[len(commitments), bits]))
    return bulletproofs.verify(setting, list(map(bytes, commitments)), _read_proof(call, data))


NATIVES = {
    "verify_range_proof_internal": with_call(_verify),
    "verify_batch_range_proof_internal": with_call(_verify_batch),
}
