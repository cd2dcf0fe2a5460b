"""Turns the instructions at which code stopped into frames that a person can read."""

import textwrap
from collections.abc import Iterable, Iterator, Mapping

import attrs

from move_emu.engines.bytecode.binary.module import SCRIPT, Module
from move_emu.engines.bytecode.binary.tokens import is_special
from move_emu.engines.bytecode.runtime.routines import Place
from move_emu.engines.bytecode.sources.files import SourceFile
from move_emu.engines.bytecode.sources.library import Sources
from move_emu.engines.bytecode.sources.lines import Lines
from move_emu.move.address import Address
from move_emu.vm.stack import Frame

_MOST_LINES = 4
_LONGEST_CALL = 7


def module_path(module: Module, addresses: Mapping[str, Address]) -> str:
    """By its package's name, if it has one and is not in the framework."""
    address, name = module.id
    named = (package for package, at in addresses.items() if at == address and not is_special(at))
    return next((f"{package}::{name}" for package in named), str(module))


def function_name(
    module: Module, function: str, sources: Sources, addresses: Mapping[str, Address]
) -> str:
    """A script's function has no name in its bytecode, so it is called by that of its build."""
    source = sources.of(module)
    name = source.name if module.id == SCRIPT and source.unit else function
    return f"{module_path(module, addresses)}::{name}"


def _end_of_call(file: SourceFile, line: int) -> int:
    """A line such as `assert!(` says nothing without the few that close it."""
    for last in range(line, line + _LONGEST_CALL):
        code = file.bare[file.start_of(line) : file.start_of(last + 1)]
        if code.count(b"(") <= code.count(b")"):
            return last
    return line


def _at(frame: Frame, lines: Lines | None) -> Frame:
    if not lines:
        return frame
    file, first, last = lines
    end = last if last > first else _end_of_call(file, first)
    shown = textwrap.dedent("\n".join(file.lines[first - 1 : end])).split("\n")
    is_short = len(shown) <= _MOST_LINES or last == first
    text = "\n".join(shown if is_short else [shown[0], "...", shown[-1]])
    last_line = last if last > first else None
    return attrs.evolve(frame, path=file.path, line=first, last_line=last_line, text=text)


def frames(
    stack: Iterable[Place], sources: Sources, addresses: Mapping[str, Address]
) -> Iterator[Frame]:
    for module, function, offset in stack:
        source = sources.of(module)
        frame = Frame(function_name(module, function, sources, addresses), offset, note=source.note)
        if not (origins := source.origins(function)):
            yield frame if source.map else _at(frame, source.heading(function))
            continue
        yield _at(frame, origins[offset].own)
        if origins[offset].is_inlined:
            yield _at(attrs.evolve(frame, inlined=True), origins[offset].inline)
