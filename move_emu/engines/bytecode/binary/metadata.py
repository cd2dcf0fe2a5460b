"""What the Aptos compiler notes in a module: error constants, and attributes such as #[view]."""

from collections.abc import Iterable
from typing import NamedTuple

import attrs

from move_emu.move import bcs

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


def _attributes(reader: bcs.Reader) -> dict[str, Attributes]:
    return {
        reader.text(): {
            reader.integer(1): tuple(reader.text() for _ in range(reader.length()))
            for _ in range(reader.length())
        }
        for _ in range(reader.length())
    }


def decode(key: bytes, value: bytes) -> Metadata:
    reader = bcs.Reader(value)
    errors = {
        reader.integer(8): ErrorConstant(reader.text(), reader.text())
        for _ in range(reader.length())
    }
    attributes = (_attributes(reader), _attributes(reader)) if key == ATTRIBUTES_KEY else ({}, {})
    reader.finish()
    return Metadata(errors, *attributes)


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


def find(entries: Iterable[tuple[bytes, bytes]]) -> Metadata:
    """As in the VM, metadata that cannot be read counts as none."""
    values = dict(entries)
    key = ATTRIBUTES_KEY if ATTRIBUTES_KEY in values else ERRORS_KEY
    try:
        return decode(key, values[key]) if key in values else Metadata()
    except bcs.BcsError:
        return Metadata()
