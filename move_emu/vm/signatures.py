"""One account's part in signing a transaction, in each of the chain's schemes."""

import hashlib
from typing import Literal, NamedTuple

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.vm import credentials
from move_emu.vm.credentials import Proof, PublicKey
from move_emu.vm.keys import salt

Scheme = Literal["ed25519", "multi_ed25519", "single_key", "multi_key", "none", "abstract"]
SCHEMES: tuple[Scheme, ...] = (
    "ed25519",
    "multi_ed25519",
    "single_key",
    "multi_key",
    "none",
    "abstract",
)
"""In the order of their variants."""

ED25519_SIZE = 99
"""The encoded size of a plain Ed25519 key and its signature."""
_MAX_ED25519_KEYS = 32
_BITMAP_SIZE = 4


class KeySet(NamedTuple):
    """An account's keys, and the signatures that some of them made."""

    keys: list[PublicKey]
    threshold: int
    proofs: list[Proof]
    bitmap: bytes
    """Which keys signed. The first key has the highest bit of the first byte."""

    @property
    def signers(self) -> list[int]:
        return [at for at in range(8 * len(self.bitmap)) if self.bitmap[at >> 3] << (at & 7) & 0x80]

    @property
    def unverifiable(self) -> set[str]:
        """The schemes among its signatures that cannot be verified here."""
        keys = (self.keys[at] for at in self.signers if at < len(self.keys))
        return set(filter(None, map(credentials.unverifiable, keys, self.proofs)))

    def signs(self, message: bytes, trusting: bool = False) -> bool:
        signers = self.signers
        if not max(self.threshold, 1) <= len(signers) == len(self.proofs):
            return False
        return signers[-1] < len(self.keys) and all(
            credentials.verifies(self.keys[at], proof, message, trusting)
            for at, proof in zip(signers, self.proofs, strict=True)
        )


class Abstraction(NamedTuple):
    """The Move function that authenticates an account in place of a key, and what it is given."""

    address: Address
    module: str
    function: str
    digest: bytes
    signature: bytes
    public_key: bytes | None
    """Only for an account whose address is derived from it."""


class Signature(NamedTuple):
    """The scheme `none` has no key, as in a simulation or impersonation.

    For `multi_key` the two byte strings are the BCS of its keys and of its signatures, and for
    `abstract` that of its function and of its data. `key_set` and `abstraction` take them apart.
    """

    scheme: Scheme = "none"
    public_key: bytes = b""
    signature: bytes = b""
    key_kind: str = "ed25519"
    proof_kind: str = "ed25519"
    """The two kinds matter only to a `single_key`."""

    @property
    def authentication_key(self) -> bytes:
        """What the account must have on record. Empty for the schemes that have no key."""
        scheme, key = self.scheme, self.public_key
        if scheme in ("none", "abstract"):
            return b""
        if scheme == "single_key":
            key = PublicKey(self.key_kind, key).encode()
        return hashlib.sha3_256(key + _VARIANTS[scheme]).digest()

    @property
    def key_set(self) -> KeySet:
        """Empty for the schemes that have no key."""
        keys, proofs = self.public_key, self.signature
        if self.scheme in ("none", "abstract"):
            return KeySet([], 0, [], b"")
        if self.scheme == "multi_key":
            listed = _read_keys(bcs.Reader(keys))
            return KeySet(*listed, *_read_proofs(bcs.Reader(proofs)))
        if self.scheme == "multi_ed25519":
            return KeySet(
                [PublicKey("ed25519", key) for key in _chunks(keys, 32)],
                keys[-1],
                [Proof("ed25519", proof) for proof in _chunks(proofs, 64)],
                proofs[-_BITMAP_SIZE:],
            )
        return KeySet(
            [PublicKey(self.key_kind, keys)], 1, [Proof(self.proof_kind, proofs)], b"\x80"
        )

    @property
    def abstraction(self) -> Abstraction | None:
        if self.scheme != "abstract":
            return None
        function = _read_function(bcs.Reader(self.public_key))
        return Abstraction(*function, *_read_abstract_data(bcs.Reader(self.signature)))

    def encode(self) -> bytes:
        scheme, key, proof = self.scheme, self.public_key, self.signature
        if scheme in ("ed25519", "multi_ed25519"):
            key, proof = bcs.blob(key), bcs.blob(proof)
        elif scheme == "single_key":
            key = PublicKey(self.key_kind, key).encode()
            proof = Proof(self.proof_kind, proof).encode()
        return _VARIANTS[scheme] + key + proof

    @property
    def size(self) -> int:
        """Its encoded size. With no key, it counts as plain Ed25519."""
        return ED25519_SIZE if self.scheme in ("ed25519", "none") else len(self.encode())

    def signs(self, message: bytes, trusting: bool = False) -> bool:
        """An abstracted account only names the message here: its function is the judge."""
        if abstraction := self.abstraction:
            signed = salt("AASigningData") + b"\0" + bcs.blob(message) + self.public_key
            return abstraction.digest == hashlib.sha3_256(signed).digest()
        return self.key_set.signs(message, trusting)


_VARIANTS = {scheme: bytes([variant]) for variant, scheme in enumerate(SCHEMES)}


def _chunks(data: bytes, size: int) -> list[bytes]:
    return [data[end - size : end] for end in range(size, len(data) + 1, size)]


def _read_keys(reader: bcs.Reader) -> tuple[list[PublicKey], int]:
    return [credentials.read_key(reader) for _ in range(reader.length())], reader.integer(1)


def _read_proofs(reader: bcs.Reader) -> tuple[list[Proof], bytes]:
    return [credentials.read_proof(reader) for _ in range(reader.length())], reader.blob()


def _read_function(reader: bcs.Reader) -> tuple[Address, str, str]:
    return reader.address(), reader.text(), reader.text()


def _read_abstract_data(reader: bcs.Reader) -> tuple[bytes, bytes, bytes | None]:
    derivable = reader.variant(2, "abstract authentication")
    return reader.blob(), reader.blob(), reader.blob() if derivable else None


def read_ed25519(reader: bcs.Reader) -> Signature:
    data = reader.data[reader.offset : reader.offset + 98]
    if len(data) == 98 and data[0] == 32 and data[33] == 64:  # Or else find out what is wrong.
        reader.offset += 98
        return Signature("ed25519", data[1:33], data[34:])
    key = credentials.read_sized(reader, (32,), "Ed25519")
    return Signature("ed25519", key, credentials.read_sized(reader, (64,), "Ed25519"))


def read_multi_ed25519(reader: bcs.Reader) -> Signature:
    keys, proofs = reader.blob(), reader.blob()
    if len(keys) % 32 != 1 or not 0 < keys[-1] <= len(keys) // 32 <= _MAX_ED25519_KEYS:
        raise reader.error("a multi-Ed25519 key is 1 to 32 keys, then how many of them must sign")
    count = int.from_bytes(proofs[-_BITMAP_SIZE:]).bit_count()
    if not count or len(proofs) != 64 * count + _BITMAP_SIZE:
        raise reader.error("a multi-Ed25519 signature is signatures, then a bit for each")
    return Signature("multi_ed25519", keys, proofs)


def read_signature(reader: bcs.Reader) -> Signature:
    scheme = SCHEMES[reader.variant(len(SCHEMES), "account's signature")]
    if scheme == "ed25519":
        return read_ed25519(reader)
    if scheme == "multi_ed25519":
        return read_multi_ed25519(reader)
    if scheme == "single_key":
        key, proof = credentials.read_key(reader), credentials.read_proof(reader)
        return Signature(scheme, key.value, proof.value, key.kind, proof.kind)
    if scheme == "none":
        return Signature()
    several, start = scheme == "multi_key", reader.offset
    (_read_keys if several else _read_function)(reader)
    first, start = reader.since(start), reader.offset
    (_read_proofs if several else _read_abstract_data)(reader)
    return Signature(scheme, first, reader.since(start))
