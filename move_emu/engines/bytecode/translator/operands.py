"""Operands and locals, as the Python expressions and variables that stand for them."""

from collections.abc import Iterable
from typing import NamedTuple

import attrs

from move_emu.engines.bytecode.values.types import RuntimeType

CONTENTS = 1
"""In a set of reads, the contents of any list. Each local has a higher bit."""
NO_ROOT = "None"


class Operand(NamedTuple):
    """Its expressions have no effects and cannot fail, so they may be evaluated late."""

    type: RuntimeType
    parts: tuple[str, ...]
    """One expression, or for a mutable reference two or three."""
    reads: int = 0
    """What must not change before it is evaluated."""
    bound: int | None = None
    """The most that an unsigned integer can be, if that is less than its type allows."""

    @property
    def text(self) -> str:
        return self.parts[0]

    @property
    def high(self) -> int:
        if self.text.isdigit():
            return int(self.text)
        return self.type.high if self.bound is None else self.bound

    @property
    def target(self) -> str:
        """For a reference, the value that it leads to."""
        return f"{self.parts[0]}[{self.parts[1]}]" if len(self.parts) == 3 else self.parts[0]

    @property
    def target_reads(self) -> int:
        """As `reads`, for the `target`."""
        return self.reads | CONTENTS if len(self.parts) == 3 else self.reads

    @property
    def root(self) -> str:
        return self.parts[-1]


@attrs.define
class Local:
    type: RuntimeType
    parts: tuple[str, ...]
    reads: int
    boxed: bool = False
    """It is kept in a list of one, so that a mutable reference can lead to it."""
    assigned_once: bool = False
    """So what is known of the value that is stored holds wherever the local is used."""
    bound: int | None = None

    def operand(self) -> Operand:
        if self.boxed:
            return Operand(self.type, (f"{self.parts[0]}[0]",), self.reads | CONTENTS)
        return Operand(self.type, self.parts, self.reads, self.bound)


def variables(kind: RuntimeType, number: int, letter: str) -> tuple[str, ...]:
    """Names for the parts of one value."""
    name = f"{letter}{number}"
    if kind.kind != "&mut":
        return (name,)
    root = f"{name}_root"
    return (name, root) if kind.inner.is_container else (name, f"{name}_index", root)


def parts_of(operands: Iterable[Operand]) -> list[str]:
    return [part for operand in operands for part in operand.parts]


def is_constant(text: str) -> bool:
    return text.isdigit() or text in ("None", "True", "False")


def is_atom(text: str) -> bool:
    """Whether it is as cheap to repeat as a variable."""
    return text.isidentifier() or text.isdigit()
