"""Gives each instruction of a function its line.

For the code of an `inline` function, a map gives that function's text and not the call. The call
is one that the caller's text has and its bytecode lacks, between the code before and after it.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.opcodes import Instruction
from move_emu.engines.bytecode.sources.files import SourceFile
from move_emu.engines.bytecode.sources.maps import FunctionMap, Span
from move_emu.move import outline

_NOT_CALLS = frozenset(
    {
        *("if", "else", "while", "for", "in", "match", "let", "return", "abort", "as", "mut"),
        *("exists", "borrow_global", "borrow_global_mut", "move_to", "move_from", "freeze"),
        *("empty", "length", "borrow", "borrow_mut", "push_back", "pop_back", "swap"),
        "destroy_empty",
    }
)
"""Keywords, and the functions that are instructions."""


class Lines(NamedTuple):
    """Mostly one line. There are more where inlined code may be that of several calls."""

    file: SourceFile
    first: int
    last: int


class Origin(NamedTuple):
    """Where an instruction came from."""

    own: Lines
    """In its function's own text. For inlined code, the call."""
    is_inlined: bool = False
    inline: Lines | None = None
    """For inlined code, the line of the inline function, if its file is at hand."""


def is_lambda(function: str) -> bool:
    return function.startswith("__lambda__")


def is_generated(function: str) -> bool:
    """As are those that pack and open a public struct. No author can write such a name."""
    return "$" in function


def line_at(file: SourceFile, position: int) -> Lines:
    number = file.line_at(position)
    return Lines(file, number, number)


def edges(code: Sequence[Instruction]) -> Iterator[tuple[int, int]]:
    """Each offset, with each that may run right after it."""
    for offset, (name, operand, _) in enumerate(code):
        if name in opcodes.BRANCHES:
            yield offset, operand
        if name not in (*opcodes.EXITS, "Branch"):
            yield offset, offset + 1


def _regions(inlined: set[int], flow: Sequence[tuple[int, int]]) -> list[set[int]]:
    """The inlined instructions, in groups that none of the function's own divides."""
    regions = {offset: {offset} for offset in inlined}
    for start, end in flow:
        if start in inlined and end in inlined and regions[start] is not regions[end]:
            small, large = sorted((regions[start], regions[end]), key=len)
            large |= small
            regions.update(dict.fromkeys(small, large))
    return list({id(region): region for region in regions.values()}.values())


def _called(module: Module, function: FunctionDefinition) -> Iterator[str]:
    for name, operand, _ in function.code:
        if name == "Call":
            yield module.function_handles[operand].name
        elif name == "CallGeneric":
            yield module.generic_functions[operand].handle.name


def _call_sites(
    module: Module, function: FunctionDefinition, spans: list[Span], file: SourceFile, body: range
) -> dict[int, Lines]:
    """By offset, for each instruction that is not from `body`."""
    inlined = {
        n for n, span in enumerate(spans) if span.file != file.hash or span.start not in body
    }
    if not inlined:
        return {}
    real = _NOT_CALLS.union(_called(module, function))
    calls = [call for call in outline.calls(file.bare, body) if call.name not in real]
    flow, sites = list(edges(function.code)), dict[int, Lines]()
    for region in _regions(inlined, flow):
        before = (spans[a].start for a, b in flow if b in region and a not in region)
        after = (
            spans[b].end if b > a else body.stop for a, b in flow if a in region and b not in region
        )
        start, end = min(before, default=body.start), max(after, default=body.stop)
        starts = [call.start for call in calls if call.end > start and call.start < end]
        starts = starts or [min(start, end - 1), max(start, end - 1)]
        site = Lines(file, file.line_at(starts[0]), file.line_at(starts[-1]))
        sites |= dict.fromkeys(region, site)
    return sites


def origins(
    module: Module,
    function: FunctionDefinition,
    mapped: FunctionMap,
    find: Callable[[bytes], SourceFile | None],
) -> list[Origin]:
    """By offset. Empty if the function's file is not at hand."""
    definition, name = mapped.definition, function.handle.name
    if not (file := find(definition.file)):
        return []
    heading = Origin(line_at(file, definition.start))
    if is_generated(name):
        return [heading] * len(function.code)
    body = outline.body(file.bare, definition.start)
    if is_lambda(name):
        body = range(definition.start, definition.end)
    spans, span = [], definition._replace(start=body.start)
    for offset in range(len(function.code)):
        spans.append(span := mapped.code.get(offset, span))
    sites = _call_sites(module, function, spans, file, body)

    def origin(offset: int, span: Span) -> Origin:
        if offset in sites:
            home = find(span.file)
            inline = line_at(home, span.start) if home and span.end <= len(home.data) else None
            return Origin(sites[offset], True, inline)
        # Returning is the work of the whole block, whose brace may be far below the name.
        return heading if span.start == body.start else Origin(line_at(file, span.start))

    return [origin(offset, span) for offset, span in enumerate(spans)]
