"""What the tables of a compiled module hold, with indexes replaced by what they point to."""

from typing import NamedTuple

import attrs

from move_emu.engines.bytecode.binary.opcodes import Instruction
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token

PRIVATE, PUBLIC, FRIEND = 0, 1, 3
PERSISTENT, MODULE_LOCK, PACK, PACK_VARIANT = 1, 2, 3, 4
UNPACK, UNPACK_VARIANT, TEST_VARIANT, BORROW_FIELD, BORROW_FIELD_MUTABLY = 5, 6, 7, 8, 9
"""The attributes of a function. From `PACK` on, they mark what opens a public struct to others."""


class StructHandle(NamedTuple):
    module: ModuleId
    name: str
    abilities: int
    parameters: tuple[tuple[int, bool], ...]
    """For each type parameter, the abilities that it asks for, and whether it is phantom."""


class FunctionHandle(NamedTuple):
    module: ModuleId
    name: str
    parameters: tuple[Token, ...]
    results: tuple[Token, ...]
    type_parameters: tuple[int, ...]
    """The abilities that each asks for."""
    attributes: tuple[tuple[int, int], ...] = ()
    """The kind of each, and the variant or field that it is about."""
    restricts_access: bool = False
    """It lists the resources that it may touch, a feature that no network has turned on."""

    def has(self, attribute: int) -> bool:
        return any(kind == attribute for kind, _ in self.attributes)


class Variant(NamedTuple):
    name: str
    """Empty for the one layout of a struct that is not an enum."""
    fields: tuple[tuple[str, Token], ...]


class StructDefinition(NamedTuple):
    handle: StructHandle
    is_enum: bool
    variants: tuple[Variant, ...]
    """A native struct has none."""

    @property
    def field_types(self) -> tuple[Token, ...]:
        """Of all its variants."""
        return tuple([token for variant in self.variants for _, token in variant.fields])


class Member(NamedTuple):
    """What an instruction on a struct names: the struct, and perhaps variants and a field."""

    struct: StructDefinition
    arguments: tuple[Token, ...] = ()
    variants: tuple[int, ...] = (0,)
    field: int = 0

    @property
    def token(self) -> Token:
        """The struct's type."""
        return "struct", *self.struct.handle.module, self.struct.handle.name, self.arguments


class Callee(NamedTuple):
    handle: FunctionHandle
    arguments: tuple[Token, ...]


@attrs.frozen(eq=False)
class FunctionDefinition:
    handle: FunctionHandle
    index: int
    visibility: int
    is_entry: bool
    locals: tuple[Token, ...]
    """The parameters first. A native function has none."""
    code: list[Instruction]
    """Empty for a native function."""
    acquires: tuple[int, ...] = ()
    """The indexes of the structs that it may borrow or take from storage."""
    is_native: bool = False

    @property
    def is_persistent(self) -> bool:
        """Whether a function value that points to it may be stored."""
        return self.visibility == PUBLIC or self.handle.has(PERSISTENT)
