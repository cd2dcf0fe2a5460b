"""A cursor over compiled code, which checks every count and index that it reads."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from move_emu.move.errors import InputError

T = TypeVar("T")


class MalformedCodeError(InputError):
    """Bytecode that the chain would have refused to publish or to run."""


class Cursor:
    __slots__ = ("data", "end", "offset", "origin")

    def __init__(self, data: bytes, origin: str, offset: int = 0, end: int | None = None) -> None:
        self.data = data
        self.origin = origin
        """What the bytes are, for messages."""
        self.offset = offset
        self.end = len(data) if end is None else end

    def error(self, problem: str) -> MalformedCodeError:
        return MalformedCodeError(f"{self.origin} is malformed at byte {self.offset}: {problem}.")

    def byte(self) -> int:
        offset = self.offset
        if offset >= self.end:
            raise self.error("it ends early")
        self.offset = offset + 1
        return self.data[offset]

    def take(self, count: int) -> bytes:
        start = self.offset
        if start + count > self.end:
            raise self.error("it ends early")
        self.offset = start + count
        return self.data[start : start + count]

    def number(self, most: int) -> int:
        """A ULEB128 of at most `most`."""
        value = byte = self.byte()
        shift = 0
        while byte > 0x7F:
            shift += 7
            byte = self.byte()
            if not byte or shift > 63:
                raise self.error("a number is not canonical")
            value = value & ((1 << shift) - 1) | byte << shift
        if value > most:
            raise self.error(f"{value} is out of range")
        return value

    def pick(self, table: Sequence[T]) -> T:
        """The entry of `table` whose index comes next."""
        return table[self.number(len(table) - 1)]

    def several(self, most: int, read: Callable[[], T]) -> tuple[T, ...]:
        return tuple([read() for _ in range(self.number(most))])

    def choice(self, what: str, *allowed: int) -> int:
        byte = self.byte()
        if byte not in allowed:
            raise self.error(f"{byte} is not a kind of {what}")
        return byte
