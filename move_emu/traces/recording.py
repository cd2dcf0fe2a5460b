"""Builds the tree of calls: by watching bytecode run, or from the record that ports keep."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from move_emu.display.reports import readable
from move_emu.gas import calltree
from move_emu.move.structs import unboxed
from move_emu.traces.functions import Function, Functions
from move_emu.traces.items import Items, members
from move_emu.traces.model import Call, Keeper, Note, Omitted, Value
from move_emu.vm.events import Event
from move_emu.vm.observer import Frame, Observer
from move_emu.vm.program import Program
from move_emu.vm.receipt import Receipt, ViewResult
from move_emu.vm.state import Slot

MOST_ENTRIES = 10_000
"""Calls and notes. Any more are only counted."""


class _Open(NamedTuple):
    """A call that has not returned."""

    host: Call | None
    """The innermost call that the trace holds, which takes the notes of those that it hides."""
    level: int
    """How far it is into the framework."""
    start: int
    is_host: bool = False
    omitted: Omitted | None = None
    """If it is the outermost call past the limit, what takes its gas."""
    is_past_limit: bool = False


def _omitted(host: Call) -> Omitted:
    if not (host.entries and isinstance(host.entries[-1], Omitted)):
        host.entries.append(Omitted())
    last = host.entries[-1]
    assert isinstance(last, Omitted)
    return last


class Tree:
    """Takes calls as they begin and end, and keeps those that were asked for."""

    def __init__(
        self, result: Receipt | ViewResult, depth: int | None = 0, function: str | None = None
    ) -> None:
        self.terms = result, depth, function
        self._depth = math.inf if depth is None else depth
        self.function = function
        called = result.transaction.function if isinstance(result, Receipt) else result.function
        self._entry = called.path
        self.root = Call("")
        self.gas = 0
        self.loads = 0
        """The gas for loading modules, which is in no call's."""
        self.seen: set[str] = set()
        """The name of each function that ran."""
        self.keeper = Keeper()
        self._entries = 0
        self._stack = [_Open(None if function else self.root, 0, 0)]

    @property
    def is_full(self) -> bool:
        return self._entries >= MOST_ENTRIES

    def enter(self, name: str, in_framework: bool) -> Call | None:
        """The new call, if it is kept. The user's own call is at level 0, even of the framework."""
        self.seen.add(name)
        caller = self._stack[-1]
        is_entry = len(self._stack) == 1 and name == self._entry
        host, level = caller.host, caller.level + 1 if in_framework and not is_entry else 0
        if not host and f"::{name}".endswith(f"::{self.function}"):
            host, level = self.root, 0
        if not host or (level > self._depth and len(self._stack) > 1):
            self._stack.append(_Open(host, level, self.gas, False, None, caller.is_past_limit))
            return None
        if self.is_full:
            (omitted := _omitted(host)).calls += 1
            outermost = None if caller.is_past_limit else omitted
            self._stack.append(_Open(host, level, self.gas, False, outermost, True))
            return None
        self._entries += 1
        host.entries.append(call := Call(name))
        self._stack.append(_Open(call, level, self.gas, True))
        return call

    def leave(self) -> Call | None:
        host, _, start, is_host, omitted, _ = self._stack.pop()
        if omitted:
            omitted.gas += self.gas - start
        if not (host and is_host):
            return None
        host.gas = self.gas - start
        return host

    def fail(self) -> None:
        while len(self._stack) > 1:
            if call := self.leave():
                call.failed = True

    def _host(self) -> Call | None:
        """The call that has room for a note now, if one does."""
        host = self._stack[-1].host
        if host and self.is_full:
            _omitted(host).notes += 1
            return None
        self._entries += bool(host)
        return host

    def note(self, note: Note) -> None:
        if host := self._host():
            host.entries.append(note)

    def emitted(self, event: Event) -> None:
        self.note(Note("event", self.keeper.keep_bytes(event.kind, event.encode())))

    def _table_key(self, slot: Slot) -> Value | None:
        kind, name = slot.key_type, slot.key.name
        return self.keeper.keep_bytes(kind, name) if kind and isinstance(name, bytes) else None

    def read(self, slot: Slot, data: bytes | None) -> None:
        """At the last level and below, what the framework reads is noise, unless it is a table."""
        is_shown = slot.key.kind == "table" or self._stack[-1].level < max(self._depth, 1)
        if is_shown and (host := self._host()):
            value = None
            if data is not None and slot.type:
                value = self.keeper.keep_bytes(unboxed(slot.type.public), data)
            host.entries.append(Note("read", value, slot.key, self._table_key(slot)))

    def wrote(self, slot: Slot) -> None:
        """Writes to an item that follow each other are one note."""
        host = self._stack[-1].host
        last = host.entries[-1] if host and host.entries else None
        if not (isinstance(last, Note) and last.kind == "write" and last.key == slot.key):
            self.note(Note("write", None, slot.key, self._table_key(slot)))


class Recorder(Observer):
    def __init__(self, program: Program, tree: Tree) -> None:
        self._functions = Functions(program)
        self.tree = tree

    def began(self, program: Program) -> None:
        self.tree = Tree(*self.tree.terms)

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
