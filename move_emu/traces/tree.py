"""A tree of calls as it grows, within a depth and a limit of size."""

import math
from typing import NamedTuple

from move_emu.move.structs import unboxed
from move_emu.traces.model import Call, Keeper, Note, Omitted, Value
from move_emu.vm.events import Event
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
        self, result: Receipt | ViewResult, depth: int | None, function: str | None = None
    ) -> None:
        self._terms = result, depth, function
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

    def emptied(self) -> "Tree":
        return Tree(*self._terms)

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
            self._stack.append(_Open(host, level, self.gas, is_past_limit=caller.is_past_limit))
            return None
        if self.is_full:
            (omitted := _omitted(host)).calls += 1
            outermost = None if caller.is_past_limit else omitted
            self._stack.append(_Open(host, level, self.gas, omitted=outermost, is_past_limit=True))
            return None
        self._entries += 1
        host.entries.append(call := Call(name))
        self._stack.append(_Open(call, level, self.gas, is_host=True))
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
        if host:
            self._entries += 1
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
