"""Runs a failure again, to learn each frame's values and what the last instruction was given."""

import collections
import contextlib
from collections.abc import Sequence
from typing import Any

import attrs

from move_emu.display.tracing import is_too_long
from move_emu.engines.bytecode import BytecodeTrace
from move_emu.errors import InputError
from move_emu.traces import operations
from move_emu.traces.functions import Functions, Scope
from move_emu.traces.model import Keeper, Value
from move_emu.traces.spelling import Speller
from move_emu.vm import stack
from move_emu.vm.events import Event
from move_emu.vm.observer import Comparison, Frame, Observer
from move_emu.vm.program import Program
from move_emu.vm.receipt import Result

_KEPT_EVENTS = 8


@attrs.frozen
class FailedFrame:
    """One function that was running when code failed."""

    function: str
    arguments: dict[str, Value]
    """As it was called with them."""
    locals: dict[str, Value]
    """At the failure. A parameter is here too if it has changed."""
    lines: list[stack.Frame] = attrs.field(repr=False)
    """Where it stood, and then where an inline function did, if it was in one."""


@attrs.define
class _Watched:
    scope: Scope
    arguments: dict[str, Value]
    comparison: tuple[Comparison, Any, Any] | None = None
    branch: int = -1
    """The offset of the latest branch on a condition."""

    def check(self) -> tuple[Comparison, Any, Any] | None:
        """The comparison that decided its latest branch, if one did."""
        if not self.comparison:
            return None
        between = self.scope.function.code[self.comparison[0].place.offset + 1 : self.branch + 1]
        is_direct = between and all(name == "Not" for name, _, _ in between[:-1])
        return self.comparison if is_direct else None


class Inquest(Observer):
    """The stack is known beforehand, so only calls of the functions in it are followed."""

    sees_framework = True

    def __init__(self, record: BytecodeTrace, status: str, speller: Speller) -> None:
        program = self._program = record.program
        self._status, self._speller = status, speller
        self._functions = Functions(program)
        self._wanted = {
            program.function_name(place.module, place.function) for place in record.stack
        }
        self.began(program)

    def began(self, program: Program) -> None:
        self.frames: list[FailedFrame] = []
        self.cause = ""
        """What was wrong with the operands, or the comparison that led to an abort."""
        self.events: collections.deque[Value] = collections.deque(maxlen=_KEPT_EVENTS)
        """The last of those that were undone."""
        self.event_count = 0
        self._keeper = Keeper()
        self._stack: list[_Watched | None] = []
        self._top: _Watched | None = None

    def called(self, frame: Frame) -> None:
        function, self._top = self._functions.of(frame), None
        if function.name in self._wanted and not self.frames:
            arguments = function.arguments(frame, self._keeper)
            self._top = _Watched(Scope(function, frame, self._keeper), arguments)
        self._stack.append(self._top)

    def returned(self, frame: Frame) -> None:
        self._stack.pop()
        self._top = self._stack[-1] if self._stack else None

    def stepped(self, offset: int) -> None:
        if top := self._top:
            top.scope.step(offset)
            if top.scope.function.code[offset][0] in ("BrTrue", "BrFalse"):
                top.branch = offset

    def compared(self, comparison: Comparison, left: Any, right: Any) -> None:
        if self._top:
            self._top.comparison = comparison, left, right

    def emitted(self, event: Event) -> None:
        if not self.frames:
            self.event_count += 1
            self.events.append(Keeper().keep_bytes(event.kind, event.encode()))

    def failed(self, frames: Sequence[Frame]) -> None:
        """A first transaction goes on to create its account, which may fail too."""
        watched, self._stack, self._top = self._stack, [], None
        if self.frames or not frames:
            return
        keeper = Keeper()
        # The innermost frames matter most, so they have the first claim on memory.
        for frame, each in reversed(list(zip(frames, watched, strict=True))):
            function = self._functions.of(frame)
            arguments = each.arguments if each else function.arguments(frame, keeper)
            values = each.scope.values(keeper) if each else {}
            changed = {name: v for name, v in values.items() if arguments.get(name) != v}
            lines = self._program.locate([frame.place])
            self.frames.insert(0, FailedFrame(function.name, arguments, changed, lines))
        if last := watched[-1]:
            self.cause = self._cause(frames[-1], last)

    def _cause(self, frame: Frame, last: _Watched) -> str:
        if frame.is_native:
            return ""
        instruction = last.scope.function.code[frame.place.offset][0]
        if self._status == "ABORTED" and (check := last.check()):
            return f"Last comparison: {operations.comparison(*check, self._speller)}."
        operands = list(map(Keeper().keep, frame.operands()))
        reason = operations.explain(self._status, instruction, operands, self._speller)
        return reason and f"Cause: {reason}."


def investigate(result: Result, speller: Speller) -> Inquest | None:
    """None if it cannot be run again, or if that would take minutes."""
    record = result.record
    if not (isinstance(record, BytecodeTrace) and record.rerun and result.stack):
        return None
    if is_too_long(result):
        return None
    stop = result.failure and result.failure.stop
    inquest = Inquest(record, stop.status if stop else "", speller)
    with contextlib.suppress(InputError):  # The failure itself must still be shown.
        result.repeat(inquest)
    return inquest if inquest.frames else None
