"""A call as the fuzzer keeps it, and the places in a sequence of calls that it may change."""

import re
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from move_emu.fuzzing import parts
from move_emu.fuzzing.parts import Part
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag

WAIT = TypeTag("wait")
"""Stands for a function in a step that only lets time pass. Its one argument is in seconds."""
_LONGEST_WAIT = 10 * 365 * 86_400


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

    @property
    def seconds(self) -> int:
        """Of a wait."""
        return min(int.from_bytes(self.arguments[0], "little"), _LONGEST_WAIT)

    def with_argument(self, position: int, data: bytes) -> "Call":
        arguments = self.arguments
        return self._replace(arguments=(*arguments[:position], data, *arguments[position + 1 :]))

    def sent_by(self, sender: str) -> "Call":
        return self._replace(senders=(sender, *self.senders[1:]))

    def following(self, moved: Mapping[Address, Address]) -> "Call":
        """With the new address of each object in place of the old."""
        if not moved:
            return self
        old = re.compile(b"|".join(map(re.escape, moved)))
        new = (old.sub(lambda found: moved[Address(found[0])], data) for data in self.arguments)
        return self._replace(arguments=tuple(new))


Calls = tuple[Call, ...]


def wait(seconds: int) -> Call:
    return Call(WAIT, (), (bcs.u64(min(max(seconds, 0), _LONGEST_WAIT)),))


def count(calls: Sequence[Call]) -> int:
    """Of transactions."""
    return sum(not call.is_wait for call in calls)


def replaced(calls: Calls, index: int, *new: Call) -> Calls:
    return (*calls[:index], *new, *calls[index + 1 :])


def shared_start(one: Calls, other: Calls) -> int:
    """How many calls they begin with alike."""
    for index, (first, second) in enumerate(zip(one, other, strict=False)):
        if first is not second and first != second:
            return index
    return min(len(one), len(other))


def with_arguments_of(model: Call, calls: Calls) -> Calls:
    """In every call of the model's function."""
    return tuple(
        call._replace(arguments=model.arguments) if call.function == model.function else call
        for call in calls
    )


class Knob(NamedTuple):
    """A part of an argument of one call in a sequence."""

    call: int
    argument: int
    part: Part

    def read(self, calls: Calls) -> bytes:
        return self.part.of(calls[self.call].arguments[self.argument])

    def number(self, calls: Calls) -> int:
        """An integer's value, or a list's length."""
        return parts.number(self.part.kind, self.read(calls)) or 0

    def turned(self, calls: Calls, new: bytes) -> Calls:
        call = calls[self.call]
        data = self.part.replace(call.arguments[self.argument], new)
        return replaced(calls, self.call, call.with_argument(self.argument, data))
