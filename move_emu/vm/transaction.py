"""A transaction that calls an entry function, and its BCS."""

import hashlib
import struct
from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import UnsupportedError
from move_emu.move.tags import TypeTag, read_struct_tag
from move_emu.vm.authenticators import Authenticator, read_authenticator
from move_emu.vm.keys import salt

_ENTRY_FUNCTION = 2
_OTHER_PAYLOADS = {
    0: "scripts are not supported: the emulator runs ports of modules, not bytecode.",
    1: "publishing code is not supported: the emulator runs ports of modules, not bytecode.",
    3: "multisig payloads are not supported.",
    4: "orderless and other extended payloads are not supported.",
}
_TERMS = struct.Struct("<QQQB")


class Transaction(NamedTuple):
    sender: Address
    sequence_number: int
    function: TypeTag
    """The entry function, with its type arguments."""
    arguments: tuple[bytes, ...]
    """Each in BCS. Signers are left out."""
    max_gas_amount: int
    gas_unit_price: int
    expiration: int
    """In seconds."""
    chain_id: int
    authenticator: Authenticator = Authenticator()

    @property
    def gas_payer(self) -> Address:
        fee_payer = self.authenticator.fee_payer
        return fee_payer[0] if fee_payer else self.sender

    @property
    def size(self) -> int:
        """The length of `raw()`, which gas is charged by."""
        arguments = self.arguments
        size = 41 + len(_FUNCTIONS.encode(self.function)) + _TERMS.size
        size += bcs.length_size(len(arguments)) + len(arguments)
        for length in map(len, arguments):
            size += length if length < 0x80 else length + bcs.length_size(length) - 1
        return size

    def raw(self) -> bytes:
        """The BCS of all but the authenticator."""
        terms = self.max_gas_amount, self.gas_unit_price, self.expiration, self.chain_id
        return b"".join(
            [
                self.sender,
                bcs.u64(self.sequence_number),
                bytes([_ENTRY_FUNCTION]),
                _FUNCTIONS.encode(self.function),
                bcs.length(len(self.arguments)),
                *map(bcs.blob, self.arguments),
                _TERMS.pack(*terms),
            ]
        )

    def encode(self) -> bytes:
        return self.raw() + self.authenticator.encode()

    def hash(self) -> bytes:
        return hashlib.sha3_256(salt("Transaction") + b"\0" + self.encode()).digest()

    def is_signed(self) -> bool:
        """Whether every signature is valid. That the keys are the accounts' is checked later."""
        return self.authenticator.verifies(self.raw())

    @classmethod
    def read(cls, reader: bcs.Reader) -> "Transaction":
        sender, sequence_number, payload = reader.address(), reader.integer(8), reader.length()
        if payload != _ENTRY_FUNCTION:
            if payload in _OTHER_PAYLOADS:
                raise UnsupportedError(_OTHER_PAYLOADS[payload])
            raise reader.error(f"{payload} is not a kind of payload")
        function = _FUNCTIONS.read(reader)
        arguments = tuple([reader.blob() for _ in range(reader.length())])
        terms = _TERMS.unpack(reader.take(_TERMS.size))
        return cls(sender, sequence_number, function, arguments, *terms, read_authenticator(reader))  # type: ignore[call-arg]

    @classmethod
    def decode(cls, data: bytes) -> "Transaction":
        """Read a BCS signed transaction."""
        reader = bcs.Reader(data)
        transaction = cls.read(reader)
        reader.finish()
        return transaction


class _FunctionCache:
    """A history calls few functions, and their names are most of the work of decoding it."""

    LIMIT = 256

    def __init__(self) -> None:
        self._encodings: dict[TypeTag, bytes] = {}
        self._by_length: dict[int, dict[bytes, TypeTag]] = {}

    def encode(self, function: TypeTag) -> bytes:
        encoded = self._encodings.get(function)
        if encoded is None:
            if len(self._encodings) >= self.LIMIT:
                self._encodings, self._by_length = {}, {}
            encoded = self._encodings[function] = function.encode_struct()
            alike = self._by_length.get(len(encoded), {})
            self._by_length = self._by_length | {len(encoded): alike | {encoded: function}}
        return encoded

    def read(self, reader: bcs.Reader) -> TypeTag:
        # No encoding is the start of another, so a match at any length is the match.
        data, start = reader.data, reader.offset
        for length, functions in self._by_length.items():
            if function := functions.get(data[start : start + length]):
                reader.offset += length
                return function
        function = read_struct_tag(reader)
        self.encode(function)
        return function


_FUNCTIONS = _FunctionCache()
