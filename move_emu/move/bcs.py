"""The parts of Binary Canonical Serialization that do not depend on a type."""

from collections.abc import Callable, Iterable
from typing import TypeVar

from move_emu.move.address import Address
from move_emu.move.errors import InputError

MAX_LENGTH = 2**31 - 1

_T = TypeVar("_T")


class BcsError(InputError):
    """Bytes that are not the canonical encoding of what was expected."""


def length(count: int) -> bytes:
    """A length or a variant number, as ULEB128."""
    if count < 0x80:
        return count.to_bytes()
    encoded = bytearray()
    while count > 0x7F:
        encoded.append(count & 0x7F | 0x80)
        count >>= 7
    encoded.append(count)
    return bytes(encoded)


def length_size(count: int) -> int:
    return 1 if count < 0x80 else (count.bit_length() + 6) // 7


def blob(data: bytes) -> bytes:
    return length(len(data)) + data


def sequence(encoded: Iterable[bytes]) -> bytes:
    elements = list(encoded)
    return length(len(elements)) + b"".join(elements)


def option(encoded: bytes | None) -> bytes:
    return b"\0" if encoded is None else b"\1" + encoded


def u64(number: int) -> bytes:
    return number.to_bytes(8, "little")


class Reader:
    """A cursor over encoded bytes."""

    __slots__ = ("data", "offset")

    def __init__(self, data: bytes, offset: int = 0) -> None:
        self.data = data
        self.offset = offset

    def error(self, problem: str) -> BcsError:
        return BcsError(f"bad BCS at byte {self.offset}: {problem}.")

    def take(self, count: int) -> bytes:
        start = self.offset
        taken = self.data[start : start + count]
        if len(taken) != count:
            raise self.error("the data ends early")
        self.offset = start + count
        return taken

    def integer(self, width: int) -> int:
        return int.from_bytes(self.take(width), "little")

    def address(self) -> Address:
        return Address(self.take(32))

    def length(self) -> int:
        data, offset = self.data, self.offset
        if offset < len(data) and data[offset] < 0x80:
            self.offset = offset + 1
            return data[offset]
        count = 0
        for shift in (0, 7, 14, 21, 28):
            byte = self.take(1)[0]
            count |= (byte & 0x7F) << shift
            if byte < 0x80:
                if (shift and not byte) or count > MAX_LENGTH:
                    break
                return count
        raise self.error("a length is not canonical")

    def blob(self) -> bytes:
        data, start = self.data, self.offset + 1
        if start <= len(data) and (count := data[start - 1]) < 0x80 and start + count <= len(data):
            self.offset = start + count
            return data[start : start + count]
        return self.take(self.length())

    def variant(self, count: int, what: str) -> int:
        """The variant number of an enum that has `count` of them."""
        number = self.length()
        if number >= count:
            raise self.error(f"{number} is not a kind of {what}")
        return number

    def option(self, read: Callable[["Reader"], _T]) -> _T | None:
        return read(self) if self.variant(2, "option") else None

    def since(self, start: int) -> bytes:
        """What has been read from the offset `start` on."""
        return self.data[start : self.offset]

    def text(self) -> str:
        try:
            return self.blob().decode()
        except UnicodeDecodeError:
            raise self.error("a string is not UTF-8") from None

    def finish(self) -> None:
        if self.offset != len(self.data):
            raise self.error(f"{len(self.data) - self.offset} bytes are left over")
