"""What every engine's struct types have in common."""

from collections.abc import Mapping
from typing import Any

from move_emu.move.errors import InputError
from move_emu.move.types import BYTES, PRIMITIVES, Type

VARIANT = "__variant__"
"""The key under which a node's JSON, and our Python values, name an enum's variant."""


class SpelledOption(dict[str, list[Any]]):
    """An Option in the form of a node's JSON, `{"vec": [...]}`, as `None` cannot show it."""


def some(value: Any) -> Any:
    """An Option that holds a plain value. That is the value itself, unless it is or holds none."""
    if value is None:
        value = SpelledOption(vec=[])
    return SpelledOption(vec=[value]) if isinstance(value, SpelledOption) else value


class StructType(Type):
    """A struct under its type arguments. Each engine has a subclass, which holds the values.

    `to_python` gives a dict by field name, and for an Option None or what `some` gives. `coerce`
    takes the same.
    """

    fields: Mapping[str, Type]
    """By their names in Move, in the order of declaration."""
    is_enum = False
    """Then it has no `fields`, and its values name their variant under the key `VARIANT`."""
    variants: Mapping[str, Mapping[str, Type]]
    """The fields of each, if it is an enum."""
    is_option = False
    """It is `0x1::option::Option`."""
    is_object = False
    """It is `0x1::object::Object`, which a caller gives as its address."""
    is_box = False
    """It is `0x1::table::Box`."""


def held_by(option: StructType, given: object) -> list[Any]:
    """The one value, or none, in an Option that is given as a plain value or as a node's JSON."""
    if not (isinstance(given, Mapping) and "vec" in given):
        return [] if given is None else [given]
    held = given["vec"]
    if option.arguments[0] is PRIMITIVES["u8"] and isinstance(held, str | bytes):
        held = list(BYTES.coerce(held))
    if given.keys() != {"vec"} or not isinstance(held, list | tuple):
        raise InputError(f'expected an {option}: its value, None, or {{"vec": [VALUE]}}.')
    if len(held) > 1:
        raise InputError("an Option holds at most one value.")
    return list(held)


def unboxed(kind: Type) -> Type:
    """A table keeps each value in a `Box`, which has the same bytes."""
    return kind.arguments[0] if isinstance(kind, StructType) and kind.is_box else kind
