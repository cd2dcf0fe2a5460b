"""Puts a trace together from a result."""

from typing import Any

from move_emu.display.tracing import SCREEN, WIDTH
from move_emu.errors import InputError
from move_emu.traces import documents, text
from move_emu.traces.items import Items
from move_emu.traces.recorders import Recorder, add_ported
from move_emu.traces.subjects import Subject
from move_emu.traces.tree import Tree
from move_emu.vm.receipt import Receipt, ViewResult


class Trace(Subject):
    """What one transaction, view or call did. Print it, or read it as data."""

    def text(self, lines: int | None = SCREEN, width: int = WIDTH) -> str:
        """With the tree folded to about this many lines, or with None not at all."""
        return text.render(self, lines, width)

    def to_json(self) -> dict[str, Any]:
        return documents.to_json(self)

    def __str__(self) -> str:
        return self.text()

    __repr__ = __str__


def trace(
    result: Receipt | ViewResult, depth: int | None = 1, function: str | None = None
) -> Trace:
    """What `result.trace()` returns."""
    if depth is not None and (not isinstance(depth, int) or depth < 0):
        raise InputError(f"a trace's depth is 0 or more, or None, and not {depth!r:.80}.")
    if isinstance(result, Receipt):
        result.writes  # noqa: B018 - Refuses one that ran with writes=False.
    tree = Tree(result, depth, function)
    if result.program.is_compiled:
        result.repeat(recorder := Recorder(result.program, tree))
        return Trace(result, recorder.tree)
    add_ported(tree, result.call_tree(), result.program, Items(result))
    for event in result.events if isinstance(result, Receipt) else ():
        if event.name != "FeeStatement":
            tree.emitted(event)
    return Trace(result, tree)
