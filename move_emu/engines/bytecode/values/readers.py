"""Makes the function that reads a value of a given type from BCS."""

import struct
from collections.abc import Callable
from typing import Any

from move_emu.engines.bytecode.values.expressions import integer_code
from move_emu.move import bcs
from move_emu.move.types import BOOL

Read = Callable[[bcs.Reader], Any]


def _vector_reader(element: Any) -> Read:
    if element.token == "u8":
        return lambda reader: bytearray(reader.blob())
    if element.kind == "integer" and element.width <= 8:
        code, width = integer_code(element), element.width

        def read_integers(reader: bcs.Reader) -> list[int]:
            count = reader.length()
            return list(struct.unpack(f"<{count}{code}", reader.take(count * width)))

        return read_integers
    read = element.read
    return lambda reader: [read(reader) for _ in range(reader.length())]


def reader_of(kind: Any) -> Read:
    """For a `RuntimeType` other than a function's."""
    if kind.kind == "integer":
        width, signed = kind.width, kind.signed
        return lambda reader: int.from_bytes(reader.take(width), "little", signed=signed)
    if kind.width:
        return BOOL.read if kind.kind == "bool" else bcs.Reader.address
    kind.shape  # noqa: B018 - Refuses a type that contains itself or nests too deeply.
    if kind.kind == "vector":
        return _vector_reader(kind.inner)
    variants = [[field.read for field in fields] for fields in kind.variants]
    if not kind.is_enum:
        fields = variants[0]
        return lambda reader: [read(reader) for read in fields]

    def read_enum(reader: bcs.Reader) -> list[Any]:
        variant = reader.variant(len(variants), "variant")
        return [variant, *[read(reader) for read in variants[variant]]]

    return read_enum
