"""Records a trace along with each line that ran, and the variables as it began."""

from collections.abc import Sequence
from typing import NamedTuple

from move_emu.engines.bytecode import SourceFile
from move_emu.traces.functions import Scope
from move_emu.traces.model import Call, Keeper, Value
from move_emu.traces.recorders import Recorder
from move_emu.traces.tree import Tree
from move_emu.vm.observer import Frame
from move_emu.vm.program import Program

MOST_STEPS = 20_000
"""The framework's lines get no more once half are used, so that the user's are not crowded out."""


class Step(NamedTuple):
    call: Call
    file: SourceFile
    line: int
    variables: dict[str, Value]


class Stepper(Recorder):
    def __init__(self, program: Program, tree: Tree) -> None:
        super().__init__(program, tree)
        self.began(program)

    def began(self, program: Program) -> None:
        super().began(program)
        self.steps: list[Step] = []
        self.is_cut = False
        self._offset = -1
        self._keeper = Keeper()
        self._values: dict[Value, Value] = {}
        """One copy of each."""
        self._stack: list[tuple[Call, Scope] | None] = []

    def called(self, frame: Frame) -> None:
        function, call = self._enter(frame)
        if call and function.lines:
            self._stack.append((call, Scope(function, frame, self._keeper)))
        else:
            self._stack.append(None)

    def returned(self, frame: Frame) -> None:
        super().returned(frame)
        self._stack.pop()

    def failed(self, frames: Sequence[Frame]) -> None:
        super().failed(frames)
        self._stack = []

    def stepped(self, offset: int) -> None:
        if not (top := self._stack[-1]):
            return
        call, scope = top
        if len(self.steps) >= (MOST_STEPS // 2 if scope.function.in_framework else MOST_STEPS):
            self.is_cut = True
            return
        scope.step(offset)
        if scope.function.code[offset][0] in ("StLoc", "Branch"):
            return  # The compiler often puts these on the line that comes next.
        place = call, *scope.function.lines[offset]
        has_looped, self._offset = offset <= self._offset, offset
        if has_looped or not self.steps or self.steps[-1][:3] != place:
            found = scope.values(self._keeper).items()
            shared = {name: self._values.setdefault(value, value) for name, value in found}
            self.steps.append(Step(*place, shared))
