"""Reads a source map: the `.mvsm` file that the compiler writes for each module and script."""

import struct
from collections.abc import Callable
from typing import NamedTuple, TypeVar

from move_emu.engines.bytecode.binary.module import SCRIPT, Module
from move_emu.engines.bytecode.binary.tokens import ModuleId, module_name
from move_emu.move.bcs import Reader

_T = TypeVar("_T")
_SPAN = struct.Struct("<32sII")


class Span(NamedTuple):
    """A range of bytes in a source file."""

    file: bytes
    """The SHA-256 of the file's contents. A map names no path."""
    start: int
    end: int


class FunctionMap(NamedTuple):
    definition: Span
    """Its name, or the whole of a lambda."""
    parameters: tuple[str, ...]
    code: dict[int, Span]
    """By offset. An instruction that is not listed has the span of the one before it."""
    locals: tuple[tuple[str, Span], ...] = ()
    """After the parameters: the name of each, and where that is declared."""


class SourceMap(NamedTuple):
    definition: Span
    module: ModuleId
    functions: dict[int, FunctionMap]
    """By index."""
    structs: dict[int, Span]
    """The definition of each, by index."""

    def mismatch(self, module: Module) -> str | None:
        """Why this cannot be the map of `module`. A map holds no digest, so shapes must tell."""
        if self.module != module.id:
            return f"it describes {module_name(self.module)}"
        if list(self.functions) != list(range(len(module.functions))):
            return f"it has {len(self.functions)} functions, not {len(module.functions)}"
        for name, function in module.functions.items():
            mapped = self.functions[function.index]
            if len(mapped.parameters) != len(function.handle.parameters):
                return f"it gives {name} other parameters"
            if max(mapped.code, default=-1) >= len(function.code):
                return f"it gives {name} more instructions"
        return None


def _several(reader: Reader, read: Callable[[Reader], _T]) -> list[_T]:
    return [read(reader) for _ in range(reader.length())]


def _indexed(reader: Reader, read: Callable[[Reader], _T]) -> dict[int, _T]:
    """In the order of the numbers. BCS has that of their bytes, which puts 256 before 1."""
    found = {reader.integer(2): read(reader) for _ in range(reader.length())}
    return {index: found[index] for index in sorted(found)}


def _span(reader: Reader) -> Span:
    span = Span(*_SPAN.unpack(reader.take(_SPAN.size)))
    if span.start > span.end:
        raise reader.error("a range of source ends before it starts")
    return span


def _name(reader: Reader) -> tuple[str, Span]:
    return reader.text(), _span(reader)


def _skip_label(reader: Reader) -> None:
    reader.blob(), reader.take(2)


def _struct(reader: Reader) -> Span:
    definition, _type_parameters = _span(reader), _several(reader, _name)
    _several(reader, lambda variant: _several(variant, _span))
    return definition


def _function(reader: Reader) -> FunctionMap:
    definition = _span(reader)
    _type_parameters, parameters, locals_ = (_several(reader, _name) for _ in range(3))
    _several(reader, _skip_label)
    code = _indexed(reader, _span)
    reader.variant(2, "boolean")  # Whether it is native.
    return FunctionMap(definition, tuple(name for name, _ in parameters), code, tuple(locals_))


def read_map(data: bytes) -> SourceMap:
    """Raises `BcsError` if it is damaged."""
    reader = Reader(data)
    definition = _span(reader)
    module = reader.option(lambda inner: (inner.address(), inner.text())) or SCRIPT
    structs = _indexed(reader, _struct)
    functions = _indexed(reader, _function)
    _several(reader, _skip_label)  # The names of constants.
    reader.finish()
    return SourceMap(definition, module, functions, structs)
