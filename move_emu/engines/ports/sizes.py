"""Measures the values of ports by the rules of `gas/abstract_sizes.py`."""

import functools
from collections.abc import Callable
from typing import Any

from move_emu.engines.ports.structs import PortStructType
from move_emu.gas.abstract_sizes import UNIT
from move_emu.move.types import BYTES, STRING, Type, Vector


def fixed_abstract_size(kind: Type) -> int | None:
    if not kind.fixed_size:
        return None
    if isinstance(kind, PortStructType):
        return UNIT + (sum(fixed_abstract_size(f) or 0 for f in kind.attributes.values()) or UNIT)
    return UNIT


@functools.cache
def abstract_sizer(kind: Type, enum_options: bool) -> Callable[[Any], int]:
    """A function that sizes values of `kind`.

    With `enum_options`, an Option is a tag and its value. Without, it is a struct of one vector.
    """
    if (fixed := fixed_abstract_size(kind)) is not None:
        return lambda _: fixed
    if kind is BYTES:
        return lambda value: UNIT + len(value)
    if kind is STRING:
        return lambda value: 2 * UNIT + len(value.encode())
    if isinstance(kind, Vector):
        element = abstract_sizer(kind.element, enum_options)
        if not isinstance(kind.element, PortStructType) and (packed := kind.element.fixed_size):
            return lambda value: UNIT + packed * len(value)
        if each := fixed_abstract_size(kind.element):
            return lambda value: UNIT + each * len(value)
        return lambda value: UNIT + sum(map(element, value))
    assert isinstance(kind, PortStructType)
    if kind.is_option and enum_options:
        held = abstract_sizer(kind.arguments[0], enum_options)
        return lambda value: 2 * UNIT + (held(value.vec[0]) if value.vec else 0)
    fields = [
        (name, abstract_sizer(field, enum_options)) for name, field in kind.attributes.items()
    ]
    return lambda value: UNIT + sum([size(getattr(value, name)) for name, size in fields])
