"""The header of compiled code, and the tables that modules and scripts both have."""

import functools
import hashlib
import re
from collections.abc import Callable
from typing import TypeVar

from move_emu.engines.bytecode.binary import metadata
from move_emu.engines.bytecode.binary.cursor import Cursor, MalformedCodeError
from move_emu.engines.bytecode.binary.definitions import Callee, FunctionHandle, StructHandle
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.move.address import Address

T = TypeVar("T")

MAGIC = bytes.fromhex("a11ceb0b")
FORMATS = range(5, 11)
MAX_SIZE = 1 << 20
"""In bytes: the most that the chain stores in one item."""
MAX_NESTING = 64
"""Of a type in a signature. The chain publishes no more than 20."""

MAX_TYPE_SIZE = 2048
"""In bytes. The chain has never published a type of over 256 parts."""
_SINCE_7 = 0x0A << 24
"""Aptos marks its formats from 7 on with this."""
_TABLES = frozenset((*range(1, 9), *range(0x0A, 0x15)))
IDENTIFIER = re.compile(rb"[A-Za-z][A-Za-z0-9_$]*|[_$][A-Za-z0-9_$]+|<SELF>(_[0-9]+)?")
_PRIMITIVES = {
    **{0x01: "bool", 0x02: "u8", 0x03: "u64", 0x04: "u128", 0x05: "address", 0x0C: "signer"},
    **{0x0D: "u16", 0x0E: "u32", 0x0F: "u256"},
    **{0x11 + n: f"i{8 << n}" for n in range(6)},
}
_WRAPPERS = {0x06: "&", 0x07: "&mut", 0x0A: "vector"}
_STRUCT, _PARAMETER, _GENERIC_STRUCT, _FUNCTION = 0x08, 0x09, 0x0B, 0x10
_ABSENT, _PRESENT = 1, 2


class Tables:
    """A table is read when it is first asked for, so a module costs only what is used of it."""

    def __init__(self, data: bytes, origin: str) -> None:
        self.data = data
        self.origin = origin
        if not data.startswith(MAGIC):
            raise MalformedCodeError(f"{origin} is not compiled Move: it does not start a11ceb0b.")
        cursor = Cursor(data, origin, len(MAGIC))
        if len(data) > MAX_SIZE:
            raise cursor.error(f"it is over {MAX_SIZE:,} bytes")
        self.version = int.from_bytes(cursor.take(4), "little") & ~_SINCE_7
        if self.version not in FORMATS:
            raise MalformedCodeError(
                f"{origin} has binary format {self.version}; we read {FORMATS[0]} to {FORMATS[-1]}."
            )
        listed = cursor.several(
            255, lambda: (cursor.byte(), cursor.number(MAX_SIZE), cursor.number(MAX_SIZE))
        )
        self._spans: dict[int, tuple[int, int]] = {}
        start = cursor.offset
        for kind, offset, size in sorted(listed, key=lambda table: table[1]):
            if kind not in _TABLES or kind in self._spans:
                raise cursor.error(f"table {kind} is unknown or repeated")
            if not size or start + offset != cursor.offset:
                raise cursor.error(f"table {kind} is empty or out of place")
            cursor.take(size)
            self._spans[kind] = start + offset, cursor.offset
        self._end = cursor.offset

    @functools.cached_property
    def digest(self) -> bytes:
        return hashlib.sha3_256(self.data).digest()

    def _table(self, kind: int, read: Callable[[Cursor], T]) -> list[T]:
        cursor = Cursor(self.data, self.origin, *self._spans.get(kind, (0, 0)))
        entries = []
        while cursor.offset < cursor.end:
            entries.append(read(cursor))
        return entries

    @functools.cached_property
    def identifiers(self) -> list[str]:
        def read(cursor: Cursor) -> str:
            name = cursor.take(cursor.number(255))
            if not IDENTIFIER.fullmatch(name) or (self.version < 9 and b"$" in name):
                raise cursor.error("a name is not an identifier")
            return name.decode()

        return self._table(0x07, read)

    @functools.cached_property
    def addresses(self) -> list[Address]:
        return self._table(0x08, lambda cursor: Address(cursor.take(32)))

    def _module_id(self, cursor: Cursor) -> ModuleId:
        return cursor.pick(self.addresses), cursor.pick(self.identifiers)

    @functools.cached_property
    def module_handles(self) -> list[ModuleId]:
        return self._table(0x01, self._module_id)

    @functools.cached_property
    def struct_handles(self) -> list[StructHandle]:
        def read(cursor: Cursor) -> StructHandle:
            module, name = cursor.pick(self.module_handles), cursor.pick(self.identifiers)
            abilities = cursor.number(15)
            parameters = cursor.several(255, lambda: (cursor.number(15), bool(cursor.number(1))))
            return StructHandle(module, name, abilities, parameters)

        return self._table(0x02, read)

    def _token(self, cursor: Cursor, depth: int = 0) -> Token:
        kind = cursor.byte()
        if kind in _PRIMITIVES:
            return _PRIMITIVES[kind]
        if kind == _PARAMETER:
            return "parameter", cursor.number(254)
        if depth >= MAX_NESTING:
            raise cursor.error(f"a type is nested more than {MAX_NESTING} deep")
        if kind in _WRAPPERS:
            return _WRAPPERS[kind], self._token(cursor, depth + 1)
        if kind == _FUNCTION:
            abilities, counts = cursor.number(15), (cursor.number(255), cursor.number(255))
            parts = [self._arguments(cursor, count, depth) for count in counts]
            return "function", *parts, abilities
        if kind not in (_STRUCT, _GENERIC_STRUCT):
            raise cursor.error(f"{kind} is not a kind of type")
        handle = cursor.pick(self.struct_handles)
        count = cursor.number(255) if kind == _GENERIC_STRUCT else 0
        if count != len(handle.parameters):
            raise cursor.error(f"{handle.name} has the wrong number of type arguments")
        arguments = self._arguments(cursor, count, depth) if count else ()
        return "struct", *handle.module, handle.name, arguments

    def _arguments(self, cursor: Cursor, count: int, depth: int) -> tuple[Token, ...]:
        start = cursor.offset
        arguments = tuple([self._token(cursor, depth + 1) for _ in range(count)])
        if cursor.offset - start > MAX_TYPE_SIZE:
            raise cursor.error(f"a type is over {MAX_TYPE_SIZE:,} bytes")
        return arguments

    @functools.cached_property
    def signatures(self) -> list[tuple[Token, ...]]:
        return self._table(0x05, lambda cursor: cursor.several(255, lambda: self._token(cursor)))

    @functools.cached_property
    def constants(self) -> list[tuple[Token, bytes]]:
        """The type of each, and its BCS."""
        return self._table(0x06, lambda c: (self._token(c), c.take(c.number(0xFFFF))))

    def _restricts_access(self, cursor: Cursor) -> bool:
        """Pass over a list of access specifiers, and say whether there was one."""
        if cursor.choice("option", _ABSENT, _PRESENT) == _ABSENT:
            return False
        for _ in range(cursor.number(64)):
            cursor.take(2)
            for _ in range({1: 0, 5: 2}.get(cursor.choice("resource", *range(1, 6)), 1)):
                cursor.number(0xFFFF)
            address = cursor.choice("address", 1, 2, 3)
            if address > 1:
                cursor.number(0xFFFF)
            if address == 3 and cursor.choice("option", _ABSENT, _PRESENT) == _PRESENT:
                cursor.number(0xFFFF)
        return True

    @functools.cached_property
    def function_handles(self) -> list[FunctionHandle]:
        def attribute(cursor: Cursor) -> tuple[int, int]:
            kind = cursor.choice("attribute", *range(1, 10 if self.version >= 10 else 3))
            return kind, int.from_bytes(cursor.take(0 if kind in (1, 2, 3, 5) else 2), "little")

        def read(cursor: Cursor) -> FunctionHandle:
            module, name = cursor.pick(self.module_handles), cursor.pick(self.identifiers)
            parameters, results = cursor.pick(self.signatures), cursor.pick(self.signatures)
            generics = cursor.several(255, lambda: cursor.number(15))
            restricts = self.version >= 7 and self._restricts_access(cursor)
            marks = cursor.several(16, lambda: attribute(cursor)) if self.version >= 8 else ()
            return FunctionHandle(module, name, parameters, results, generics, marks, restricts)

        return self._table(0x03, read)

    @functools.cached_property
    def generic_functions(self) -> list[Callee]:
        def read(cursor: Cursor) -> Callee:
            return Callee(cursor.pick(self.function_handles), cursor.pick(self.signatures))

        return self._table(0x04, read)

    @functools.cached_property
    def metadata_entries(self) -> list[tuple[bytes, bytes]]:
        return self._table(0x10, lambda c: (c.take(c.number(1023)), c.take(c.number(0xFFFF))))

    @functools.cached_property
    def metadata(self) -> metadata.Metadata:
        return metadata.find(self.metadata_entries)
