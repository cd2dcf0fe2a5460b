"""Who signed a transaction, and with what. Ed25519 is the one scheme supported."""

import hashlib
from typing import Literal, NamedTuple

from move_emu.move import bcs
from move_emu.move.address import ZERO, Address
from move_emu.move.errors import UnsupportedError
from move_emu.vm.keys import salt

_MAX_SIGNATURES = 32
"""Not counting a sponsor's."""
_KEY_SCHEMES = {"ed25519": b"\0", "single_key": b"\2"}
_OTHER_KEYS = {1: "secp256k1", 2: "secp256r1", 3: "keyless", 4: "federated keyless"}
_OTHER_ACCOUNTS = {1: "multi-Ed25519", 3: "multi-key", 5: "abstracted"}


def _unsupported(scheme: str) -> UnsupportedError:
    return UnsupportedError(
        f"{scheme} signatures are not supported: sign with Ed25519, as a legacy or a single key."
    )


class Signature(NamedTuple):
    """One account's part. The scheme `none` has no key, as in a simulation or impersonation."""

    scheme: Literal["ed25519", "single_key", "none"] = "none"
    public_key: bytes = b""
    signature: bytes = b""

    @property
    def authentication_key(self) -> bytes:
        if self.scheme == "none":
            return b""
        key = self.public_key if self.scheme == "ed25519" else b"\0" + bcs.blob(self.public_key)
        return hashlib.sha3_256(key + _KEY_SCHEMES[self.scheme]).digest()

    def encode(self) -> bytes:
        if self.scheme == "none":
            return b"\4"
        inner = b"\0" if self.scheme == "single_key" else b""
        key, signature = inner + bcs.blob(self.public_key), inner + bcs.blob(self.signature)
        return _KEY_SCHEMES[self.scheme] + key + signature

    def signs(self, message: bytes) -> bool:
        import nacl.exceptions
        import nacl.signing

        try:
            nacl.signing.VerifyKey(self.public_key).verify(message, self.signature)
        except (nacl.exceptions.CryptoError, ValueError):
            return False
        return True


def _read_ed25519(reader: bcs.Reader, scheme: Literal["ed25519", "single_key"]) -> Signature:
    parts = []
    for size in (32, 64):
        if scheme == "single_key" and (variant := reader.length()):
            raise _unsupported(_OTHER_KEYS.get(variant, "unknown"))
        parts.append(reader.blob())
        if len(parts[-1]) != size:
            raise reader.error(f"expected {size} bytes of Ed25519, not {len(parts[-1])}")
    return Signature(scheme, *parts)


def _read_signature(reader: bcs.Reader) -> Signature:
    variant = reader.length()
    if variant == 4:
        return Signature()
    if variant in (0, 2):
        return _read_ed25519(reader, "single_key" if variant else "ed25519")
    raise _unsupported(_OTHER_ACCOUNTS.get(variant, "unknown"))


class Authenticator(NamedTuple):
    kind: Literal["ed25519", "single_sender", "multi_agent", "fee_payer"] = "single_sender"
    sender: Signature = Signature()
    secondary: tuple[tuple[Address, Signature], ...] = ()
    fee_payer: tuple[Address, Signature] | None = None

    def _addresses(self) -> bytes:
        return bcs.length(len(self.secondary)) + b"".join(a for a, _ in self.secondary)

    def encode(self) -> bytes:
        if self.kind == "ed25519":
            return self.sender.encode()
        if self.kind == "single_sender":
            return b"\4" + self.sender.encode()
        signatures = b"".join(signature.encode() for _, signature in self.secondary)
        body = (
            self.sender.encode() + self._addresses() + bcs.length(len(self.secondary)) + signatures
        )
        if self.fee_payer:
            return b"\3" + body + self.fee_payer[0] + self.fee_payer[1].encode()
        return b"\2" + body

    def message(self, raw: bytes, fee_payer: Address | None = None) -> bytes:
        """What each party signs, for the transaction whose BCS is `raw`."""
        if self.kind in ("ed25519", "single_sender"):
            return salt("RawTransaction") + raw
        prefix = salt("RawTransactionWithData")
        if self.fee_payer:
            return prefix + b"\1" + raw + self._addresses() + (fee_payer or self.fee_payer[0])
        return prefix + b"\0" + raw + self._addresses()

    def verifies(self, raw: bytes) -> bool:
        signatures = [self.sender, *(signature for _, signature in self.secondary)]
        if len(signatures) > _MAX_SIGNATURES:
            return False
        message = self.message(raw)
        if self.fee_payer and not self.fee_payer[1].signs(message):
            return False
        # Each of the others may sign before it knows who will pay, with 0x0 in that place.
        messages = [message, self.message(raw, ZERO)] if self.fee_payer else [message]
        return all(any(map(signature.signs, messages)) for signature in signatures)


def read_authenticator(reader: bcs.Reader) -> Authenticator:
    variant = reader.length()
    if variant == 0:
        return Authenticator("ed25519", _read_ed25519(reader, "ed25519"))
    if variant not in (2, 3, 4):
        raise _unsupported("multi-Ed25519" if variant == 1 else "unknown")
    sender = _read_signature(reader)
    if variant == 4:
        return Authenticator("single_sender", sender)
    addresses = [reader.address() for _ in range(reader.length())]
    signatures = [_read_signature(reader) for _ in range(reader.length())]
    if len(addresses) != len(signatures):
        raise reader.error("there are not as many secondary signatures as addresses")
    secondary = tuple(zip(addresses, signatures, strict=True))
    if variant == 2:
        return Authenticator("multi_agent", sender, secondary)
    return Authenticator(
        "fee_payer", sender, secondary, (reader.address(), _read_signature(reader))
    )
