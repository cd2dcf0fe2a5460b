"""Who signed a transaction: its sender, any further signers, and any sponsor."""

from typing import Literal, NamedTuple

from move_emu.move import bcs
from move_emu.move.address import ZERO, Address
from move_emu.vm import signatures
from move_emu.vm.keys import salt
from move_emu.vm.signatures import Signature

__all__ = ["Authenticator", "Signature", "read_authenticator"]

_MAX_SIGNATURES = 32
"""Not counting a sponsor's."""


class Authenticator(NamedTuple):
    kind: Literal["ed25519", "multi_ed25519", "multi_agent", "fee_payer", "single_sender"] = (
        "single_sender"
    )
    sender: Signature = Signature()
    secondary: tuple[tuple[Address, Signature], ...] = ()
    fee_payer: tuple[Address, Signature] | None = None

    @property
    def signatures(self) -> list[Signature]:
        """The sender's, the further signers', and last the sponsor's."""
        others = (*self.secondary, self.fee_payer) if self.fee_payer else self.secondary
        return [self.sender, *(signature for _, signature in others)]

    @property
    def proof_kinds(self) -> set[str]:
        """The kinds of signature that the parties made with a single key or a multi-key."""
        if self.sender.scheme in ("ed25519", "none") and not (self.secondary or self.fee_payer):
            return set()
        return {
            proof.kind
            for signature in self.signatures
            if signature.scheme in ("single_key", "multi_key")
            for proof in signature.key_set.proofs
        }

    def _addresses(self) -> bytes:
        return bcs.length(len(self.secondary)) + b"".join(a for a, _ in self.secondary)

    def encode(self) -> bytes:
        if self.kind in ("ed25519", "multi_ed25519"):
            return self.sender.encode()
        if self.kind == "single_sender":
            return b"\4" + self.sender.encode()
        others = b"".join(signature.encode() for _, signature in self.secondary)
        body = self.sender.encode() + self._addresses() + bcs.length(len(self.secondary)) + others
        if self.fee_payer:
            return b"\3" + body + self.fee_payer[0] + self.fee_payer[1].encode()
        return b"\2" + body

    @property
    def size(self) -> int:
        """Its encoded size, once each party that names no key has signed with plain Ed25519."""
        if self.kind in ("multi_agent", "fee_payer"):
            parties = self.signatures
            lengths = 2 * bcs.length_size(len(self.secondary))
            return 1 + lengths + 32 * (len(parties) - 1) + sum(party.size for party in parties)
        return self.sender.size + (self.kind == "single_sender" and self.sender.scheme != "none")

    def message(self, raw: bytes, fee_payer: Address | None = None) -> bytes:
        """What each party signs, for the transaction whose BCS is `raw`."""
        if self.kind not in ("multi_agent", "fee_payer"):
            return salt("RawTransaction") + raw
        prefix = salt("RawTransactionWithData")
        if self.fee_payer:
            return prefix + b"\1" + raw + self._addresses() + (fee_payer or self.fee_payer[0])
        return prefix + b"\0" + raw + self._addresses()

    @property
    def unverifiable(self) -> list[str]:
        """The schemes among its signatures that cannot be verified here."""
        return sorted({name for each in self.signatures for name in each.key_set.unverifiable})

    def verifies(self, raw: bytes, trusting: bool = False) -> bool:
        signers = [self.sender, *(signature for _, signature in self.secondary)]
        if sum(len(signer.key_set.proofs) for signer in signers) > _MAX_SIGNATURES:
            return False
        message = self.message(raw)
        if self.fee_payer and not self.fee_payer[1].signs(message, trusting):
            return False
        # Each of the others may sign before it knows who will pay, with 0x0 in that place.
        messages = [message, self.message(raw, ZERO)] if self.fee_payer else [message]
        return all(any(signer.signs(each, trusting) for each in messages) for signer in signers)


def read_authenticator(reader: bcs.Reader) -> Authenticator:
    variant = reader.variant(5, "authenticator")
    if variant == 0:
        return Authenticator("ed25519", signatures.read_ed25519(reader))
    if variant == 1:
        return Authenticator("multi_ed25519", signatures.read_multi_ed25519(reader))
    sender = signatures.read_signature(reader)
    if variant == 4:
        return Authenticator("single_sender", sender)
    addresses = [reader.address() for _ in range(reader.length())]
    others = [signatures.read_signature(reader) for _ in range(reader.length())]
    if len(addresses) != len(others):
        raise reader.error("there are not as many secondary signatures as addresses")
    secondary = tuple(zip(addresses, others, strict=True))
    if variant == 2:
        return Authenticator("multi_agent", sender, secondary)
    payer = reader.address(), signatures.read_signature(reader)
    return Authenticator("fee_payer", sender, secondary, payer)
