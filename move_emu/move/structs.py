"""What every engine's struct types have in common."""

from collections.abc import Mapping

from move_emu.move.types import Type

VARIANT = "__variant__"
"""The key under which a node's JSON, and our Python values, name an enum's variant."""


class StructType(Type):
    """A struct under its type arguments. Each engine has a subclass, which holds the values.

    `to_python` gives a dict by field name, and for an Option its value or None. `coerce` takes
    the same.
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


def unboxed(kind: Type) -> Type:
    """A table keeps each value in a `Box`, which has the same bytes."""
    return kind.arguments[0] if isinstance(kind, StructType) and kind.is_box else kind
