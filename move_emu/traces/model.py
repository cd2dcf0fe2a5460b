"""What a trace holds. Gas is in internal units."""

import functools
from collections.abc import Iterator
from typing import Any, Literal

import attrs

from move_emu.move.types import Type
from move_emu.vm import observer
from move_emu.vm.keys import StateKey

LARGEST_VALUE = 1 << 16
"""In bytes. Of a larger one, only the type and the size are kept."""
_ALL_VALUES = 1 << 23
_SMALL = 64


@attrs.frozen(slots=False)
class Value:
    """A Move value as it was at one moment."""

    type: Type
    bcs: bytes | None = attrs.field(repr=False)
    """None if it was too large to keep."""
    size: int | None = None
    """In bytes, if it was too large and was measured."""

    @functools.cached_property
    def data(self) -> Any:
        """As a plain Python value, as a view returns one. None too if it was not kept."""
        return None if self.bcs is None else self.type.to_python(self.type.decode(self.bcs))

    def to_json(self) -> Any:
        if self.bcs is None:
            return {"__omitted__": self.size}
        return self.type.to_json(self.type.decode(self.bcs))


class Keeper:
    """Copies the values of running code, within bounds on the memory and the time for them all."""

    def __init__(self) -> None:
        self.room = _ALL_VALUES

    def keep(self, live: observer.Value) -> Value:
        kind = live.type
        if kind.fixed_size:
            return Value(kind, live.encode())
        if self.room < 0:
            return Value(kind, None)
        size = live.size()
        self.room -= max(size - _SMALL, 0)
        return Value(kind, live.encode()) if size <= LARGEST_VALUE else Value(kind, None, size)

    def keep_bytes(self, kind: Type, data: bytes) -> Value:
        if len(data) > min(LARGEST_VALUE, max(self.room, _SMALL)):
            return Value(kind, None, len(data))
        self.room -= len(data)
        return Value(kind, data)


@attrs.frozen
class Note:
    """Something that a call did, other than to make another."""

    kind: Literal["read", "write", "event", "print"]
    value: Value | None = None
    """An event, or what a read found. None if nothing was there."""
    key: StateKey | None = None
    """Of the resource or the table item."""
    table_key: Value | None = None
    text: str = ""
    """What was printed."""


@attrs.define
class Omitted:
    """Stands for what came after a trace had reached its limit of size."""

    calls: int = 0
    notes: int = 0
    gas: int = 0


@attrs.define(eq=False)
class Call:
    function: str
    """As `package::module::function`, with an address where the package has no name."""
    type_arguments: str = ""
    arguments: dict[str, Value] = attrs.Factory(dict)
    """By name, or as `arg0` and so on. Ports have none, and no results."""
    results: list[Value] = attrs.Factory(list)
    gas: int = 0
    """With all that it called and read, but for the loading of modules."""
    entries: list["Call | Note | Omitted"] = attrs.field(factory=list, repr=False)
    """What it did, in order."""
    failed: bool = False

    @property
    def calls(self) -> list["Call"]:
        return [entry for entry in self.entries if isinstance(entry, Call)]

    def walk(self) -> Iterator["Call | Note | Omitted"]:
        """All below it, in the order in which it happened."""
        pending = self.entries[::-1]
        while pending:
            yield (entry := pending.pop())
            if isinstance(entry, Call):
                pending += reversed(entry.entries)
