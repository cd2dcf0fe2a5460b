"""Accounts, and signing with their keys."""

import functools
import hashlib
from collections.abc import Sequence

import attrs

from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.transaction import Transaction


@attrs.frozen
class Account:
    """An address, perhaps with a name and an Ed25519 key. A chain needs no key to act as one."""

    address: Address
    name: str = attrs.field(default="", eq=False)
    private_key: bytes | None = attrs.field(default=None, eq=False, repr=False)

    @staticmethod
    @functools.lru_cache(4096)
    def named(name: str) -> "Account":
        """The account whose private key is the SHA3-256 of `name`. It is for tests alone."""
        return Account.from_key(hashlib.sha3_256(name.encode()).digest(), name)

    @staticmethod
    def from_key(private_key: bytes, name: str = "") -> "Account":
        keyed = Account(Address(32), name, private_key)
        return attrs.evolve(keyed, address=Address(keyed.authentication_key))

    def _signature(self, message: bytes | None) -> Signature:
        from nacl import bindings

        if self.private_key is None or len(self.private_key) != 32:
            raise InputError(f"{self} has no Ed25519 private key of 32 bytes to sign with.")
        public, secret = bindings.crypto_sign_seed_keypair(self.private_key)
        signature = bindings.crypto_sign(message, secret)[:64] if message else b""
        return Signature("ed25519", public, signature)

    @property
    def authentication_key(self) -> bytes:
        return self._signature(None).authentication_key

    def sign(
        self,
        transaction: Transaction,
        others: Sequence["Account"] = (),
        sponsor: "Account | None" = None,
    ) -> Transaction:
        """Sign as the sender, along with any further signers and a sponsor."""

        def authenticator(message: bytes | None) -> Authenticator:
            return Authenticator(
                "fee_payer" if sponsor else "multi_agent" if others else "ed25519",
                self._signature(message),
                tuple((other.address, other._signature(message)) for other in others),
                (sponsor.address, sponsor._signature(message)) if sponsor else None,
            )

        message = authenticator(None).message(transaction.raw())
        return transaction._replace(authenticator=authenticator(message))

    def __str__(self) -> str:
        return self.name or str(self.address)
