"""Checks the functions through which other modules use a public struct, such as `pack$Point`.

The VM trusts their attributes. So from each one's name we work out the only function that the
compiler could have written, and compare.
"""

from typing import NamedTuple

from move_emu.engines.bytecode.binary import definitions
from move_emu.engines.bytecode.binary.definitions import (
    FunctionDefinition,
    FunctionHandle,
    Member,
    StructDefinition,
)
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import KEY, Token
from move_emu.engines.bytecode.verifier.operations import Operations
from move_emu.engines.bytecode.verifier.violations import Violation, within

FIRST_FORMAT = 10

_STATUS = "INVALID_STRUCT_API_CODE"
_OF_VARIANTS = definitions.PACK_VARIANT, definitions.UNPACK_VARIANT, definitions.TEST_VARIANT
_BORROWS = {
    "borrow": (definitions.BORROW_FIELD, "&", "Imm"),
    "borrow_mut": (definitions.BORROW_FIELD_MUTABLY, "&mut", "Mut"),
}


class _Name(NamedTuple):
    verb: str
    struct: StructDefinition
    rest: list[str]
    """The parts of a variant's name; or a field's place and, in an enum, which type it has."""


class _Model(NamedTuple):
    attribute: tuple[int, int]
    parameters: tuple[Token, ...]
    results: tuple[Token, ...] | None
    """None where they are left to the pass on types."""
    instruction: str
    member: Member


def _marks(handle: FunctionHandle) -> list[tuple[int, int]]:
    return [attribute for attribute in handle.attributes if attribute[0] >= definitions.PACK]


def _parse(module: Module, handle: FunctionHandle) -> _Name | None:
    verb, *parts = handle.name.split("$")
    ends = [n for n in range(1, len(parts) + 1) if "$".join(parts[:n]) in module.structs]
    if not ends:
        return None
    # A struct's own name may hold a `$`. It is the longest that fits, unless a variant's follows.
    end = ends[0] if any(kind in _OF_VARIANTS for kind, _ in handle.attributes) else ends[-1]
    rest = parts[end:]
    if verb in _BORROWS:
        fits = len(rest) in (1, 2) and all(part.isdigit() and int(part) <= 0xFFFF for part in rest)
    else:
        fits = verb in ("pack", "unpack") or (verb == "test_variant" and bool(rest))
    return _Name(verb, module.structs["$".join(parts[:end])], rest) if fits else None


def _borrower(name: _Name, member: Member) -> _Model | None:
    (attribute, reference, prefix), struct = _BORROWS[name.verb], name.struct
    holders: dict[tuple[int, Token], list[int]] = {}
    for number, variant in enumerate(struct.variants):
        for place, (_, token) in enumerate(variant.fields):
            holders.setdefault((place, token), []).append(number)
    field, chosen = int(name.rest[0]), int(name.rest[-1])
    if len(name.rest) != 1 + struct.is_enum or chosen >= len(holders):
        return None
    (place, token), variants = list(holders.items())[chosen]
    instruction = f"{prefix}BorrowVariantField" if struct.is_enum else f"{prefix}BorrowField"
    takes, gives = ((reference, member.token),), ((reference, token),)
    member = member._replace(variants=tuple(variants), field=place)
    return _Model((attribute, field), takes, gives, instruction, member) if place == field else None


def _model(name: _Name) -> _Model | None:
    struct = name.struct
    member = Member(struct, tuple(("parameter", n) for n in range(len(struct.handle.parameters))))
    if name.verb in _BORROWS:
        return _borrower(name, member)
    variants = [variant.name for variant in struct.variants]
    if "$".join(name.rest) not in variants or bool(name.rest) != struct.is_enum:
        return None
    number = variants.index("$".join(name.rest))
    whole, fields = (member.token,), tuple(token for _, token in struct.variants[number].fields)
    member = member._replace(variants=(number,))
    match name.verb, struct.is_enum:
        case "pack", False:
            return _Model((definitions.PACK, 0), fields, whole, "Pack", member)
        case "pack", True:
            return _Model((definitions.PACK_VARIANT, number), fields, whole, "PackVariant", member)
        case "unpack", False:
            return _Model((definitions.UNPACK, 0), whole, fields, "Unpack", member)
        case "unpack", True:
            attribute = definitions.UNPACK_VARIANT, number
            return _Model(attribute, whole, fields, "UnpackVariant", member)
    return _Model((definitions.TEST_VARIANT, number), (("&", *whole),), None, "TestVariant", member)


def _follows(function: FunctionDefinition, model: _Model, operations: Operations) -> bool:
    handle = function.handle
    moves = [("MoveLoc", local) for local in range(len(model.parameters))]
    code = [*moves, (model.instruction, model.member), ("Ret", 0)]
    return (
        _marks(handle) == [model.attribute]
        and len(handle.type_parameters) == len(model.member.arguments)
        and handle.parameters == model.parameters
        and model.results in (None, handle.results)
        and [operations[instruction][:2] for instruction in function.code] == code
    )


def check_handles(module: Module) -> None:
    for handle in module.function_handles:
        if len(_marks(handle)) > 1:
            with within(handle.name, handle.module):
                raise Violation(_STATUS, "the function has two roles for a struct")


def check(module: Module, function: FunctionDefinition, operations: Operations) -> None:
    name = _parse(module, function.handle)
    if not name:
        if _marks(function.handle):
            raise Violation(_STATUS, "the function has a role for a struct, but not its name")
        return
    struct = name.struct.handle
    if struct.abilities & KEY:
        raise Violation(_STATUS, f"{struct.name} has key, so it cannot be opened to other modules")
    if not ((model := _model(name)) and _follows(function, model, operations)):
        raise Violation(_STATUS, f"the function does not do to {struct.name} what its name says")
