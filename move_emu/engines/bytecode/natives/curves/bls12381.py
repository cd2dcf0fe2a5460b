"""`0x1::bls12381`: signatures with keys in G1, and with proofs of possession.

Reading a key or a signature only checks that it is on its curve. Whether it is in its group is a
second check, which some functions leave out.
"""

from collections.abc import Callable, Sequence
from typing import Any

from move_emu.engines.bytecode.natives.call import Native, NativeCall, with_call
from move_emu.engines.bytecode.natives.curves.arithmetic import bls12_381
from move_emu.engines.bytecode.natives.curves.arithmetic.bls12_381 import G1, G2, Group

SIGNATURE_DOMAIN = b"BLS_SIG_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_"
POSSESSION_DOMAIN = b"BLS_POP_BLS12381G2_XMD:SHA-256_SSWU_RO_POP_"
_BASE = "aptos_framework.bls12381.base"

Reader = Callable[[NativeCall, bytes], Any]
Wrapped = list[bytes]
"""A Move struct whose one field is a key or a signature."""


def _read_key(call: NativeCall, data: bytes) -> Any:
    call.charge(call.price("aptos_framework.bls12381.per_pubkey_deserialize"))
    key = G1.decode_on_curve(bytes(data))
    # The chain's library refuses the two points whose x is 0 as it reads them.
    if key is not None and key != G1.zero() and not any(G1.encode(key)[: G1.size]):
        return None
    return key


def _read_signature(call: NativeCall, data: bytes) -> Any:
    call.charge(call.price("aptos_framework.bls12381.per_sig_deserialize"))
    return G2.decode_on_curve(bytes(data))


def _read_all(call: NativeCall, read: Reader, structs: list[Wrapped]) -> list[Any] | None:
    """Nothing after the first that is unreadable is paid for."""
    points = []
    for (data,) in structs:
        points.append(read(call, data))
        if points[-1] is None:
            return None
    return points


def _generates(group: Group, point: Any) -> bool:
    return bool(point != group.zero() and point.is_in_subgroup())


def _check_key(call: NativeCall, key: Any) -> bool:
    # The chain charges this price, though it has a `per_pubkey_subgroup_check`.
    call.charge(call.price("aptos_framework.bls12381.per_pubkey_deserialize"))
    return _generates(G1, key)


def _signs(signature: Any, keys: list[Any], messages: Sequence[bytes], domain: bytes) -> bool:
    if not keys or G1.zero() in keys or not signature.is_in_subgroup():
        return False
    hashes = [G2.hash(domain, message) for message in messages]
    return bls12_381.pairings_cancel([*keys, -G1.one()], [*hashes, signature])


def _hashing(call: NativeCall, messages: Sequence[bytes]) -> int:
    each = call.price("aptos_framework.bls12381.per_msg_hashing")
    per_byte = call.price("aptos_framework.bls12381.per_byte_hashing")
    return sum(each + per_byte * len(message) for message in messages)


def _aggregator(group: Group, read: Reader, price: str) -> Native:
    def aggregate(call: NativeCall, structs: list[Wrapped]) -> tuple[bytearray, bool]:
        points = _read_all(call, read, structs)
        if not points:
            return bytearray(), False
        call.charge(call.price(price) * len(points))
        return bytearray(group.encode_compressed(sum(points, group.zero()))), True

    return with_call(aggregate, _BASE)


def _validate_key(call: NativeCall, data: bytes) -> bool:
    key = _read_key(call, data)
    return key is not None and _check_key(call, key)


def _validate_signature(call: NativeCall, data: bytes) -> bool:
    signature = _read_signature(call, data)
    if signature is None:
        return False
    call.charge(call.price("aptos_framework.bls12381.per_sig_subgroup_check"))
    return _generates(G2, signature)


def _verifier(checks_key: bool) -> Native:
    def verify(call: NativeCall, signature_data: bytes, key_data: bytes, message: bytes) -> bool:
        key = _read_key(call, key_data)
        if key is None or (checks_key and not _check_key(call, key)):
            return False
        signature = _read_signature(call, signature_data)
        if signature is None:
            return False
        price = call.price("aptos_framework.bls12381.per_sig_verify")
        call.charge(price + _hashing(call, [message]))
        return _signs(signature, [key], [message], SIGNATURE_DOMAIN)

    return with_call(verify, _BASE)


def _verify_aggregate(
    call: NativeCall, signature_data: bytes, key_structs: list[Wrapped], messages: list[bytes]
) -> bool:
    if len(key_structs) != len(messages):
        return False
    keys = _read_all(call, _read_key, key_structs)
    if keys is None:
        return False
    signature = _read_signature(call, signature_data)
    if signature is None:
        return False
    pairings = call.price("aptos_framework.bls12381.per_pairing") * (len(messages) + 1)
    call.charge(pairings + _hashing(call, messages))
    return _signs(signature, keys, messages, SIGNATURE_DOMAIN)


def _verify_possession(call: NativeCall, key_data: bytes, proof_data: bytes) -> bool:
    key = _read_key(call, key_data)
    if key is None:
        return False
    proof = _read_signature(call, proof_data)
    if proof is None:
        return False
    call.charge(call.price("aptos_framework.bls12381.per_pop_verify"))
    message = G1.encode_compressed(key)
    return _generates(G1, key) and _signs(proof, [key], [message], POSSESSION_DOMAIN)


NATIVES = {
    "aggregate_pubkeys_internal": _aggregator(
        G1, _read_key, "aptos_framework.bls12381.per_pubkey_aggregate"
    ),
    "aggregate_signatures_internal": _aggregator(
        G2, _read_signature, "aptos_framework.bls12381.per_sig_aggregate"
    ),
    "validate_pubkey_internal": with_call(_validate_key, _BASE),
    "signature_subgroup_check_internal": with_call(_validate_signature, _BASE),
    "verify_normal_signature_internal": _verifier(checks_key=True),
    "verify_multisignature_internal": _verifier(checks_key=False),
    "verify_signature_share_internal": _verifier(checks_key=False),
    "verify_aggregate_signature_internal": with_call(_verify_aggregate, _BASE),
    "verify_proof_of_possession_internal": with_call(_verify_possession, _BASE),
}
