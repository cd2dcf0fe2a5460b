"""Account addresses, and their spellings."""

import functools
import hashlib
import re
from typing import Self

from move_emu.move.errors import InputError

_HEX = re.compile(r"0[xX](?P<prefixed>[0-9a-fA-F]{1,64})|(?P<bare>[0-9a-fA-F]{64})")


class Address(bytes):
    """32 bytes. Prints in the standard form: `0x1` below 16, otherwise all 64 digits."""

    __slots__ = ()

    @classmethod
    def parse(cls, text: object) -> Self:
        """Read an address that is short or long, in either case."""
        found = _HEX.fullmatch(text.strip()) if isinstance(text, str) else None
        if not found:
            raise InputError(f"{text!r:.80} is not an address: write 0x and up to 64 hex digits.")
        return cls.fromhex((found["prefixed"] or found["bare"]).rjust(64, "0"))

    @property
    def short(self) -> str:
        """Without leading zeros, as a node writes addresses inside values and type names."""
        return "0x" + (self.hex().lstrip("0") or "0")

    def __str__(self) -> str:
        return self.short if is_special(self) else "0x" + self.hex()

    def __repr__(self) -> str:
        return f"@{self}"


_FIRST_ORDINARY = (16).to_bytes(32)
ZERO = Address(32)


def is_special(address: bytes) -> bool:
    """The addresses 0x0 to 0xf, whose modules are trusted and load for free."""
    return address < _FIRST_ORDINARY


@functools.lru_cache(4096)
def derived_object(source: Address, derive_from: Address) -> Address:
    """The address of an object that `source` has for another, such as its store of an asset."""
    return Address(hashlib.sha3_256(source + derive_from + b"\xfc").digest())


def parse_hex(text: object) -> bytes:
    """Read `0x` hex, the form that bytes take in JSON."""
    if isinstance(text, str):
        try:
            return bytes.fromhex(text[2:] if text[:2] in ("0x", "0X") else text)
        except ValueError:
            pass
    raise InputError(f"{text!r:.80} is not hex: write 0x and an even number of hex digits.")
