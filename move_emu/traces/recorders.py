"""Fills a tree of calls: by watching bytecode run, or from the record that ports keep."""

from collections.abc import Sequence

from move_emu.display.reports import readable
from move_emu.gas import calltree
from move_emu.traces.functions import Function, Functions
from move_emu.traces.items import Items, members
from move_emu.traces.model import Call, Note
from move_emu.traces.tree import Tree
from move_emu.vm.events import Event
from move_emu.vm.observer import Frame, Observer
from move_emu.vm.program import Program
from move_emu.vm.state import Slot


class Recorder(Observer):
    def __init__(self, program: Program, tree: Tree) -> None:
        self._functions = Functions(program)
        self.tree = tree

    def began(self, program: Program) -> None:
        self.tree = self.tree.emptied()

    def _enter(self, frame: Frame) -> tuple[Function, Call | None]:
        function = self._functions.of(frame)
        if call := self.tree.enter(function.name, function.in_framework):
            call.type_arguments = frame.type_arguments
            call.arguments = function.arguments(frame, self.tree.keeper)
        return function, call

    def called(self, frame: Frame) -> None:
        self._enter(frame)

    def returned(self, frame: Frame) -> None:
        if call := self.tree.leave():
            call.results = list(map(self.tree.keeper.keep, frame.results()))

    def failed(self, frames: Sequence[Frame]) -> None:
        self.tree.fail()

    def charged(self, gas: int, for_types: bool) -> None:
        self.tree.gas += gas

    def read(self, slot: Slot, size: int, gas: int, is_io: bool) -> None:
        self.tree.gas += gas
        self.tree.read(slot, slot.encode())

    def walked(self, slot: Slot, gas: int) -> None:
        self.tree.gas += gas

    def loaded(self, module: str, size: int, gas: int) -> None:
        self.tree.loads += gas

    def wrote(self, slot: Slot) -> None:
        self.tree.wrote(slot)

    def emitted(self, event: Event) -> None:
        self.tree.emitted(event)

    def printed(self, line: str) -> None:
        self.tree.note(Note("print", text=line.removeprefix("[debug] ")))


def add_ported(tree: Tree, node: calltree.Node, program: Program, items: Items) -> None:
    """Ports keep calls, gas and reads, but no values."""
    is_call = node.kind in ("function", "native")
    if is_call:
        name = readable(program, node.name)
        if call := tree.enter(name, name.startswith("0x1::")):
            call.type_arguments = node.type_arguments
    if node.kind == "dependency":
        tree.loads += node.gas
    else:
        tree.gas += node.gas
    if node.kind == "read":
        slot = node.item
        data = items.before.get((slot.group or slot).key)
        tree.read(slot, members(data).get(slot.key.name) if slot.group else data)
    for child in node.children:
        add_ported(tree, child, program, items)
    if is_call:
        tree.leave()
