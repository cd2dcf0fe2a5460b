"""A compiled module or script: its structs, its functions, and their instructions."""

import functools
from collections.abc import Mapping

from move_emu.engines.bytecode.binary import metadata, opcodes, rows, tokens
from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.definitions import (
    PUBLIC,
    FunctionDefinition,
    FunctionHandle,
    Member,
    StructDefinition,
    Variant,
)
from move_emu.engines.bytecode.binary.rows import Row
from move_emu.engines.bytecode.binary.tables import OUT_OF_BOUNDS, Tables
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.move import bcs
from move_emu.move.address import Address

SCRIPT: ModuleId = Address(b"\xff" * 32), "<script>"
"""Stands for the module of a script, which has none."""

_MAX_LOCALS = 255
_METADATA = rows.KINDS["metadata"]
_NOTES = metadata.ERRORS_KEY, metadata.ATTRIBUTES_KEY


class Module(Tables):
    """Instructions keep their indexes, which `check` holds against the tables."""

    @functools.cached_property
    def id(self) -> ModuleId:
        index = self._tail().number()
        if not self.module_handles:
            raise self.error("it has no name", "NO_MODULE_HANDLES")
        return self._at(self.module_handles, index)

    def __str__(self) -> str:
        return tokens.module_name(self.id)

    @property
    def dependencies(self) -> list[ModuleId]:
        return [module for module in self.module_handles if module != self.id]

    @functools.cached_property
    def friends(self) -> list[ModuleId]:
        return self._module_ids("friends")

    def _variant(self, name: str, fields: tuple[Row, ...]) -> Variant:
        names = self.identifiers
        return Variant(name, tuple([(self._at(names, n), self._token(t)) for n, t in fields]))

    def _struct(self, index: int, kind: int, layout: tuple[Row, ...]) -> StructDefinition:
        handle, names = self._at(self.struct_handles, index), self.identifiers
        if kind != rows.ENUM:
            only = (self._variant("", layout),) if kind == rows.STRUCT else ()
            return StructDefinition(handle, False, only)
        variants = tuple([self._variant(self._at(names, name), each) for name, each in layout])
        if not variants:
            raise self.error(f"the enum {handle.name} has no variant", "ZERO_VARIANTS_ERROR")
        return StructDefinition(handle, True, variants)

    @functools.cached_property
    def plain_structs(self) -> list[Member]:
        return [Member(self._struct(*row)) for row in self.rows("plain_structs")]

    @functools.cached_property
    def structs(self) -> dict[str, StructDefinition]:
        return {member.struct.handle.name: member.struct for member in self.plain_structs}

    def _member(self, index: int, field: int | None, variants: tuple[int, ...] | None) -> Member:
        struct = self._at(self.plain_structs, index).struct
        if variants == ():
            raise self.error("it names a field of no variant", "ZERO_VARIANTS_ERROR")
        if struct.is_enum != bool(variants):
            raise self.error(f"{struct.handle.name} is not that kind of struct", OUT_OF_BOUNDS)
        for number in variants or (0,):
            variant = self._at(struct.variants, number)
            if field is not None:
                self._at(variant.fields, field)
        return Member(struct, (), variants or (0,), field or 0)

    def _instances(self, table: str, members: list[Member]) -> list[Member]:
        return [
            self._at(members, member)._replace(arguments=self._at(self.signatures, arguments))
            for member, arguments in self.rows(table)
        ]

    @functools.cached_property
    def fields(self) -> list[Member]:
        return [self._member(struct, field, None) for struct, field in self.rows("fields")]

    @functools.cached_property
    def variant_fields(self) -> list[Member]:
        return [self._member(*row) for row in self.rows("variant_fields")]

    @functools.cached_property
    def variants(self) -> list[Member]:
        return [self._member(struct, None, (number,)) for struct, number in self.rows("variants")]

    @functools.cached_property
    def generic_structs(self) -> list[Member]:
        return self._instances("generic_structs", self.plain_structs)

    @functools.cached_property
    def generic_fields(self) -> list[Member]:
        return self._instances("generic_fields", self.fields)

    @functools.cached_property
    def generic_variant_fields(self) -> list[Member]:
        return self._instances("generic_variant_fields", self.variant_fields)

    @functools.cached_property
    def generic_variants(self) -> list[Member]:
        return self._instances("generic_variants", self.variants)

    @functools.cached_property
    def definitions(self) -> list[FunctionDefinition]:
        """Of functions. Until it is verified, two may have one name."""
        found = []
        for index, row in enumerate(self.rows("functions")):
            number, visibility, is_entry, acquires, own, code = row
            handle, is_native = self._at(self.function_handles, number), own is None
            locals_ = () if is_native else handle.parameters + self._at(self.signatures, own)
            head = handle, index, visibility, is_entry
            found.append(FunctionDefinition(*head, locals_, code, acquires, is_native))
        return found

    @functools.cached_property
    def functions(self) -> dict[str, FunctionDefinition]:
        """In the order of their indexes."""
        return {function.handle.name: function for function in self.definitions}

    def check(self) -> None:
        """Read all of it, as the chain's deserializer does, so that any fault is found now."""
        try:
            for table in ("id", "friends", "metadata", *opcodes.TABLES, "definitions"):
                getattr(self, table)
            self._check_bounds()
        except MalformedCodeError:
            self._check_syntax()  # The chain names a fault of syntax before any bad index.
            raise

    def _check_syntax(self) -> None:
        self._tail().number()
        listed = (rows.TABLES[kind] for kind in self._spans)
        for table in sorted(listed, key=lambda each: not each.in_scripts):
            self.rows(table.name)

    def _check_bounds(self) -> None:
        """Of the indexes that reading leaves alone: type parameters, and those in functions."""
        needed = functools.cache(tokens.parameters_needed)

        def check_types(listed: tuple[Token, ...], count: int, user: str) -> None:
            if needed(listed) > count:
                raise self.error(f"{user} lacks a type parameter that it uses", OUT_OF_BOUNDS)

        for handle in self.function_handles:
            for listed in (handle.parameters, handle.results):
                check_types(listed, len(handle.type_parameters), handle.name)
        for member in self.plain_structs:
            struct = member.struct
            check_types(struct.field_types, len(struct.handle.parameters), struct.handle.name)
        for function in self.definitions:
            name, count = function.handle.name, len(function.handle.type_parameters)
            for index in function.acquires:
                self._at(self.plain_structs, index)
            if len(function.locals) > _MAX_LOCALS:
                problem = (
                    f"{name} has {len(function.locals)} locals, and the limit is {_MAX_LOCALS}"
                )
                raise self.error(problem, "TOO_MANY_LOCALS")
            check_types(function.locals, count, name)
            for instruction, operand, _ in set(function.code):
                check_types(self.types_at(function, instruction, operand), count, name)

    def types_at(self, function: FunctionDefinition, name: str, index: int) -> tuple[Token, ...]:
        """The types that an instruction brings with it, once its operand is found in bounds."""
        table = opcodes.OPERANDS[name]
        if table == "signatures":
            return self._at(self.signatures, index)
        if table in ("local", "offset"):
            self._at(function.locals if table == "local" else function.code, index)
        elif table in opcodes.TABLES and self.may_have(table):
            entry = self._at(getattr(self, table), index)
            return entry.arguments if opcodes.BY_NAME[name].is_generic else ()
        return ()

    def may_have(self, table: str) -> bool:
        return self.id is not SCRIPT or rows.TABLES[rows.KINDS[table]].in_scripts

    @property
    def has_notes(self) -> bool:
        """Whether it has the Aptos compiler's metadata, which a build's dependencies lack."""
        return any(key in _NOTES for key, _ in self.metadata_entries)

    def with_notes(self, notes: bytes | None) -> "Module":
        """The same code, with `notes` as that metadata, or with none."""
        entries = [entry for entry in self.metadata_entries if entry[0] not in _NOTES]
        entries += [(metadata.ATTRIBUTES_KEY, notes)] if notes else []
        table = b"".join(bcs.blob(key) + bcs.blob(value) for key, value in entries)
        return self._with_tables(self._tables() | {_METADATA: table})

    def with_rows(self, added: Mapping[str, bytes]) -> "Module":
        """The same module, with these bytes at the end of each table that is named."""
        tables = self._tables()
        for name, row in added.items():
            tables[rows.KINDS[name]] = tables.get(rows.KINDS[name], b"") + row
        return self._with_tables(tables)

    def _tables(self) -> dict[int, bytes]:
        return {kind: self.data[start:end] for kind, (start, end) in self._spans.items()}

    def _with_tables(self, tables: Mapping[int, bytes]) -> "Module":
        listed, body = [], b""
        for kind, table in tables.items():
            if table:
                listed.append(bytes([kind]) + bcs.length(len(body)) + bcs.length(len(table)))
            body += table
        data = self.data[:8] + bcs.sequence(listed) + body + self.data[self._end :]
        return read_module(data, self.origin)


class Script(Module):
    """A script is a module of one function, `main`, with no structs and no name."""

    id = SCRIPT

    def __init__(self, data: bytes, origin: str = "the script") -> None:
        super().__init__(data, origin)
        if not all(rows.TABLES[kind].in_scripts for kind in self._spans):
            raise self.error("it has a table that only a module may have")

    def __str__(self) -> str:
        return "script"

    @functools.cached_property
    def definitions(self) -> list[FunctionDefinition]:
        generics, takes, restricts, own, code = rows.main(self._tail())
        parameters = self._at(self.signatures, takes)
        handle = FunctionHandle(SCRIPT, "main", parameters, (), generics, (), restricts)
        locals_ = parameters + self._at(self.signatures, own)
        return [FunctionDefinition(handle, 0, PUBLIC, True, locals_, code)]

    def _check_syntax(self) -> None:
        rows.main(self._tail())
        super()._check_syntax()


@functools.lru_cache(4096)
def read_module(data: bytes, origin: str) -> Module:
    """Chains share what has been read of the same bytes."""
    return Module(data, origin)


read_script = functools.lru_cache(256)(Script)
