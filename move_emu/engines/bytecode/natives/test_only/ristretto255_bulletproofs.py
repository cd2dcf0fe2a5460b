"""`0x1::ristretto255_bulletproofs`: proving that values are in a range."""

from typing import Any

from move_emu.engines.bytecode.natives.call import NativeCall, with_call
from move_emu.engines.bytecode.natives.curves import ristretto255_bulletproofs as verifying
from move_emu.engines.bytecode.natives.curves.arithmetic import bulletproofs
from move_emu.engines.bytecode.natives.curves.ristretto255 import Point, read_scalar
from move_emu.engines.bytecode.natives.test_only import _entropy

E_VALUE_OUTSIDE_RANGE = 0x10002
E_VECTOR_LENGTHS_MISMATCH = 0x10005


def _prove(
    call: NativeCall,
    task: str,
    value_data: list[bytes],
    blinding_data: list[bytes],
    bits: int,
    domain: bytes,
    value_base: Point,
    blinding_base: Point,
) -> tuple[bytearray, list[bytearray]]:
    values, blindings = list(map(read_scalar, value_data)), list(map(read_scalar, blinding_data))
    verifying.check_shape(call, len(values), bits)
    if len(values) != len(blindings):
        raise call.abort(
            E_VECTOR_LENGTHS_MISMATCH,
            f"Number of committed values ({len(values)}) must equal "
            f"number of blinding factors ({len(blindings)})",
        )
    if max(values) >= 2**64:  # One that is only too large for `bits` gets a false proof.
        raise call.abort(E_VALUE_OUTSIDE_RANGE)
    setting = verifying.read_setting(call, task, value_base, blinding_base, bits, domain)
    proof, commitments = bulletproofs.prove(setting, values, blindings, _entropy.of(call))
    return bytearray(proof.encode()), list(map(bytearray, commitments))


def _prove_one(
    call: NativeCall, value: bytes, blinding: bytes, *setting: Any
) -> tuple[bytearray, bytearray]:
    proof, (commitment,) = _prove(call, "prove", [value], [blinding], *setting)
    return proof, commitment


def _prove_batch(call: NativeCall, *arguments: Any) -> tuple[bytearray, list[bytearray]]:
    return _prove(call, "prove batch", *arguments)


NATIVES = {
    "prove_range_internal": with_call(_prove_one),
    "prove_batch_range_internal": with_call(_prove_batch),
}
