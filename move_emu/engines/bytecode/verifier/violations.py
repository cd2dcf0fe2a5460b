"""How the verifier refuses code."""

import contextlib
from collections.abc import Iterator

from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.engines.bytecode.values.tags import to_tag
from move_emu.move.errors import Refusal
from move_emu.move.types import Ability, ability_names


class Violation(Refusal):
    """A pass says what is wrong, and those around it add where."""

    module: Module

    def __init__(self, status: str, problem: str, offset: int | None = None) -> None:
        super().__init__(status, problem)
        self.offset = offset
        """Of the instruction at fault."""
        self.member = ""
        """The name of the function or struct at fault."""
        self.owner: ModuleId | None = None
        """The module that defines that, where it may be another."""

    def found_in(self, module: Module) -> "Violation":
        self.module = module
        place = f"{module}::{self.member}" if self.member else str(module)
        if self.owner not in (None, module.id):
            place, self.member = f"{module}, where it declares {self.member}", ""
        offset = "" if self.offset is None else f", at offset {self.offset}"
        self.detail = f"in {place}{offset}, {self.detail}."
        return self


@contextlib.contextmanager
def within(member: str, owner: ModuleId | None = None) -> Iterator[None]:
    try:
        yield
    except Violation as violation:
        violation.member, violation.owner = member, owner
        raise


def _uses(module: Module, signature: tuple[Token, ...]) -> Iterator[tuple[str, int | None]]:
    for function in module.definitions:
        handle = function.handle
        if signature in (handle.parameters, handle.results):
            yield handle.name, None
        for offset, (name, index, _) in enumerate(function.code):
            if module.types_at(function, name, index) == signature:
                yield handle.name, offset
        if signature == function.locals[len(handle.parameters) :]:
            yield handle.name, None


@contextlib.contextmanager
def using(module: Module, signature: tuple[Token, ...]) -> Iterator[None]:
    """A signature belongs to no function, so its fault is put down to the first that uses it."""
    try:
        yield
    except Violation as violation:
        violation.member, violation.offset = next(_uses(module, signature), ("", None))
        raise


def at_most(limit: int, count: int, status: str, what: str, offset: int | None = None) -> None:
    if count > limit:
        raise Violation(status, f"there are {count:,} {what}, and the limit is {limit:,}", offset)


def spelled(token: Token) -> str:
    return str(to_tag(token))


def spelled_abilities(bits: int) -> str:
    return " and ".join(ability_names(Ability(bits)))
