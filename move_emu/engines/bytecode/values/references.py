"""Passes values that come from outside Move as references, and reads references back."""

from collections.abc import Iterator, Sequence
from typing import Any

from move_emu.engines.bytecode.values.types import RuntimeType


def target_of(kind: RuntimeType) -> RuntimeType:
    return kind.inner if kind.kind in ("&", "&mut") else kind


def parts_of(kind: RuntimeType, value: Any) -> tuple[Any, ...]:
    """The Python values that stand for `value`, or for a reference to it that has no root."""
    match kind.part_count:
        case 1:
            return (value,)
        case 2:
            return value, None
    return [value], 0, None


def values_in(
    kinds: Sequence[RuntimeType], parts: Sequence[Any]
) -> Iterator[tuple[RuntimeType, Any]]:
    """The type and the value of each of `kinds`, or of what it refers to."""
    place = 0
    for kind in kinds:
        value = parts[place][parts[place + 1]] if kind.part_count == 3 else parts[place]
        yield target_of(kind), value
        place += kind.part_count
