"""Lays a function's blocks out as Python statements.

Each method writes some code and returns the jumps that fall out at its end. Whoever knows their
target writes that next, behind a test of `to` if jumps to other targets fall there too.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple

import attrs

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.translator.context import Context, Op, UnreachableError
from move_emu.engines.bytecode.translator.flow import Block, Flow
from move_emu.engines.bytecode.translator.instructions import INSTRUCTIONS
from move_emu.engines.bytecode.translator.output import Jump, Owed, Statement, Suite
from move_emu.move.errors import Fault

RETURN = -1
"""The target of a jump to the end of an inlined function."""
_TERMINATORS = ("Ret", "Branch", "BrTrue", "BrFalse")


class _Written(NamedTuple):
    statements: list[Statement]
    jumps: list[Jump]


@attrs.define
class _Scope:
    """The inside of a loop, or of the function."""

    header: Block | None = None
    owed: Owed = attrs.Factory(Owed)
    """At the top of the loop."""
    ahead: set[int] = attrs.Factory(set)
    """The targets that will be written later in this scope."""
    breaks: list[Jump] = attrs.Factory(list)


class Structurer:
    """`write_return` writes a `Ret` of the frame, and says whether control goes on after it."""

    def __init__(self, t: Context, flow: Flow, write_return: Callable[[], bool]) -> None:
        self.t = t
        self.flow = flow
        self._write_return = write_return
        self._scopes = [_Scope(ahead={RETURN})]

    def write(self) -> list[Jump]:
        return self._tree(self.flow.blocks[0])

    def _apart(self, owed: Owed, write: Callable[[], list[Jump]]) -> _Written:
        """Write into a list of its own, on a path that starts by owing `owed`."""
        out = self.t.out
        outer, out.statements, out.owed = out.statements, [], owed
        jumps = write()
        written, out.statements = _Written(out.statements, jumps), outer
        return written

    def _tree(self, block: Block) -> list[Jump]:
        """A block, and all that can be reached only through it."""
        if not block.loop:
            return self._with_followers(block)
        out = self.t.out
        self._scopes[-1].ahead.update(sequel.rank for sequel in block.sequels)
        self._scopes.append(_Scope(block, out.owed))
        body = self._apart(out.owed, lambda: self._with_followers(block))
        jumps = self._scopes.pop().breaks
        out.statements.append(Suite("while True:", body.statements))
        for rank in sorted({jump.target for jump in jumps} - self._scopes[-1].ahead):
            jumps = self._arrive(jumps, self.flow.blocks[rank], self._go)
        for sequel in block.sequels:
            jumps = self._arrive(jumps, sequel, self._tree)
        return jumps

    def _with_followers(self, block: Block) -> list[Jump]:
        self._scopes[-1].ahead.update(follower.rank for follower in block.followers)
        jumps = self._block(block)
        for follower in block.followers:
            jumps = self._arrive(jumps, follower, self._tree)
        return jumps

    def _arrive(
        self, jumps: list[Jump], target: Block, write: Callable[[Block], list[Jump]]
    ) -> list[Jump]:
        arriving = [jump for jump in jumps if jump.target == target.rank]
        passing = [jump for jump in jumps if jump.target != target.rank]
        if not arriving:
            return jumps
        written = self._apart(self.t.gas.join(arriving), lambda: write(target))
        if passing:
            for jump in jumps:
                jump.labelled = True
            self.t.out.statements.append(Suite(f"if to == {target.rank}:", written.statements))
        else:
            self.t.out.statements += written.statements
        return passing + written.jumps

    def _go(self, target: Block) -> list[Jump]:
        """A jump to a block that is written elsewhere."""
        scope, out = self._scopes[-1], self.t.out
        if target is scope.header:
            self.t.gas.repeat(scope.owed)
            out.write("continue")
            return []
        jump = Jump(target.rank, out.owed, breaks=target.rank not in scope.ahead)
        out.statements.append(jump)
        if jump.breaks:
            scope.breaks.append(jump)
        return [] if jump.breaks else [jump]

    def _edge(self, block: Block, target: Block) -> list[Jump]:
        return (
            self._tree(target) if target.nested and target.rank > block.rank else self._go(target)
        )

    def _block(self, block: Block) -> list[Jump]:
        t, frame = self.t, self.t.frame
        try:
            for offset in range(block.start, block.stop):
                name, operand, extra = frame.function.code[offset]
                op, height = Op(opcodes.BY_NAME[name], operand, extra), len(t.stack)
                t.gas.instruction(offset)
                t.watch.step()
                if op.name in _TERMINATORS:
                    t.charge(op)
                else:
                    INSTRUCTIONS[op.name](t, op)
                if len(t.stack) > height:
                    t.note_height()
            if op.name == "Ret":
                return self._return()
            conditional = op.name in ("BrTrue", "BrFalse")
            condition = t.pop().text if conditional else ""
        except (UnreachableError, Fault) as stop:
            if isinstance(stop, Fault):  # A type is over the limits, if the code ever gets here.
                t.out.attempt(f"raise fault('{stop.status}')")
            del t.stack[frame.base :]
            return []
        if conditional:
            return self._branch(block, condition, op.name == "BrTrue")
        if op.name == "Branch":
            t.watch.branch(frame.module.id, "jumps", op.operand)
            if op.operand == block.stop - 1:
                t.gas.spin()
        return self._edge(block, block.successors[0])

    def _return(self) -> list[Jump]:
        if not self._write_return():
            return []
        jump = Jump(RETURN, self.t.out.owed)
        self.t.out.statements.append(jump)
        return [jump]

    def _branch(self, block: Block, condition: str, jumps_if: bool) -> list[Jump]:
        def go(way: str, target: Block) -> list[Jump]:
            out.offset = block.stop - 1  # Writing the other way has moved it.
            self.t.watch.branch(self.t.frame.module.id, way, target.start)
            return self._edge(block, target)

        out = self.t.out
        owed = out.owed
        taken = self._apart(owed, lambda: go("jumps", block.successors[0]))
        passed = self._apart(owed, lambda: go("falls", block.successors[1]))
        true, false = (taken, passed) if jumps_if else (passed, taken)
        # A side that never falls out needs no `else`, which keeps a run of assertions flat.
        if not false.jumps and (true.jumps or len(false.statements) < len(true.statements)):
            true, false, condition = false, true, f"not {condition}"
        out.statements.append(Suite(f"if {condition}:", true.statements))
        if true.jumps:
            out.statements.append(Suite("else:", false.statements))
        else:
            out.statements += false.statements
        return true.jumps + false.jumps


class Dispatcher(Structurer):
    """The general way, for when Python's limits on nesting forbid the other: one loop over all."""

    def write(self) -> list[Jump]:
        out = self.t.out
        self._go_to(self.flow.blocks[0])
        body: list[Statement] = []
        for block in self.flow.blocks:
            written = self._apart(Owed(), functools.partial(self._block, block))
            body.append(Suite(f"if at == {block.rank}:", written.statements))
        out.statements.append(Suite("while True:", body))
        return []

    def _go_to(self, target: Block) -> None:
        self.t.gas.repeat(Owed())
        self.t.out.write(f"at = {target.rank}")

    def _edge(self, block: Block, target: Block) -> list[Jump]:
        self._go_to(target)
        self.t.out.write("continue")
        return []
