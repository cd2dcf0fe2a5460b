"""What an instruction is translated with: the running frame, and the operand stack."""

from collections.abc import Sequence
from typing import NamedTuple

import attrs

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.opcodes import Opcode
from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.runtime.routines import Variables
from move_emu.engines.bytecode.translator import operands
from move_emu.engines.bytecode.translator.hooks import Hooks, HookWriter
from move_emu.engines.bytecode.translator.metering import Amount, BlockMetering, StepMetering
from move_emu.engines.bytecode.translator.operands import Local, Operand, is_atom
from move_emu.engines.bytecode.translator.output import Output
from move_emu.engines.bytecode.translator.passes import Passes
from move_emu.engines.bytecode.values import expressions
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.gas.schedule import Schedule
from move_emu.move.errors import Halt

_LONGEST = 120
"""In characters, for an expression that is left unevaluated. This bounds the nesting."""


class Op(NamedTuple):
    """An instruction, with the row of its opcode."""

    opcode: Opcode
    operand: int
    extra: int

    @property
    def name(self) -> str:
        return self.opcode.name

    @property
    def is_generic(self) -> bool:
        return self.opcode.is_generic


class UnreachableError(Exception):
    """The instruction never goes on to the next."""


@attrs.define
class Frame:
    """The function being translated, or one being inlined into it."""

    module: Module
    function: FunctionDefinition
    types: tuple[Token, ...]
    base: int = 0
    """The height of the operand stack beneath its own operands."""
    locals: list[Local] = attrs.Factory(list)
    results: list[Operand] = attrs.Factory(list)
    """Where an inlined function leaves what it returns."""


class Context:
    def __init__(self, loader: Loader, schedule: Schedule, passes: Passes, hooks: Hooks) -> None:
        self.loader = loader
        self.schedule = schedule
        self.passes = passes._replace(fold=False) if hooks.operands else passes
        self.hooks = hooks
        self.out = Output()
        self.gas = (BlockMetering if passes.blocks else StepMetering)(self.out, schedule)
        self.watch = HookWriter(self.out, hooks)
        self.taken: dict[int, list[Variables]] = {}
        """The operands of each instruction, by offset, if an observer asks for them."""
        self.frames: list[Frame] = []
        self.stack: list[Operand] = []
        self.has_called = False
        self.length = 0
        """In instructions, with those of the inlined functions."""
        self.deepest = 0
        """The most operands and frames that the function has at once."""
        self.modules: dict[ModuleId, Module] = {}
        """Those on whose contents the translation relies, the function's own first."""
        self._known: dict[RuntimeType, bool] = {}

    @property
    def frame(self) -> Frame:
        return self.frames[-1]

    def inline(self, frame: Frame, arguments: list[Operand]) -> None:
        """Write the body of a function, and push its results."""
        raise NotImplementedError

    # Types.

    def type(self, token: Token) -> RuntimeType:
        """Of a token in the running function."""
        types = self.frames[-1].types
        return self.loader.type(tokens.substitute(token, types) if types else token)

    def charge_refused_types(self, listed: Sequence[Token]) -> None:
        """The VM charges for types before it finds that one is over the limits."""
        filled = tokens.substitute_all(listed, self.frame.types)
        self.gas.create_types(*(sum(1 for _ in tokens.walk(token)) for token in filled))

    def wrap(self, wrapper: str, kind: RuntimeType) -> RuntimeType:
        """A vector of `kind`, or a reference to it."""
        return self.loader.type((wrapper, kind.token))

    def rely_on(self, id_: ModuleId) -> Module | None:
        module = self.modules.get(id_) or self.loader.at_hand(id_)
        if module:
            self.modules[module.id] = module
        return module

    def knows(self, kind: RuntimeType) -> bool:
        """A module that would have to be fetched, or is missing, is left for the code to find."""
        if kind not in self._known:
            self._known[kind] = False  # Also ends the search in structs that contain each other.
            try:
                if kind.kind == "vector":
                    known = self.knows(kind.inner)
                else:
                    known = not kind.module or (
                        self.rely_on(kind.module) is not None
                        and all(self.knows(field) for each in kind.variants for field in each)
                    )
                self._known[kind] = known and bool(kind.shape)
            except Halt:
                pass
        return self._known[kind]

    def operation(self, kind: RuntimeType, name: str) -> str:
        return self.out.link(name, kind.token)

    # The operand stack.

    def push(self, operand: Operand) -> None:
        if not self.passes.fold or len(operand.text) > _LONGEST:
            operand = self.evaluate(operand)
        self.stack.append(operand)

    def note_height(self) -> None:
        """The operand stack has grown, or a frame has begun."""
        height = len(self.stack)
        self.deepest = max(self.deepest, height + len(self.frames))
        if height:
            self.gas.pushed(height)

    def derive(self, kind: RuntimeType, text: str, *sources: Operand, reads: int = 0) -> None:
        """Push an expression that is made of `sources`."""
        for source in sources:
            reads |= source.reads
        self.push(Operand(kind, (text,), reads))

    def compute(self, kinds: Sequence[RuntimeType], text: str) -> list[Operand]:
        """Evaluate an expression that can fail or has effects, into new variables."""
        results = [Operand(k, operands.variables(k, self.out.number(), "t")) for k in kinds]
        names = ", ".join(name for result in results for name in result.parts)
        self.out.attempt(f"{names} = {text}" if names else text)
        return results

    def pop(self) -> Operand:
        self.loader.effort.spend(1)
        operand = self.stack.pop()
        if self.hooks.operands:
            kept = operand.type.token, operand.parts, False
            self.taken.setdefault(self.out.offset, []).insert(0, kept)
        return operand

    def pop_all(self, count: int) -> list[Operand]:
        """In the order in which they were pushed."""
        return [self.pop() for _ in range(count)][::-1]

    def _variable(self, text: str) -> str:
        name = f"t{self.out.number()}"
        self.out.write(f"{name} = {text}")
        return name

    def evaluate(self, operand: Operand) -> Operand:
        """The same value, in variables that nothing will assign again."""
        parts = (
            part if operands.is_constant(part) or (is_atom(part) and not operand.reads) else None
            for part in operand.parts
        )
        kept = [
            name or self._variable(part) for name, part in zip(parts, operand.parts, strict=True)
        ]
        return Operand(operand.type, tuple(kept), 0, operand.bound)

    def repeatable(self, operand: Operand) -> Operand:
        """The same value, in a form that can be written several times."""
        if all(map(is_atom, operand.parts)):
            return operand
        parts = tuple([part if is_atom(part) else self._variable(part) for part in operand.parts])
        reads = operand.reads & ~operands.CONTENTS if len(parts) > 1 else 0
        return Operand(operand.type, parts, reads, operand.bound)

    def before_changing(self, reads: int) -> None:
        """Evaluate the waiting operands that read what is about to change."""
        for place, operand in enumerate(self.stack):
            if operand.reads & reads:
                self.stack[place] = self.evaluate(operand)

    # Sizes.

    def measure(self, operand: Operand, form: str = "abstract_size") -> tuple[Operand, Amount]:
        """The value, or what a reference leads to, and its abstract size."""
        kind = operand.type
        if kind.kind in ("&", "&mut"):
            kind, operand = (
                kind.inner,
                Operand(kind.inner, (operand.target,), operand.target_reads, operand.bound),
            )
        if not (self.knows(kind) and kind.shape.abstract_size):
            operand = self.repeatable(operand)
        return operand, expressions.abstract_size(kind, operand.text, self, form)

    def release(self, operand: Operand) -> Operand:
        """Give back the memory of a value that is dropped. A reference has none."""
        if self.gas.stepwise and operand.type.holds_memory:
            operand, size = self.measure(operand)
            self.gas.release(expressions.total(size, -UNIT))
        return operand

    def copy(self, op: Op, operand: Operand) -> None:
        """Charge for a copy of a value, or of what a reference leads to, and push it."""
        is_read = op.name == "ReadRef"
        value, size = self.measure(operand, "read_size" if is_read else "copied_size")
        self.gas.copy(*self.prices(op), size)
        if is_read and (not self.knows(value.type) or value.type.shape.may_be_too_deep):
            self.out.attempt(f"{self.operation(value.type, 'check_read')}({value.text})")
        if value.type.is_container:
            text = expressions.clone(value.type, value.text, self)
            if text.startswith("["):  # It names the value once for each field.
                value = self.repeatable(value)
                text = expressions.clone(value.type, value.text, self)
            value = Operand(value.type, (text,), value.reads | operands.CONTENTS)
        self.push(value)

    def prices(self, op: Op) -> tuple[int, int]:
        """What the instruction costs each time, and what it costs for each unit."""
        return self.schedule[op.opcode.price], self.schedule[op.opcode.per_unit]

    def charge(self, op: Op, units: Amount = 0) -> None:
        """`units` are the bytes, fields or the like that the instruction's price grows with."""
        base, each = self.prices(op)
        self.gas.charge(
            base + each * units if isinstance(units, int) else f"{base} + {each} * ({units})"
        )

    def fail_if(self, condition: str, status: str) -> None:
        self.out.attempt(f"if {condition}: raise charged_fault('{status}')")
