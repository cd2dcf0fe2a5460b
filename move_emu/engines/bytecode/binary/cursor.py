"""A cursor over compiled code, which checks every number that it reads."""

from collections.abc import Callable
from typing import TypeVar

from move_emu.move.errors import InputError

T = TypeVar("T")


class MalformedCodeError(InputError):
    """Bytes that the chain cannot read as a module or a script."""

    def __init__(self, message: str, status: str = "MALFORMED") -> None:
        super().__init__(message)
        self.status = status
        """What the chain's deserializer calls the fault."""


class Cursor:
    __slots__ = ("data", "offset", "origin", "version")

    def __init__(self, data: bytes, origin: str, offset: int, version: int = 0) -> None:
        self.data = data
        """From the start of the file to the end of what may be read."""
        self.origin = origin
        """What the bytes are, for messages."""
        self.offset = offset
        self.version = version
        """The binary format."""

    def error(self, problem: str, status: str = "MALFORMED") -> MalformedCodeError:
        message = f"{self.origin} is malformed at byte {self.offset}: {problem}."
        return MalformedCodeError(message, status)

    def require_format(self, first: int, what: str) -> None:
        if self.version < first:
            raise self.error(f"binary format {self.version} has no {what}")

    def byte(self) -> int:
        try:
            byte = self.data[self.offset]
        except IndexError:
            raise self.error("it ends early") from None
        self.offset += 1
        return byte

    def take(self, count: int, status: str = "MALFORMED") -> bytes:
        taken = self.data[self.offset : self.offset + count]
        if len(taken) < count:
            raise self.error("it ends early", status)
        self.offset += count
        return taken

    def number(self, most: int = 0xFFFF) -> int:
        """A ULEB128 of at most `most`, which by default is the highest index into a table."""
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

    def several(self, most: int, read: Callable[["Cursor"], T]) -> tuple[T, ...]:
        count = self.number(most)
        return tuple([read(self) for _ in range(count)]) if count else ()

    def choice(self, what: str, *allowed: int, status: str = "MALFORMED") -> int:
        byte = self.byte()
        if byte not in allowed:
            raise self.error(f"{byte} is not a kind of {what}", status)
        return byte
