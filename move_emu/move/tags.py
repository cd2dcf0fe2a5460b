"""Type tags: the names of types, as transactions and storage keys spell them."""

import re
from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.address import Address

MAX_DEPTH = 13
"""How deeply a node lets type tags nest."""

PRIMITIVES = {
    "bool": 0,
    "u8": 1,
    "u64": 2,
    "u128": 3,
    "address": 4,
    "signer": 5,
    "u16": 8,
    "u32": 9,
    "u256": 10,
}
_VECTOR, _STRUCT = 6, 7
_PRIMITIVE_NAMES = {variant: name for name, variant in PRIMITIVES.items()}
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*|_[A-Za-z0-9_]+")


class TypeTag(NamedTuple):
    """A primitive, a `vector` of one argument, or a struct, which alone has an address.

    A function with its type arguments has the shape of a struct tag, and is named by one too.
    """

    name: str
    arguments: tuple["TypeTag", ...] = ()
    address: Address | None = None
    module: str = ""

    @property
    def path(self) -> str:
        """The name without its type arguments."""
        return f"{self.address.short}::{self.module}::{self.name}" if self.address else self.name

    def __str__(self) -> str:
        if not self.arguments:
            return self.path
        return f"{self.path}<{', '.join(map(str, self.arguments))}>"

    def encode(self) -> bytes:
        if self.address:
            return bytes([_STRUCT]) + self.encode_struct()
        if self.name == "vector":
            return bytes([_VECTOR]) + self.arguments[0].encode()
        return bytes([PRIMITIVES[self.name]])

    def encode_struct(self) -> bytes:
        """Without the leading variant number."""
        assert self.address
        return b"".join(
            [
                self.address,
                bcs.blob(self.module.encode()),
                bcs.blob(self.name.encode()),
                bcs.length(len(self.arguments)),
                *(argument.encode() for argument in self.arguments),
            ]
        )


def read_tag(reader: bcs.Reader, depth: int = 1) -> TypeTag:
    variant = reader.length()
    if variant in _PRIMITIVE_NAMES:
        return TypeTag(_PRIMITIVE_NAMES[variant])
    if depth > MAX_DEPTH:
        raise reader.error(f"a type is nested more than {MAX_DEPTH} deep")
    if variant == _VECTOR:
        return TypeTag("vector", (read_tag(reader, depth + 1),))
    if variant == _STRUCT:
        return read_struct_tag(reader, depth)
    raise reader.error(f"{variant} is not a kind of type that we know")


def read_struct_tag(reader: bcs.Reader, depth: int = 0) -> TypeTag:
    address, module, name = reader.address(), _read_identifier(reader), _read_identifier(reader)
    arguments = tuple(read_tag(reader, depth + 1) for _ in range(reader.length()))
    return TypeTag(name, arguments, address, module)


def _read_identifier(reader: bcs.Reader) -> str:
    text = reader.text()
    if not _IDENTIFIER.fullmatch(text):
        raise reader.error(f"{text!r:.40} is not an identifier")
    return text
