"""Type tags: the names of types, as transactions and storage keys spell them."""

import functools
import re
from collections.abc import Sequence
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
    "i8": 12,
    "i16": 13,
    "i32": 14,
    "i64": 15,
    "i128": 16,
    "i256": 17,
}
ABILITIES = {"copy": 1, "drop": 2, "store": 4, "key": 8}
REFERENCES = ("&", "&mut")
"""The names of the tags that wrap a parameter or a result of a function type."""
FUNCTION = "||"
"""The name of a function type's tag."""

_VECTOR, _STRUCT, _FUNCTION = 6, 7, 11
_PRIMITIVE_NAMES = {variant: name for name, variant in PRIMITIVES.items()}
IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*|_[A-Za-z0-9_]+")

_remembered = functools.lru_cache(4096)
"""Every read and write of a resource spells or encodes its tag, and a chain uses few."""


class TypeTag(NamedTuple):
    """A primitive, a `vector` of one argument, a function type, or a struct, which has an address.

    A function with its type arguments has the shape of a struct tag, and is named by one too.
    """

    name: str
    arguments: tuple["TypeTag", ...] = ()
    address: Address | None = None
    module: str = ""
    result_count: int = 0
    """Of a function type, whose `arguments` are its parameters and then its results."""
    abilities: int = 0
    """Of a function type, as the bits in `ABILITIES`."""

    @property
    def parameters(self) -> tuple["TypeTag", ...]:
        return self.arguments[: len(self.arguments) - self.result_count]

    @property
    def results(self) -> tuple["TypeTag", ...]:
        return self.arguments[len(self.arguments) - self.result_count :]

    @property
    def path(self) -> str:
        """The name without its type arguments."""
        return f"{self.address.short}::{self.module}::{self.name}" if self.address else self.name

    @_remembered
    def __str__(self) -> str:
        if self.name == FUNCTION:
            takes, gives = (", ".join(map(str, tags)) for tags in (self.parameters, self.results))
            has = " + ".join(name for name, bit in ABILITIES.items() if self.abilities & bit)
            return f"|{takes}|({gives})" + (has and f" has {has}")
        return self._spell([*map(str, self.arguments)])

    def _spell(self, arguments: list[str]) -> str:
        if not arguments:
            return self.path
        if self.name in REFERENCES:
            return f"&{arguments[0]}" if self.name == "&" else f"&mut {arguments[0]}"
        return f"{self.path}<{', '.join(arguments)}>"

    @property
    def node_name(self) -> str:
        """As a node's JSON has it. Only a function type differs, and it loses its abilities."""
        names = [argument.node_name for argument in self.arguments]
        if self.name != FUNCTION:
            return self._spell(names)
        count = len(self.parameters)
        return f"|{','.join(names[:count])}|{','.join(names[count:])}"

    def encode(self) -> bytes:
        if self.address:
            return bytes([_STRUCT]) + self.encode_struct()
        if self.name == "vector":
            return bytes([_VECTOR]) + self.arguments[0].encode()
        if self.name == FUNCTION:
            lists = (bcs.sequence(map(_encode_passed, x)) for x in (self.parameters, self.results))
            return bytes([_FUNCTION]) + b"".join(lists) + bytes([self.abilities])
        return bytes([PRIMITIVES[self.name]])

    @_remembered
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


def function_tag(
    parameters: Sequence[TypeTag], results: Sequence[TypeTag], abilities: int
) -> TypeTag:
    return TypeTag(FUNCTION, (*parameters, *results), None, "", len(results), abilities)


def _encode_passed(tag: TypeTag) -> bytes:
    if tag.name in REFERENCES:
        return bytes([REFERENCES.index(tag.name)]) + tag.arguments[0].encode()
    return b"\2" + tag.encode()


def _read_passed(reader: bcs.Reader, depth: int) -> list[TypeTag]:
    passed = []
    for _ in range(reader.length()):
        variant, tag = reader.variant(3, "parameter"), read_tag(reader, depth + 1)
        passed.append(tag if variant == 2 else TypeTag(REFERENCES[variant], (tag,)))
    return passed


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
    if variant == _FUNCTION:
        parameters, results = _read_passed(reader, depth), _read_passed(reader, depth)
        return function_tag(parameters, results, reader.variant(16, "set of abilities"))
    raise reader.error(f"{variant} is not a kind of type that we know")


def read_struct_tag(reader: bcs.Reader, depth: int = 0) -> TypeTag:
    address, module, name = reader.address(), _read_identifier(reader), _read_identifier(reader)
    arguments = tuple(read_tag(reader, depth + 1) for _ in range(reader.length()))
    return TypeTag(name, arguments, address, module)


def _read_identifier(reader: bcs.Reader) -> str:
    text = reader.text()
    if not IDENTIFIER.fullmatch(text):
        raise reader.error(f"{text!r:.40} is not an identifier")
    return text
