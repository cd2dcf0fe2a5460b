"""Compiled types as users meet them: in arguments, results, events and a node's JSON."""

import contextlib
import functools
from collections.abc import Iterator, Mapping
from typing import Any

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.values.closures import Closure
from move_emu.engines.bytecode.values.tags import to_tag
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move import bcs
from move_emu.move.errors import InputError, Refusal, suggest
from move_emu.move.structs import VARIANT, StructType, held_by, some
from move_emu.move.types import ADDRESS, BYTES, PRIMITIVES, Ability, String, Type, vector_of


class CompiledStruct(StructType):
    """A value is a tuple of its variant's number, which for a plain struct is 0, and its fields."""

    def __init__(self, runtime: RuntimeType) -> None:
        self.runtime = runtime
        self.name = tokens.struct_name(runtime.token) if runtime.module else "struct"
        self.arguments = tuple(argument.public for argument in runtime.arguments)
        self.nodes = runtime.nodes
        home = runtime.token[2:4] if runtime.token[1] == tokens.FRAMEWORK else None
        self.is_option = home == ("option", "Option")
        self.is_box = home == ("table", "Box")
        self.is_object = home == ("object", "Object")

    @contextlib.contextmanager
    def _reading_definition(self) -> Iterator[None]:
        """No transaction is running that a missing module could fail, so it is bad input."""
        try:
            yield
        except Refusal as refusal:
            raise InputError(f"the type {self} cannot be read, as {refusal.detail}") from None

    @property
    def abilities(self) -> Ability:  # type: ignore[override]
        with self._reading_definition():
            return Ability(self.runtime.ability_bits)

    @functools.cached_property
    def is_enum(self) -> bool:  # type: ignore[override]
        """An Option is shown as a vector of at most one value, which has the same bytes."""
        with self._reading_definition():
            return not self.is_option and self.runtime.is_enum

    @functools.cached_property
    def variants(self) -> dict[str, dict[str, Type]]:  # type: ignore[override]
        """The fields of each, by name. A captured struct has no names, so it gets numbers."""
        runtime = self.runtime
        if self.is_option:
            return {"": {"vec": vector_of(self.arguments[0])}}
        with self._reading_definition():
            runtime.shape  # noqa: B018 - Refuses a type that contains itself.
        kinds = [[field.public for field in fields] for fields in runtime.variants]
        if not runtime.module:
            return {str(n): {f"_{i}": k for i, k in enumerate(ks)} for n, ks in enumerate(kinds)}
        return {
            variant.name: {name: k for (name, _), k in zip(variant.fields, fields, strict=True)}
            for variant, fields in zip(runtime.definition.variants, kinds, strict=True)
        }

    @functools.cached_property
    def fields(self) -> Mapping[str, Type]:  # type: ignore[override]
        """Empty for an enum."""
        return {} if self.is_enum else self._listed[0][1]

    @functools.cached_property
    def _listed(self) -> list[tuple[str, dict[str, Type]]]:
        return list(self.variants.items())

    def _items(self, value: tuple[Any, ...]) -> list[tuple[str, Type, Any]]:
        fields = self._listed[value[0]][1].items()
        return [(name, kind, held) for (name, kind), held in zip(fields, value[1:], strict=True)]

    def encode(self, value: tuple[Any, ...]) -> bytes:
        fields = b"".join(kind.encode(held) for _, kind, held in self._items(value))
        return bytes(value[:1]) + fields if self.is_enum else fields

    def read(self, reader: bcs.Reader) -> tuple[Any, ...]:
        variant = reader.variant(len(self._listed), "variant") if self.is_enum else 0
        fields = [kind.read(reader) for kind in self._listed[variant][1].values()]
        if self.is_option and len(fields[0]) > 1:
            raise reader.error("an Option holds at most one value")
        return variant, *fields

    def _variant_of(self, value: object) -> tuple[int, object]:
        """A variant with no fields may be given by its name alone."""
        name = value.get(VARIANT) if isinstance(value, Mapping) else value
        if not isinstance(name, str):
            raise InputError(f'expected a {self}: a variant\'s name, or fields with "{VARIANT}".')
        if name not in self.variants:
            raise InputError(f"{self} has no variant {name:.80}.{suggest(name, self.variants)}")
        return list(self.variants).index(name), value if isinstance(value, Mapping) else {}

    def coerce(self, value: object) -> tuple[Any, ...]:
        variant = 0
        if self.is_option:
            value = {"vec": held_by(self, value)}
        elif self.is_object and not isinstance(value, Mapping):
            value = {"inner": ADDRESS.coerce(value)}
        elif self.is_enum:
            variant, value = self._variant_of(value)
        fields = self._listed[variant][1]
        if isinstance(value, Mapping) and "dummy_field" in fields:
            value = {"dummy_field": False, **value}
        if not isinstance(value, Mapping) or set(value) - {VARIANT} != set(fields):
            raise InputError(f"expected a {self}, with the fields {', '.join(fields)}.")
        return variant, *[kind.coerce(value[name]) for name, kind in fields.items()]

    def _heading(self, value: tuple[Any, ...]) -> dict[str, Any]:
        if not self.is_enum:
            return {}
        if not self.runtime.module:
            return {"__variant_tag__": value[0]}
        return {VARIANT: self._listed[value[0]][0]}

    def to_json(self, value: tuple[Any, ...]) -> dict[str, Any]:
        if self.is_option and self.arguments[0] is PRIMITIVES["u8"] and not self.runtime.is_enum:
            return {"vec": "0x" + bytes(value[1]).hex()}
        fields = {name: kind.to_json(held) for name, kind, held in self._items(value)}
        return self._heading(value) | fields

    def to_python(self, value: tuple[Any, ...]) -> Any:
        fields = {name: kind.to_python(held) for name, kind, held in self._items(value)}
        if self.is_option:
            return some(fields["vec"][0]) if fields["vec"] else None
        return {} if list(fields) == ["dummy_field"] else self._heading(value) | fields


class CompiledString(String):
    """An argument, or a value from `from_bcs`, can hold bytes that are not UTF-8."""

    def encode(self, value: str) -> bytes:
        return bcs.blob(value.encode(errors="surrogateescape"))

    def read(self, reader: bcs.Reader) -> str:
        return reader.blob().decode(errors="surrogateescape")

    def to_json(self, value: str) -> str:
        data = value.encode(errors="surrogateescape")
        is_text = data.decode(errors="replace") == value
        return value if is_text else f"Unparsable utf-8 0x{data.hex()}"

    to_python = to_json


STRING = CompiledString()


class _Function(dict[str, Any]):
    """A function value as a node shows it, which can be given back to Move."""

    closure: Closure


class FunctionType(Type):
    def __init__(self, runtime: RuntimeType) -> None:
        self.runtime = runtime
        self.name = str(runtime)
        self.abilities = Ability(runtime.ability_bits)

    def encode(self, value: Closure) -> bytes:
        return value.encode()

    def read(self, reader: bcs.Reader) -> Any:
        return self.runtime.read(reader)

    def coerce(self, value: object) -> Any:
        if not isinstance(value, _Function):
            raise InputError("a function value cannot be given, unless Move returned it.")
        return value.closure

    def to_json(self, value: Closure) -> dict[str, Any]:
        captured = zip(self.runtime.captured_types(value), value.captured, strict=True)
        fields = {
            "__fun_name__": f"{tokens.module_name(value.module)}::{value.name}",
            "__ty_args__": [str(to_tag(token)) for token in value.types],
            "__mask__": f"{value.mask:b}",
            "__captured__": [kind.to_json(held) for kind, held in captured],
        }
        shown = _Function({name: field for name, field in fields.items() if field})
        shown.closure = value
        return shown

    to_python = to_json


def describe(kind: RuntimeType) -> Type:
    if kind.kind in ("&", "&mut"):
        return describe(kind.inner)
    if kind.kind == "vector":
        return BYTES if kind.is_bytes else vector_of(kind.inner.public)
    if kind.kind == "function":
        return FunctionType(kind)
    if kind.token == tokens.framework_struct("string", "String"):
        return STRING
    return CompiledStruct(kind) if kind.kind == "struct" else PRIMITIVES[kind.token]
