"""The kinds of public key that an account may have, and the kinds of signature made with them."""

import hashlib
from collections.abc import Callable, Sequence
from types import ModuleType
from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.errors import UnsupportedError

SLH_DSA = "slh_dsa__sha2_128s"
KEY_KINDS = (
    "ed25519",
    "secp256k1_ecdsa",
    "secp256r1_ecdsa",
    "keyless",
    "federated_keyless",
    SLH_DSA,
)
PROOF_KINDS = ("ed25519", "secp256k1_ecdsa", "web_authn", "keyless", SLH_DSA)
"""Both are in the order of their variants, under the names that a node gives them."""

_KEY_SIZES = {
    "ed25519": (32,),
    "secp256k1_ecdsa": (65, 33, 64),
    "secp256r1_ecdsa": (65, 33),
    SLH_DSA: (32,),
}
_PROOF_SIZES = {"ed25519": (64,), "secp256k1_ecdsa": (64,), SLH_DSA: (7856,)}
"""The kinds that are not listed are structs."""

_UNVERIFIABLE = {
    ("secp256r1_ecdsa", "web_authn"): "passkey",
    ("keyless", "keyless"): "keyless",
    ("federated_keyless", "keyless"): "keyless",
    (SLH_DSA, SLH_DSA): "SLH-DSA",
}
SECP256K1_ORDER = 0xFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFFEBAAEDCE6AF48A03BBFD25E8CD0364141
_GROTH16_PROOF_SIZE, _PEPPER_SIZE = 128, 31


class PublicKey(NamedTuple):
    kind: str
    value: bytes
    """The BCS of a kind that is a struct."""

    def encode(self) -> bytes:
        body = bcs.blob(self.value) if self.kind in _KEY_SIZES else self.value
        return bytes([KEY_KINDS.index(self.kind)]) + body


class Proof(NamedTuple):
    """A signature by one key."""

    kind: str
    value: bytes
    """The BCS of a kind that is a struct."""

    def encode(self) -> bytes:
        body = bcs.blob(self.value) if self.kind in _PROOF_SIZES else self.value
        return bytes([PROOF_KINDS.index(self.kind)]) + body


def read_sized(reader: bcs.Reader, sizes: Sequence[int], what: str) -> bytes:
    data = reader.blob()
    if len(data) not in sizes:
        raise reader.error(f"expected {sizes[0]} bytes of {what}, not {len(data)}")
    return data


def read_key(reader: bcs.Reader) -> PublicKey:
    kind = KEY_KINDS[reader.variant(len(KEY_KINDS), "public key")]
    if kind in _KEY_SIZES:
        return PublicKey(kind, read_sized(reader, _KEY_SIZES[kind], f"{kind} key"))
    start = reader.offset
    if kind == "federated_keyless":
        reader.address()  # Where the issuer's keys are published.
    reader.text()  # The issuer.
    reader.blob()  # A commitment to the user's identity.
    return PublicKey(kind, reader.since(start))


def read_proof(reader: bcs.Reader) -> Proof:
    kind = PROOF_KINDS[reader.variant(len(PROOF_KINDS), "signature")]
    if kind in _PROOF_SIZES:
        return Proof(kind, read_sized(reader, _PROOF_SIZES[kind], f"{kind} signature"))
    start = reader.offset
    (_skip_passkey if kind == "web_authn" else _skip_keyless)(reader)
    return Proof(kind, reader.since(start))


def _skip_passkey(reader: bcs.Reader) -> None:
    reader.variant(1, "passkey signature")
    read_sized(reader, (64,), "secp256r1 signature")
    reader.blob()  # The authenticator's data.
    reader.blob()  # The client's data.


def _skip_ephemeral_signature(reader: bcs.Reader) -> None:
    if reader.variant(2, "ephemeral signature"):
        _skip_passkey(reader)
    else:
        read_sized(reader, (64,), "Ed25519")


def _skip_keyless(reader: bcs.Reader) -> None:
    if reader.variant(2, "keyless certificate"):
        reader.blob()  # The token's signature.
        reader.text()  # Its claims.
        reader.text()  # The claim that names the user.
        reader.blob()  # What blinds the ephemeral key.
        reader.take(_PEPPER_SIZE)
        reader.option(bcs.Reader.text)  # The audience.
    else:
        reader.variant(1, "zero-knowledge proof")
        reader.take(_GROTH16_PROOF_SIZE + 8)  # With the horizon of expiry.
        reader.option(bcs.Reader.text)  # A claim that is revealed.
        reader.option(bcs.Reader.text)  # The audience.
        reader.option(_skip_ephemeral_signature)  # The prover's.
    reader.text()  # The token's header.
    reader.take(8)  # When the ephemeral key expires.
    kind = ("ed25519", "secp256r1_ecdsa")[reader.variant(2, "ephemeral key")]
    read_sized(reader, _KEY_SIZES[kind], f"{kind} key")
    _skip_ephemeral_signature(reader)


def _ed25519(key: bytes, signature: bytes, message: bytes) -> bool:
    import nacl.exceptions
    import nacl.signing

    try:
        nacl.signing.VerifyKey(key).verify(message, signature)
    except (nacl.exceptions.CryptoError, ValueError):
        return False
    return True


def _coincurve() -> ModuleType:
    try:
        import coincurve.ecdsa
    except ModuleNotFoundError:
        raise UnsupportedError(
            "verifying a secp256k1 signature needs coincurve: pip install 'move-emu[crypto]'."
        ) from None
    return coincurve


def recover_secp256k1(signature: bytes, recovery_id: int, digest: bytes) -> bytes | None:
    """The key that signed `digest`, as its two coordinates, or None if no key can have."""
    recover = _coincurve().PublicKey.from_signature_and_message
    try:
        key = recover(signature + bytes([recovery_id]), digest, hasher=None)
    except ValueError:
        return None
    return bytes(key.format(compressed=False)[1:])


def _secp256k1(key: bytes, signature: bytes, message: bytes) -> bool:
    if not all(0 < int.from_bytes(signature[at : at + 32]) < SECP256K1_ORDER for at in (0, 32)):
        return False
    coincurve = _coincurve()
    # Like the chain, the library refuses a signature whose second half is high.
    try:
        encoded = coincurve.ecdsa.cdata_to_der(coincurve.ecdsa.deserialize_compact(signature))
        point = coincurve.PublicKey(b"\4" + key if len(key) == 64 else key)
        return bool(point.verify(encoded, hashlib.sha3_256(message).digest(), hasher=None))
    except ValueError:
        return False


_VERIFIERS: dict[str, Callable[[bytes, bytes, bytes], bool]] = {
    "ed25519": _ed25519,
    "secp256k1_ecdsa": _secp256k1,
}


def unverifiable(key: PublicKey, proof: Proof) -> str | None:
    """The name of their scheme, if it is one that cannot be verified here."""
    return _UNVERIFIABLE.get((key.kind, proof.kind))


def verifies(key: PublicKey, proof: Proof, message: bytes, trusting: bool = False) -> bool:
    """If `trusting`, what cannot be verified passes."""
    if name := unverifiable(key, proof):
        if trusting:
            return True
        raise UnsupportedError(
            f"a {name} signature cannot be verified here: only Ed25519 and secp256k1 can, alone "
            "or among several keys. `Chain.execute` and simulations do not verify signatures."
        )
    return key.kind == proof.kind and _VERIFIERS[key.kind](key.value, proof.value, message)
