"""The Python being written: its lines, its links, and the charges that are not yet in it."""

from collections.abc import Iterator
from types import CodeType
from typing import Any, NamedTuple

import attrs

from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.runtime.routines import Frames, Site, Variables

Link = tuple[Any, ...]
"""The name of a way to link, and then plain data that says what."""


class Owed(NamedTuple):
    """What one path through the function has used since it last told the meter."""

    gas: int = 0
    memory: int = 0
    settled: frozenset[str] = frozenset()
    """The links of the once-only charges that the path has already made."""


class Line(NamedTuple):
    text: str
    site: Site | None = None


class Suite(NamedTuple):
    """A line that ends in a colon, and what is indented under it."""

    header: str
    body: "list[Statement]"


@attrs.define(eq=False)
class Jump:
    """A jump forward. Python has none, so control falls out of the suites around it.

    If other jumps fall to the same place on their way elsewhere, each sets `to` to its target.
    """

    target: int
    owed: Owed
    breaks: bool = False
    labelled: bool = False
    payment: list[str] = attrs.Factory(list)
    """Brings what this path owes to what the paths that it joins do."""


Statement = Line | Suite | Jump


class Translation(NamedTuple):
    """Plain data throughout, so that it can be cached."""

    code: CodeType
    links: dict[str, Link]
    sites: dict[int, Site]
    """By line."""
    modules: list[tuple[ModuleId, bytes]]
    """The digest of each module that it relies on, its own first."""
    locals: list[Variables]
    operands: dict[int, list[Variables]]
    """By offset. Both are empty unless an observer asks for them."""


class Output:
    def __init__(self) -> None:
        self.statements: list[Statement] = []
        self.links: dict[Link, str] = {}
        self.gas = self.memory = 0
        self.settled: frozenset[str] = frozenset()
        self.outer: Frames = ()
        """The frames of the calls that are being inlined."""
        self.function = 0, ""
        self.offset = -1
        """Of the instruction being written. It is -1 while the frame is being set up."""
        self.names = 0

    @property
    def owed(self) -> Owed:
        return Owed(self.gas, self.memory, self.settled)

    @owed.setter
    def owed(self, owed: Owed) -> None:
        self.gas, self.memory, self.settled = owed

    def number(self) -> int:
        """One that no other variable has."""
        self.names += 1
        return self.names

    def link(self, *link: Any) -> str:
        if link not in self.links:
            self.links[link] = f"{link[0]}{len(self.links)}"
        return self.links[link]

    def write(self, text: str) -> None:
        """A line that cannot fail."""
        self.statements.append(Line(text))

    def attempt(self, text: str) -> None:
        """A line that can fail or call, and so must be traced back to its instruction."""
        frames = (*self.outer, (*self.function, self.offset)) if self.offset >= 0 else self.outer
        self.statements.append(Line(text, (self.gas, self.memory, frames)))


def render(statements: list[Statement], depth: int = 1) -> Iterator[Line]:
    indent = "    " * depth
    for statement in statements:
        if isinstance(statement, Line):
            yield Line(indent + statement.text, statement.site)
        elif isinstance(statement, Suite):
            yield Line(indent + statement.header)
            yield from list(render(statement.body, depth + 1)) or [Line(f"{indent}    pass")]
        else:
            yield from (Line(indent + text) for text in statement.payment)
            if statement.labelled:
                yield Line(f"{indent}to = {statement.target}")
            if statement.breaks:
                yield Line(f"{indent}break")
