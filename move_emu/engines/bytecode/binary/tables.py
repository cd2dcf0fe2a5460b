"""The header of compiled code, and the tables that modules and scripts both have."""

import functools
import hashlib
from collections.abc import Sequence
from typing import Any, TypeVar

from move_emu.engines.bytecode.binary import metadata, rows
from move_emu.engines.bytecode.binary.cursor import Cursor, MalformedCodeError
from move_emu.engines.bytecode.binary.definitions import Callee, FunctionHandle, StructHandle
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.move.address import Address

T = TypeVar("T")

MAGIC = bytes.fromhex("a11ceb0b")
FORMATS = range(1, 11)
MAX_SIZE = 1 << 20
"""In bytes: the most that the chain stores in one item."""
OUT_OF_BOUNDS = "INDEX_OUT_OF_BOUNDS"

_SINCE_7 = 0x0A << 24
"""Aptos marks its formats from 7 on with this."""


def _heading(cursor: Cursor) -> tuple[int, int, int]:
    kind, offset, size = cursor.byte(), cursor.number(2**32 - 1), cursor.number(2**32 - 1)
    if kind not in rows.TABLES:
        raise cursor.error(f"{kind} is not a kind of table", "UNKNOWN_TABLE_TYPE")
    return kind, offset, size


def _locate_tables(cursor: Cursor) -> dict[int, tuple[int, int]]:
    """The start and end of each, in order. The cursor is left after the last."""
    headings, spans, total = cursor.several(255, _heading), {}, 0
    for kind, offset, size in sorted(headings, key=lambda heading: heading[1]):
        if not size or offset != total:
            raise cursor.error(f"table {kind} is empty or out of place", "BAD_HEADER_TABLE")
        if kind in spans:
            raise cursor.error(f"table {kind} is repeated", "DUPLICATE_TABLE")
        total += size
        if total > len(cursor.data):
            raise cursor.error(f"table {kind} is longer than the file", "BAD_HEADER_TABLE")
        spans[kind] = cursor.offset + offset, cursor.offset + total
    cursor.take(total)
    return spans


class Tables:
    """A table is read when it is first asked for, so a module costs only what is used of it."""

    def __init__(self, data: bytes, origin: str) -> None:
        self.data = data
        self.origin = origin
        if not data.startswith(MAGIC):
            problem = f"{origin} is not compiled Move: it does not start a11ceb0b."
            raise MalformedCodeError(problem, "BAD_MAGIC")
        cursor = Cursor(data, origin, len(MAGIC))
        if len(data) > MAX_SIZE:
            raise cursor.error(f"it is over {MAX_SIZE:,} bytes")
        self.version = int.from_bytes(cursor.take(4), "little") & ~_SINCE_7
        if self.version not in FORMATS:
            problem = f"{origin} has binary format {self.version}; we read 1 to {FORMATS[-1]}."
            raise MalformedCodeError(problem, "UNKNOWN_VERSION")
        self._spans = _locate_tables(cursor)
        self._end = cursor.offset

    @functools.cached_property
    def digest(self) -> bytes:
        return hashlib.sha3_256(self.data).digest()

    def error(self, problem: str, status: str = "MALFORMED") -> MalformedCodeError:
        return MalformedCodeError(f"{self.origin} is malformed: {problem}.", status)

    def check_format(self, newest: int) -> None:
        if self.version > newest:
            problem = f"has binary format {self.version}, and this chain reads up to {newest}"
            raise MalformedCodeError(f"{self.origin} {problem}.", "UNKNOWN_VERSION")

    def rows(self, table: str) -> list[Any]:
        """As they are written, with their indexes."""
        kind = rows.KINDS[table]
        if kind not in self._spans:
            return []
        (start, end), (_, read, _, since) = self._spans[kind], rows.TABLES[kind]
        cursor, found = Cursor(self.data[:end], self.origin, start, self.version), []
        cursor.require_format(since, f"table of {table}")
        while cursor.offset < end:
            found.append(read(cursor))
        return found

    def _tail(self) -> Cursor:
        """At what follows the tables."""
        return Cursor(self.data, self.origin, self._end, self.version)

    def _at(self, table: Sequence[T], index: int) -> T:
        try:
            return table[index]
        except IndexError:
            problem = f"it asks for entry {index} of a table of {len(table)}"
            raise self.error(problem, OUT_OF_BOUNDS) from None

    @functools.cached_property
    def identifiers(self) -> list[str]:
        return self.rows("identifiers")

    @functools.cached_property
    def addresses(self) -> list[Address]:
        return list(map(Address, self.rows("addresses")))

    def _module_ids(self, table: str) -> list[ModuleId]:
        at, addresses, names = self._at, self.addresses, self.identifiers
        return [(at(addresses, address), at(names, name)) for address, name in self.rows(table)]

    @functools.cached_property
    def module_handles(self) -> list[ModuleId]:
        return self._module_ids("module_handles")

    @functools.cached_property
    def struct_handles(self) -> list[StructHandle]:
        at, modules, names = self._at, self.module_handles, self.identifiers
        return [
            StructHandle(at(modules, module), at(names, name), *rest)
            for module, name, *rest in self.rows("struct_handles")
        ]

    def _token(self, raw: Token) -> Token:
        if isinstance(raw, str) or raw[0] == "parameter":
            return raw
        if raw[0] == "struct":
            _, index, arguments = raw
            handle = self._at(self.struct_handles, index)
            if len(arguments) != len(handle.parameters):
                problem = f"{handle.name} has the wrong number of type arguments"
                raise self.error(problem, "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH")
            return "struct", *handle.module, handle.name, arguments and self._tokens(arguments)
        if raw[0] == "function":
            _, parameters, results, abilities = raw
            return "function", self._tokens(parameters), self._tokens(results), abilities
        return raw[0], self._token(raw[1])

    def _tokens(self, raw: Sequence[Token]) -> tuple[Token, ...]:
        return tuple(map(self._token, raw))

    @functools.cached_property
    def signatures(self) -> list[tuple[Token, ...]]:
        return list(map(self._tokens, self.rows("signatures")))

    @functools.cached_property
    def constants(self) -> list[tuple[Token, bytes]]:
        """The type of each, and its BCS."""
        return [(self._token(raw), data) for raw, data in self.rows("constants")]

    @functools.cached_property
    def function_handles(self) -> list[FunctionHandle]:
        at, types = self._at, self.signatures
        modules, names = self.module_handles, self.identifiers
        return [
            FunctionHandle(
                at(modules, module), at(names, name), at(types, takes), at(types, gives), *rest
            )
            for module, name, takes, gives, *rest in self.rows("function_handles")
        ]

    @functools.cached_property
    def generic_functions(self) -> list[Callee]:
        return [
            Callee(self._at(self.function_handles, handle), self._at(self.signatures, arguments))
            for handle, arguments in self.rows("generic_functions")
        ]

    @functools.cached_property
    def metadata_entries(self) -> list[tuple[bytes, bytes]]:
        return self.rows("metadata")

    @functools.cached_property
    def metadata(self) -> metadata.Metadata:
        return metadata.find(self.metadata_entries)
