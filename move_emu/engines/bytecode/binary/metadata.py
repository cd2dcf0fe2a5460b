"""What the Aptos compiler notes in a module: error constants, and attributes such as #[view]."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, TypeVar

import attrs

from move_emu.move import bcs

T = TypeVar("T")

ERRORS_KEY, ATTRIBUTES_KEY = b"aptos::metadata_v0", b"aptos::metadata_v1"
LEGACY_VIEW, VIEW, GROUP, GROUP_MEMBER, EVENT, RANDOMNESS = range(6)

Attributes = dict[int, tuple[str, ...]]
"""The arguments of each kind of attribute that something has."""


class ErrorConstant(NamedTuple):
    name: str
    description: str


@attrs.frozen
class Metadata:
    errors: dict[int, ErrorConstant] = attrs.Factory(dict)
    structs: dict[str, Attributes] = attrs.Factory(dict)
    functions: dict[str, Attributes] = attrs.Factory(dict)

    def is_view(self, function: str) -> bool:
        return not self.functions.get(function, {}).keys().isdisjoint((LEGACY_VIEW, VIEW))

    def error(self, code: int, legacy: bool = False) -> ErrorConstant | None:
        """The constant behind an abort code, which may have a category above its reason."""
        if legacy:
            return self.errors.get(code & 0xFFF) or self.errors.get(code)
        return self.errors.get(code) or (None if code >> 24 else self.errors.get(code & 0xFFFF))


Listed = list[tuple[str, int, tuple[str, ...]]]
"""The owner, kind and arguments of each attribute. One may be repeated."""


class Written(NamedTuple):
    errors: dict[int, ErrorConstant]
    structs: Listed
    functions: Listed


def _keys(reader: bcs.Reader, read: Callable[[], T]) -> Iterator[T]:
    """Of a map. The caller reads each one's value."""
    previous = b""
    for _ in range(reader.length()):
        start, key = reader.offset, read()
        if reader.since(start) <= previous:
            raise reader.error("the keys of a map are out of order")
        previous = reader.since(start)
        yield key


def _attributes(reader: bcs.Reader) -> Listed:
    return [
        (owner, reader.integer(1), tuple(reader.text() for _ in range(reader.length())))
        for owner in _keys(reader, reader.text)
        for _ in range(reader.length())
    ]


def decode(key: bytes, value: bytes) -> Written:
    reader = bcs.Reader(value)
    codes = _keys(reader, lambda: reader.integer(8))
    errors = {code: ErrorConstant(reader.text(), reader.text()) for code in codes}
    attributes = (_attributes(reader), _attributes(reader)) if key == ATTRIBUTES_KEY else ([], [])
    reader.finish()
    return Written(errors, *attributes)


def written_in(entries: Sequence[tuple[bytes, bytes]]) -> Written | None:
    """As in the VM, the first entry under a key counts, and one that cannot be read is none."""
    values = dict(reversed(entries))
    key = ATTRIBUTES_KEY if ATTRIBUTES_KEY in values else ERRORS_KEY
    try:
        return decode(key, values.get(key, b""))
    except bcs.BcsError:
        return None


def _by_owner(listed: Listed) -> dict[str, Attributes]:
    owners: dict[str, Attributes] = {}
    for owner, kind, arguments in listed:
        owners.setdefault(owner, {})[kind] = arguments
    return owners


def find(entries: Sequence[tuple[bytes, bytes]]) -> Metadata:
    errors, structs, functions = written_in(entries) or Written({}, [], [])
    return Metadata(errors, _by_owner(structs), _by_owner(functions))


def _map(entries: Iterable[bytes]) -> bytes:
    """BCS sorts a map by the bytes of its keys."""
    return bcs.sequence(sorted(entries))


def _encode_attributes(listed: dict[str, Attributes]) -> bytes:
    def one(kind: int, arguments: tuple[str, ...]) -> bytes:
        return bytes([kind]) + bcs.sequence(bcs.blob(text.encode()) for text in arguments)

    return _map(
        bcs.blob(name.encode()) + bcs.sequence(one(*each) for each in attributes.items())
        for name, attributes in listed.items()
    )


def encode(notes: Metadata) -> bytes:
    """The value under `ATTRIBUTES_KEY`."""
    errors = _map(
        bcs.u64(code) + bcs.blob(name.encode()) + bcs.blob(description.encode())
        for code, (name, description) in notes.errors.items()
    )
    return errors + _encode_attributes(notes.structs) + _encode_attributes(notes.functions)
