"""Divides the gas of bytecode among its lines of source, or among its instructions."""

import collections
from collections.abc import Hashable

from move_emu.display.reports import readable
from move_emu.engines.bytecode import FunctionSteps, Sources, Steps, opcodes
from move_emu.gas.calltree import Node
from move_emu.move.address import is_special
from move_emu.profiles.model import Line
from move_emu.vm.program import Program


def _totals(tree: Node) -> dict[Node, int]:
    """Of each node with all below it, but for module loads."""
    totals: dict[Node, int] = {}
    for node in reversed(list(tree.walk())):
        own = 0 if node.kind == "dependency" else node.gas
        totals[node] = own + sum(totals[child] for child in node.children)
    return totals


class LineGas:
    def __init__(self, steps: Steps, sources: Sources, program: Program) -> None:
        self.lines: list[Line] = []
        self.files: dict[str, list[str]] = {}
        """The text of each file that a line is in."""
        self.notes: dict[str, None] = {}
        self._sources, self._program = sources, program
        self._by_offset: dict[str, dict[int, Line]] = {}
        for function in steps.functions.values():
            self._add_instructions(function)
        self._add_calls(steps.tree)
        self.lines.sort(key=lambda line: -line.total)

    def _add_instructions(self, steps: FunctionSteps) -> None:
        module, name = steps.module, steps.function.handle.name
        function, source = readable(self._program, f"{module}::{name}"), self._sources.of(module)
        origins, found = source.origins(name), dict[Hashable, Line]()
        by_offset = self._by_offset[f"{module}::{name}"] = {}
        if source.note:
            self.notes[source.note] = None
        for offset, (runs, gas) in enumerate(zip(steps.runs, steps.gas, strict=True)):
            if offset and not (runs or gas):
                continue
            place = source.counted_on(origins[offset]) if origins else None
            if (place or offset) not in found:
                line = found[place or offset] = Line(function, is_special(module.id[0]))
                if place:
                    file, first, last = place
                    line.file, line.line, line.last_line = str(file.path), first, last
                    line.text = file.lines[first - 1].strip() if first == last else ""
                    self.files[line.file] = file.lines
                else:
                    line.offset, line.text = offset, opcodes.spell(steps.function.code[offset])
            line = by_offset[offset] = found[place or offset]
            line.runs = max(line.runs, runs)
            line.own += gas
            line.total += gas
        self.lines += found.values()

    def _add_calls(self, tree: Node) -> None:
        """When a function is entered again, that gas goes to the lines of the inner call alone."""
        totals = _totals(tree)
        waiting: dict[str, list[Line]] = collections.defaultdict(list)

        def visit(node: Node, caller: Line | None) -> None:
            if node.kind == "function":
                if callers := waiting[node.name]:
                    callers[-1].total -= totals[node]
                for child in node.children:
                    line = self._by_offset[node.name][child.offset or 0]
                    line.total += totals[child]
                    callers.append(line)
                    visit(child, line)
                    callers.pop()
                return
            if caller and node.kind == "native":
                caller.natives += node.gas
            elif caller and node.kind in ("read", "walk"):
                caller.reads += node.gas
            elif caller:
                caller.loads += node.gas
            for child in node.children:
                visit(child, caller)

        visit(tree, None)
