"""Writes the calls by which observers see code run. `runtime/watching.py` answers them."""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.translator.operands import Operand
from move_emu.engines.bytecode.translator.output import Output
from move_emu.engines.bytecode.values.types import RuntimeType

Scope = Literal["nowhere", "outside the framework", "everywhere"]

_STRING = tokens.framework_struct("string", "String")


class Hooks(NamedTuple):
    """What the observers have asked for. By default nothing is written."""

    branches: Scope = "nowhere"
    comparisons: Scope = "nowhere"
    frames: bool = False
    """Each call and return is reported, and each local is kept in a variable of its own."""
    steps: bool = False
    operands: bool = False
    """Each operand is kept in a variable, and the translation lists each instruction's."""


def covers(scope: Scope, module: ModuleId) -> bool:
    return scope == "everywhere" or (scope != "nowhere" and not tokens.is_special(module[0]))


def _comparable(kind: RuntimeType) -> tuple[str, str] | None:
    """The name of its type for an observer, and a pattern for the value that one is given."""
    if kind.kind in ("integer", "address"):
        return str(kind), "{}"
    if kind.is_bytes or kind.token == _STRING:
        return "bytes", "bytes({})" if kind.is_bytes else "bytes({}[0])"
    return None


class HookWriter:
    def __init__(self, out: Output, hooks: Hooks) -> None:
        self.out = out
        self.hooks = hooks

    def enter(self) -> None:
        if self.hooks.frames:
            self.out.attempt("watch.enter(routine)")

    def leave(self, parts: Sequence[str]) -> None:
        if self.hooks.frames:
            self.out.attempt(f"watch.leave({', '.join(parts)})")

    def step(self) -> None:
        if self.hooks.steps:
            self.out.attempt(f"stepped({self.out.offset})")

    def branch(self, module: ModuleId, way: str, target: int) -> None:
        out = self.out
        if covers(self.hooks.branches, module):
            out.write(f"{out.link('branch', *out.function, max(out.offset, 0), way, target)}()")

    def wants_comparison(self, module: ModuleId, kind: RuntimeType) -> bool:
        return covers(self.hooks.comparisons, module) and bool(_comparable(kind))

    def comparison(self, operator: str, left: Operand, right: Operand) -> None:
        out, comparable = self.out, _comparable(left.type)
        assert comparable
        name, pattern = comparable
        hook = out.link("comparison", *out.function, out.offset, operator, name)
        out.write(f"{hook}({pattern.format(left.text)}, {pattern.format(right.text)})")
