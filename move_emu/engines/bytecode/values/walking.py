"""Walks a value part by part, for the rare rules that its type alone does not settle."""

from collections.abc import Iterable
from typing import Any

from move_emu.engines.bytecode.values.layouts import MAX_VALUE_DEPTH, UNIT, Layout
from move_emu.move.errors import Fault


def parts(kind: Layout, value: Any) -> Iterable[tuple[Any, Any]]:
    """The fields, elements or captured values inside it. A vector of primitives has none."""
    if kind.kind == "function":
        return zip(value.layouts, value.captured, strict=True)
    if kind.kind == "vector" and not kind.inner.width:
        return ((kind.inner, element) for element in value)
    if kind.kind != "struct":
        return ()
    if kind.is_enum:
        return zip(kind.variants[value[0]], value[1:], strict=True)
    return zip(kind.variants[0], value, strict=True)


def depth(kind: Layout, value: Any, packed_elements: bool = False) -> int:
    """How many levels it has. Primitives in a vector are a level only with `packed_elements`."""
    if kind.kind == "function":
        return int(value.depths[packed_elements])
    below = [depth(*part, packed_elements) for part in parts(kind, value)]
    if kind.is_enum:
        below.append(1)  # The number of the variant.
    elif packed_elements and kind.kind == "vector" and value:
        below.append(1)
    return 1 + max(below, default=0)


def function_depth(kind: Layout, value: Any) -> int:
    """The level of the deepest function value in it, or 0 if there is none."""
    below = max((function_depth(*part) for part in parts(kind, value)), default=0)
    return below + 1 if below or kind.kind == "function" else 0


def check_depth(levels: int) -> None:
    if levels > MAX_VALUE_DEPTH:
        raise Fault("VM_MAX_VALUE_DEPTH_REACHED", f"a value nests over {MAX_VALUE_DEPTH} deep")


def unpacked_size(kind: Layout, value: Any) -> int:
    """What a comparison adds to the abstract size, as it counts some vectors as if not packed."""
    if kind.is_unpacked_in_comparisons:
        return len(value) * (UNIT - kind.inner.width)
    if not (kind.shape.has_unpacked or kind.shape.has_functions):
        return 0
    return sum(unpacked_size(*part) for part in parts(kind, value))
