"""Arguments and stored values stay in BCS. This finds the numbers, addresses and lists in them."""

from typing import NamedTuple

from move_emu.move import bcs
from move_emu.move.structs import StructType
from move_emu.move.types import ADDRESS, BOOL, Bytes, Integer, String, Type, Vector

_LONGEST_KEY = 64
"""In bytes. Each byte of a shorter `vector<u8>` or string is a part too."""
_BYTE = Integer(8)


class Part(NamedTuple):
    """A value inside an encoded one, or the whole of that."""

    kind: Type
    start: int
    end: int
    path: str
    """The fields that lead to it. A vector's elements all have the same."""

    @property
    def is_whole(self) -> bool:
        return not (self.start or self.path)

    def of(self, data: bytes) -> bytes:
        return data[self.start : self.end]

    def replace(self, data: bytes, new: bytes) -> bytes:
        return data[: self.start] + new + data[self.end :]


def is_object(kind: Type) -> bool:
    return isinstance(kind, StructType) and kind.is_object


def is_address(kind: Type) -> bool:
    return kind is ADDRESS or is_object(kind)


def is_text(kind: Type) -> bool:
    return isinstance(kind, Bytes | String)


def is_list(kind: Type) -> bool:
    return isinstance(kind, Bytes | String | Vector)


def has_size(kind: Type) -> bool:
    """Whether it can be made larger or smaller."""
    return isinstance(kind, Integer) or is_list(kind)


def element_type(kind: Type) -> Type:
    return kind.element if isinstance(kind, Vector) else _BYTE


def _read(kind: Type, reader: bcs.Reader, path: str, found: list[Part], with_bytes: bool) -> None:
    start = reader.offset
    if kind.fixed_size and not isinstance(kind, StructType):
        reader.offset += kind.fixed_size
    elif is_text(kind):
        count = len(reader.blob())
        if with_bytes and count <= _LONGEST_KEY:
            offsets = range(reader.offset - count, reader.offset)
            found += [Part(_BYTE, at, at + 1, path + "[]") for at in offsets]
    elif isinstance(kind, Vector):
        for _ in range(reader.length()):
            _read(kind.element, reader, path + "[]", found, with_bytes)
    elif not isinstance(kind, StructType) or kind.is_object:
        kind.read(reader)
    elif kind.is_option:
        if reader.length():
            _read(kind.arguments[0], reader, path, found, with_bytes)
    else:
        fields = list(kind.variants.values())[reader.length()] if kind.is_enum else kind.fields
        for name, field in fields.items():
            _read(field, reader, f"{path}.{name}", found, with_bytes)
    found.append(Part(kind, start, reader.offset, path))


def parts(kind: Type, data: bytes, with_bytes: bool = False) -> list[Part]:
    """Each after those inside it, so the whole is last."""
    found: list[Part] = []
    _read(kind, bcs.Reader(data), "", found, with_bytes)
    return found


def number(kind: Type, data: bytes) -> int | None:
    """An integer, a list's length, a bool as 0 or 1, or the number of an enum's variant."""
    if isinstance(kind, Integer):
        return kind.decode(data)
    is_choice = isinstance(kind, StructType) and (kind.is_enum or kind.is_option)
    return bcs.Reader(data).length() if is_list(kind) or is_choice or kind is BOOL else None


def elements(kind: Type, data: bytes) -> list[bytes]:
    """Of a list, each in BCS."""
    reader, element, found = bcs.Reader(data), element_type(kind), []
    for _ in range(reader.length()):
        start = reader.offset
        element.read(reader)
        found.append(reader.since(start))
    return found


def nearest(kind: Integer, wanted: int) -> bytes:
    """The BCS of that number, or of the nearest that the type has."""
    return kind.encode(min(max(wanted, kind.values.start), kind.values.stop - 1))
