"""A compiled module or script: its structs, its functions, and their instructions."""

import functools
import itertools

from move_emu.engines.bytecode.binary import metadata, opcodes, tokens
from move_emu.engines.bytecode.binary.cursor import Cursor, MalformedCodeError
from move_emu.engines.bytecode.binary.definitions import (
    FRIEND,
    PRIVATE,
    PUBLIC,
    FunctionDefinition,
    FunctionHandle,
    Member,
    StructDefinition,
    Variant,
)
from move_emu.engines.bytecode.binary.opcodes import Instruction
from move_emu.engines.bytecode.binary.tables import Tables
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.move import bcs
from move_emu.move.address import Address

SCRIPT: ModuleId = Address(b"\xff" * 32), "<script>"
"""Stands for the module of a script, which has none."""

_NATIVE, _ENTRY = 2, 4
_NATIVE_STRUCT, _STRUCT, _ENUM = 1, 2, 3
_MAX_VARIANTS = 127
_METADATA = 0x10
_NOTES = metadata.ERRORS_KEY, metadata.ATTRIBUTES_KEY


class Module(Tables):
    """Instructions keep their indexes, each checked against the table that its opcode names."""

    @functools.cached_property
    def id(self) -> ModuleId:
        return Cursor(self.data, self.origin, self._end).pick(self.module_handles)

    def __str__(self) -> str:
        return tokens.module_name(self.id)

    def error(self, problem: str) -> MalformedCodeError:
        return MalformedCodeError(f"{self.origin} is malformed: {problem}.")

    @property
    def dependencies(self) -> list[ModuleId]:
        return [module for module in self.module_handles if module != self.id]

    @functools.cached_property
    def friends(self) -> list[ModuleId]:
        return self._table(0x0F, self._module_id)

    def _check_parameters(self, listed: tuple[Token, ...], count: int, user: str) -> None:
        for token in itertools.chain.from_iterable(map(tokens.walk, listed)):
            if token[0] == "parameter" and token[1] >= count:
                raise self.error(f"{user} uses a type parameter that it does not have")

    def _struct(self, cursor: Cursor) -> StructDefinition:
        def variant(name: str) -> Variant:
            fields = cursor.several(255, lambda: (cursor.pick(names), self._token(cursor)))
            self._check_parameters(tuple(t for _, t in fields), len(handle.parameters), handle.name)
            return Variant(name, fields)

        handle, names = cursor.pick(self.struct_handles), self.identifiers
        if handle.module != self.id:
            raise cursor.error(f"it defines {handle.name} for another module")
        kind = cursor.choice("struct", _NATIVE_STRUCT, _STRUCT, _ENUM)
        if kind == _ENUM:
            variants = cursor.several(_MAX_VARIANTS, lambda: variant(cursor.pick(names)))
            return StructDefinition(handle, True, variants)
        if kind == _STRUCT and not (only := variant("")).fields:
            raise cursor.error(f"the struct {handle.name} has no field")
        return StructDefinition(handle, False, (only,) if kind == _STRUCT else ())

    @functools.cached_property
    def plain_structs(self) -> list[Member]:
        return self._table(0x0A, lambda cursor: Member(self._struct(cursor)))

    @functools.cached_property
    def structs(self) -> dict[str, StructDefinition]:
        return {member.struct.handle.name: member.struct for member in self.plain_structs}

    def _member(self, cursor: Cursor, has_field: bool, has_variants: bool) -> Member:
        struct = cursor.pick(self.plain_structs).struct
        field, last = cursor.number(255) if has_field else 0, len(struct.variants) - 1
        variants: tuple[int, ...] = (0,)
        if has_variants and has_field:
            variants = cursor.several(_MAX_VARIANTS, lambda: cursor.number(last))
        elif has_variants:
            variants = (cursor.number(last),)
        if last < 0 or not variants or struct.is_enum != has_variants:
            raise cursor.error(f"{struct.handle.name} is not that kind of struct")
        if has_field and any(field >= len(struct.variants[n].fields) for n in variants):
            raise cursor.error(f"{struct.handle.name} has no field {field}")
        return Member(struct, (), variants, field)

    def _instances(self, kind: int, members: list[Member]) -> list[Member]:
        signatures = self.signatures
        return self._table(kind, lambda c: c.pick(members)._replace(arguments=c.pick(signatures)))

    @functools.cached_property
    def fields(self) -> list[Member]:
        return self._table(0x0D, lambda cursor: self._member(cursor, True, False))

    @functools.cached_property
    def variant_fields(self) -> list[Member]:
        return self._table(0x11, lambda cursor: self._member(cursor, True, True))

    @functools.cached_property
    def variants(self) -> list[Member]:
        return self._table(0x13, lambda cursor: self._member(cursor, False, True))

    @functools.cached_property
    def generic_structs(self) -> list[Member]:
        return self._instances(0x0B, self.plain_structs)

    @functools.cached_property
    def generic_fields(self) -> list[Member]:
        return self._instances(0x0E, self.fields)

    @functools.cached_property
    def generic_variant_fields(self) -> list[Member]:
        return self._instances(0x12, self.variant_fields)

    @functools.cached_property
    def generic_variants(self) -> list[Member]:
        return self._instances(0x14, self.variants)

    def _code(self, cursor: Cursor, local_count: int) -> list[Instruction]:
        count = cursor.number(0xFFFF)
        sizes = {"local": local_count, "offset": count}
        code = []
        for _ in range(count):
            opcode = opcodes.OPCODES.get(cursor.byte())
            if not opcode or opcode.since > self.version:
                raise cursor.error(f"binary format {self.version} has no such instruction")
            name, table = opcode.name, opcode.operand
            operand = extra = 0
            if name[:2] == "Ld" and table[1:].isdigit():
                data = cursor.take(int(table[1:]) // 8)
                operand = int.from_bytes(data, "little", signed=table[0] == "i")
            elif table:
                if table not in sizes:
                    sizes[table] = len(getattr(self, table))
                operand = cursor.number(sizes[table] - 1)
                if name in opcodes.COUNTED:
                    extra = int.from_bytes(cursor.take(8), "little")
                elif name in opcodes.MASKED:
                    extra = cursor.number(2**64 - 1)
            code.append((name, operand, extra))
        if not code or code[-1][0] not in (*opcodes.EXITS, "Branch"):
            raise cursor.error("a function runs off its end")
        return code

    def _define(
        self, cursor: Cursor, handle: FunctionHandle, index: int, visibility: int, flags: int
    ) -> FunctionDefinition:
        is_native, is_entry = flags & _NATIVE, bool(flags & _ENTRY)
        locals_ = () if is_native else handle.parameters + cursor.pick(self.signatures)
        if handle.type_parameters or is_entry:
            listed = (*handle.parameters, *handle.results)
            self._check_parameters(listed, len(handle.type_parameters), handle.name)
        code = [] if is_native else self._code(cursor, min(len(locals_), 256))
        return FunctionDefinition(handle, index, visibility, is_entry, locals_, code)

    @functools.cached_property
    def functions(self) -> dict[str, FunctionDefinition]:
        """In the order of their indexes."""
        indexes = itertools.count()

        def read(cursor: Cursor) -> FunctionDefinition:
            handle = cursor.pick(self.function_handles)
            if handle.module != self.id:
                raise cursor.error(f"it defines {handle.name} for another module")
            visibility = cursor.choice("visibility", PRIVATE, PUBLIC, FRIEND)
            flags = cursor.choice("function", 0, _NATIVE, _ENTRY, _NATIVE | _ENTRY)
            cursor.several(255, lambda: cursor.pick(self.plain_structs))  # What it `acquires`.
            return self._define(cursor, handle, next(indexes), visibility, flags)

        listed = self._table(0x0C, read)
        functions = {function.handle.name: function for function in listed}
        if len(functions) < len(listed):
            raise self.error("it defines a function twice")
        return functions

    def check(self) -> None:
        """Read every table now, so that whatever is malformed is found now."""
        for table in ("id", "friends", "metadata", "functions", *opcodes.TABLES):
            getattr(self, table)

    @property
    def has_notes(self) -> bool:
        """Whether it has the Aptos compiler's metadata, which a build's dependencies lack."""
        return any(key in _NOTES for key, _ in self.metadata_entries)

    def with_notes(self, notes: bytes | None) -> "Module":
        """The same code, with `notes` as that metadata, or with none."""
        entries = [entry for entry in self.metadata_entries if entry[0] not in _NOTES]
        entries += [(metadata.ATTRIBUTES_KEY, notes)] if notes else []
        tables = {kind: self.data[start:end] for kind, (start, end) in self._spans.items()}
        tables[_METADATA] = b"".join(bcs.blob(key) + bcs.blob(value) for key, value in entries)
        listed, body = [], b""
        for kind, table in tables.items():
            listed += [bytes([kind]) + bcs.length(len(body)) + bcs.length(len(table))] * bool(table)
            body += table
        data = self.data[:8] + bcs.sequence(listed) + body + self.data[self._end :]
        return read_module(data, self.origin)


class Script(Module):
    """A script is a module of one function, `main`, with no structs and no name."""

    id = SCRIPT

    def __init__(self, data: bytes, origin: str = "the script") -> None:
        super().__init__(data, origin)
        if any(kind >= 0x0A and kind != 0x10 for kind in self._spans):
            raise self.error("it has a table that only a module may have")

    def __str__(self) -> str:
        return "script"

    @functools.cached_property
    def functions(self) -> dict[str, FunctionDefinition]:
        cursor = Cursor(self.data, self.origin, self._end)
        generics = cursor.several(255, lambda: cursor.number(15))
        parameters = cursor.pick(self.signatures)
        restricts = self.version >= 8 and self._restricts_access(cursor)
        handle = FunctionHandle(SCRIPT, "main", parameters, (), generics, (), restricts)
        return {"main": self._define(cursor, handle, 0, PUBLIC, _ENTRY)}


@functools.lru_cache(4096)
def read_module(data: bytes, origin: str) -> Module:
    """Chains share what has been read of the same bytes."""
    return Module(data, origin)


read_script = functools.lru_cache(256)(Script)
