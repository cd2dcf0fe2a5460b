"""A call as the fuzzer keeps it, and the places in a sequence of calls that it may change."""

from collections.abc import Sequence
from typing import NamedTuple

from move_emu.fuzzing.parts import Part
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag

WAIT = TypeTag("wait")
"""Stands for a function in a step that only lets time pass. Its one argument is in seconds."""
LONGEST_WAIT = 10 * 365 * 86_400


class Call(NamedTuple):
    function: TypeTag
    senders: tuple[str, ...]
    """The names of accounts, one for each signer, and at least one unless this is a wait."""
    arguments: tuple[bytes, ...]
    """In BCS."""
    objects: tuple[Address, ...] = ()
    """Those that it made or moved when it last ran. A new object's address depends on how many
    transactions came before, so this is how later calls follow it when the sequence is edited."""

    @property
    def name(self) -> str:
        return f"{self.function.module}::{self.function.name}"

    @property
    def is_wait(self) -> bool:
        return not self.senders

    def with_argument(self, position: int, data: bytes) -> "Call":
        arguments = self.arguments
        return self._replace(arguments=(*arguments[:position], data, *arguments[position + 1 :]))

    def sent_by(self, sender: str) -> "Call":
        return self._replace(senders=(sender, *self.senders[1:]))

    def following(self, moved: dict[Address, Address]) -> "Call":
        """With the new address of each object in place of the old."""
        arguments = self.arguments
        for old, new in moved.items():
            arguments = tuple([data.replace(old, new) for data in arguments])
        return self._replace(arguments=arguments)


Calls = tuple[Call, ...]


def wait(seconds: int) -> Call:
    return Call(WAIT, (), (bcs.u64(min(max(seconds, 0), LONGEST_WAIT)),))


def count(calls: Sequence[Call]) -> int:
    """Of transactions."""
    return sum(not call.is_wait for call in calls)


def replaced(calls: Calls, index: int, *new: Call) -> Calls:
    return (*calls[:index], *new, *calls[index + 1 :])


class Knob(NamedTuple):
    """A part of an argument of one call in a sequence."""

    call: int
    argument: int
    part: Part

    def read(self, calls: Calls) -> bytes:
        return self.part.of(calls[self.call].arguments[self.argument])

    def turned(self, calls: Calls, new: bytes) -> Calls:
        call = calls[self.call]
        data = self.part.replace(call.arguments[self.argument], new)
        return replaced(calls, self.call, call.with_argument(self.argument, data))
