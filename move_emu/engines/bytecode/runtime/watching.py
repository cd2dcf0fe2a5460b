"""Passes on to observers what translated code and the step meter report."""

import functools
import sys
import traceback
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from move_emu.engines.bytecode.binary.tokens import is_special
from move_emu.engines.bytecode.runtime.frames import LiveFrame
from move_emu.engines.bytecode.runtime.routines import Place, Routine
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.translator.hooks import Hooks, Scope
from move_emu.vm.observer import Branch, Comparison, Observer
from move_emu.vm.state import Slot

Hook = Callable[..., None]

_FAST = ("branched", "compared", "stopped")
_OF_FRAMES = ("called", "returned", "failed", "emitted", "printed")
"""Only natives emit and print, so the last two are found when one returns."""
_STEPWISE = (*_OF_FRAMES, "stepped", "charged", "read", "walked", "loaded", "wrote", "peaked")


def _hook(observers: Iterable[Observer], name: str) -> Hook | None:
    """One function that calls this hook of all who ask for it."""
    hooks: list[Hook] = [getattr(each, name) for each in observers if each.asks_for(name)]

    def call_each(*arguments: Any) -> None:
        for hook in hooks:
            hook(*arguments)

    return call_each if len(hooks) > 1 else next(iter(hooks), None)


class Watch:
    """Some observers, or none. Each of its hooks is None if nobody asks for it."""

    def __init__(self, session: BytecodeSession, observers: Sequence[Observer] = ()) -> None:
        self.observers = list(observers)
        self._session = session
        self._in_framework = [observer for observer in observers if observer.sees_framework]
        asked = self._asked = {name: _hook(observers, name) for name in (*_FAST, *_STEPWISE)}
        self.stepwise = any(asked[name] for name in _STEPWISE)
        self.hooks = Hooks(
            self._scope("branched"),
            self._scope("compared"),
            frames=any(asked[name] for name in _OF_FRAMES),
            steps=bool(asked["stepped"]),
            operands=bool(asked["failed"]),
        )
        self.stepped, self.charged, self.peaked = (
            asked["stepped"],
            asked["charged"],
            asked["peaked"],
        )
        self.read, self.walked, self.loaded = asked["read"], asked["walked"], asked["loaded"]
        self._called, self._returned = asked["called"], asked["returned"]
        self._hears = bool(asked["emitted"] or asked["printed"])
        self.touch = self._touch if asked["wrote"] else session.written.add
        hooks = (getattr(observer, name) for observer in observers for name in asked)
        self._codes = {hook.__code__ for hook in hooks if hasattr(hook, "__code__")}
        self._frames: list[LiveFrame] = []
        self._events = self._lines = 0
        """How many of each there were when the running native was called."""

    def is_of(self, observers: list[Observer]) -> bool:
        """Whether they are the same, and still ask for the same."""
        return observers == self.observers and self._in_framework == [
            observer for observer in observers if observer.sees_framework
        ]

    def _scope(self, name: str) -> Scope:
        if _hook(self._in_framework, name):
            return "everywhere"
        return "outside the framework" if self._asked[name] else "nowhere"

    def _tell(self, name: str, *arguments: Any) -> None:
        if hook := self._asked[name]:
            hook(*arguments)

    def bind(self, kind: str, place: Place, *details: Any) -> Hook:
        """What translated code calls at one `branch` or `comparison`."""
        name, site = ("branched", Branch) if kind == "branch" else ("compared", Comparison)
        hook = (
            _hook(self._in_framework, name) if is_special(place.module.id[0]) else self._asked[name]
        )
        assert hook
        return functools.partial(hook, site(place, *details))

    def _touch(self, slot: Slot) -> None:
        self._session.written.add(slot)
        self._tell("wrote", slot)

    def enter(self, routine: Routine) -> None:
        frame = LiveFrame(routine, sys._getframe(1))
        self._frames.append(frame)
        if self._hears:
            self._events, self._lines = len(self._session.events), len(self._session.output)
        if self._called:
            self._called(frame)

    def leave(self, *results: Any) -> None:
        frame = self._frames.pop()
        frame.returned = results
        if self._hears:
            self._hear()
        if self._returned:
            self._returned(frame)

    def _hear(self) -> None:
        events, lines = self._session.events, self._session.output
        for event in events[self._events :]:
            self._tell("emitted", event)
        for line in lines[self._lines :]:
            self._tell("printed", line)
        self._events, self._lines = len(events), len(lines)

    def stop(self, stack: Sequence[Place]) -> None:
        """Code has failed."""
        frames, self._frames = self._frames, []
        self._tell("stopped", stack)
        self._tell("failed", frames)

    def begin(self) -> None:
        """An error that is not the code's may have left frames of the last run."""
        self._frames = []

    def has_raised(self, error: BaseException) -> bool:
        """Whether an observer's own code is where `error` came from."""
        frames = traceback.walk_tb(error.__traceback__) if self._codes else ()
        return any(frame.f_code in self._codes for frame, _ in frames)
