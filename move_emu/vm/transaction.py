"""A signed transaction, and its BCS."""

import hashlib
import struct
from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm import payloads
from move_emu.vm.authenticators import Authenticator, read_authenticator
from move_emu.vm.keys import salt
from move_emu.vm.payloads import FUNCTIONS, HigherLimits, Payload, Script

_HEAD = struct.Struct("<32sQ")
_TERMS = struct.Struct("<QQQB")
_PLAIN = Payload()[2:]
"""The payload's fields after the authenticator, in a plain call of an entry function."""


class Transaction(NamedTuple):
    sender: Address
    sequence_number: int
    function: TypeTag
    """The entry function, with its type arguments. Other payloads have a name with no address:
    `script`, with its type arguments, or `multisig` for the call that a multisig account stored.
    """
    arguments: tuple[bytes, ...]
    """Each in BCS. Signers are left out."""
    max_gas_amount: int
    gas_unit_price: int
    expiration: int
    """In seconds."""
    chain_id: int
    authenticator: Authenticator = Authenticator()
    script: Script | None = None
    multisig: Address | None = None
    """The multisig account for which the sender runs the call."""
    nonce: int | None = None
    """Guards an orderless transaction against replay, in place of the sequence number."""
    config_version: int = 0
    """1 or 2 for the newer form of payload, which a nonce or `limits` needs and so implies."""
    limits: HigherLimits | None = None
    relocation: tuple[Address, Address] | None = None
    """An address that the code derives, and one that it gets instead. No network has this: it lets
    a package that cannot be compiled again be deployed at the address that it was built for.
    """

    @property
    def gas_payer(self) -> Address:
        fee_payer = self.authenticator.fee_payer
        return fee_payer[0] if fee_payer else self.sender

    @property
    def has_call(self) -> bool:
        """Whether it holds an entry function or a script. One for a multisig account need not."""
        return self.function != payloads.NO_CALL

    @property
    def is_plain(self) -> bool:
        """It has no script, multisig account, nonce, or anything else of the newer payloads."""
        return self[9:14] == _PLAIN

    @property
    def payload(self) -> Payload:
        return Payload(self.function, self.arguments, *self[9:14])

    @property
    def size(self) -> int:
        """The length of `raw()`."""
        if not self.is_plain:
            return len(self.raw())
        arguments = self.arguments
        size = 41 + len(FUNCTIONS.encode(self.function)) + _TERMS.size
        size += bcs.length_size(len(arguments)) + len(arguments)
        for length in map(len, arguments):
            size += length if length < 0x80 else length + bcs.length_size(length) - 1
        return size

    @property
    def signed_size(self) -> int:
        """The length of `encode()`, as if each party that names no key had a plain Ed25519 one."""
        return self.size + self.authenticator.size

    def raw(self) -> bytes:
        """The BCS of all but the authenticator."""
        terms = self.max_gas_amount, self.gas_unit_price, self.expiration, self.chain_id
        head = self.sender + bcs.u64(self.sequence_number)
        return head + self.payload.encode() + _TERMS.pack(*terms)

    def encode(self) -> bytes:
        return self.raw() + self.authenticator.encode()

    def hash(self) -> bytes:
        return hashlib.sha3_256(salt("Transaction") + b"\0" + self.encode()).digest()

    def is_signed(self, trusting: bool = False) -> bool:
        """Whether every signature is valid. That the keys are the accounts' is checked later.

        Raises `UnsupportedError` for a passkey, a keyless signature or SLH-DSA, unless it is
        `trusting` and so takes those as valid.
        """
        return self.authenticator.verifies(self.raw(), trusting)

    @classmethod
    def read(cls, reader: bcs.Reader) -> "Transaction":
        sender, sequence_number = _HEAD.unpack(reader.take(_HEAD.size))
        variant = reader.length()
        if variant == payloads.ENTRY_FUNCTION:  # The usual case skips building a `Payload`.
            function, more = FUNCTIONS.read(reader), _PLAIN
            arguments = tuple([reader.blob() for _ in range(reader.length())])
        else:
            payload = payloads.read_payload(reader, variant)
            function, arguments, more = payload.function, payload.arguments, payload[2:]
        terms: tuple[int, int, int, int] = _TERMS.unpack(reader.take(_TERMS.size))
        signed = read_authenticator(reader)
        fields = Address(sender), sequence_number, function, arguments, *terms, signed, *more
        return cls._make((*fields, None))  # No bytes can hold a relocation.

    @classmethod
    def decode(cls, data: bytes) -> "Transaction":
        """Read a BCS signed transaction."""
        reader = bcs.Reader(data)
        transaction = cls.read(reader)
        reader.finish()
        return transaction
