"""Makes a sequence short and its values simple, while its last step does what it did."""

import itertools
from collections.abc import Callable, Iterator

from move_emu.fuzzing import parts
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Calls, Knob, replaced
from move_emu.move import bcs
from move_emu.move.structs import StructType
from move_emu.move.types import BOOL, Integer

_FEW = 16
"""The most calls among which every pair is tried."""


def _without_calls(calls: Calls) -> Iterator[Calls]:
    for name in dict.fromkeys(call.name for call in calls):
        yield (*(call for call in calls[:-1] if call.name != name), calls[-1])
    size = len(calls) // 2
    while size:
        for start in reversed(range(0, len(calls), size)):
            yield calls[:start] + calls[start + size :]
        size //= 2
    for one, other in itertools.combinations(range(len(calls)) if len(calls) <= _FEW else (), 2):
        yield replaced(replaced(calls, other), one)


def _rounded(number: int) -> Iterator[int]:
    """Those just below and above it that have one significant digit, and then two."""
    for digits in 1, 2:
        unit = 10 ** max(len(str(abs(number))) - digits, 0)
        if number % unit:
            yield from (number // unit * unit, (number // unit + 1) * unit)


class Shrinker:
    def __init__(self, bench: Bench, calls: Calls, wanted: Callable[[Step], bool], effort: int):
        self.calls = calls
        self._bench, self._wanted = bench, wanted
        self._last_effort = bench.effort + effort

    def _accepts(self, calls: Calls) -> bool:
        """Take these calls, or the first of them, if they still do what is wanted."""
        bench = self._bench
        if not calls or calls == self.calls or bench.effort > self._last_effort:
            return False
        last = bench.run(calls)
        found = next((step for step in (*bench.steps, last) if self._wanted(step)), None)
        if not found or found.calls == self.calls:
            return False
        self.calls = found.calls
        return True

    def drop_calls(self) -> None:
        while any(map(self._accepts, _without_calls(self.calls))):
            pass

    def _merge_numbers(self) -> None:
        """Two calls of one function may be one with the sum, as two deposits are."""
        while any(map(self._accepts, self._merged(self.calls))):
            self.drop_calls()

    def _merged(self, calls: Calls) -> Iterator[Calls]:
        for one, other in itertools.permutations(
            range(len(calls)) if len(calls) <= _FEW else (), 2
        ):
            if calls[one].function == calls[other].function:
                knobs = (self._bench.target.knobs(calls, index) for index in (one, other))
                for kept, dropped in zip(*knobs, strict=False):
                    kind = kept.part.kind
                    if isinstance(kind, Integer) and dropped.part.kind is kind:
                        total = kind.decode(kept.read(calls)) + kind.decode(dropped.read(calls))
                        yield replaced(kept.turned(calls, parts.nearest(kind, total)), other)

    def _make_alike(self) -> None:
        """All calls of a function may do with the arguments of one, and with one sender."""
        for model in dict.fromkeys(self.calls) if len(self.calls) > _FEW // 2 else ():
            if model not in self.calls:
                continue
            alike = (
                call._replace(arguments=model.arguments)
                if call.function == model.function
                else call
                for call in self.calls
            )
            self._accepts(tuple(alike))
        first = next(iter(self._bench.target.senders))
        for index in range(len(self.calls)):
            if self.calls[index:] and len(self.calls[index].senders) == 1:
                self._accepts(replaced(self.calls, index, self.calls[index].sent_by(first)))

    def _rename_senders(self) -> None:
        """Each account gives way to one that is listed before it, wherever it is named."""
        senders = self._bench.target.senders
        for first, later in itertools.combinations(senders, 2):
            moved = {senders[later]: senders[first]}
            renamed = (
                call.following(moved)._replace(
                    senders=tuple(first if name == later else name for name in call.senders)
                )
                for call in self.calls
            )
            self._accepts(tuple(renamed))

    def _lower(self, knob: Knob, kind: Integer) -> None:
        """Halve the way to zero, and then take a round number near to what is left."""
        calls = self.calls
        start = kind.decode(knob.read(calls))

        def accepts(number: int) -> bool:
            return self._accepts(knob.turned(calls, parts.nearest(kind, number)))

        if any(accepts(n) for n in (0, 1, 2, 10, 100) if n < abs(start)) or abs(start) <= 10:
            return
        if not accepts(start - 1 if start > 0 else start + 1) and not accepts(start // 2):
            return  # It seems to be the one number that works.
        low, high = 0, start
        while abs(high - low) > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if accepts(middle) else (middle, high)
        any(accepts(n) for n in _rounded(high) if abs(n) <= abs(start))

    def _simplify(self, knob: Knob) -> None:
        kind, calls = knob.part.kind, self.calls
        if isinstance(kind, Integer):
            self._lower(knob, kind)
        elif kind is BOOL or (isinstance(kind, StructType) and kind.is_option):
            self._accepts(knob.turned(calls, b"\0"))
        elif parts.is_list(kind):
            held = parts.elements(kind, knob.read(calls))
            halves = held[:0], held[:1], held[: len(held) // 2], held[len(held) // 2 :]
            shorter = *halves, *(held[:n] + held[n + 1 :] for n in range(len(held)))
            any(self._accepts(knob.turned(calls, bcs.sequence(each))) for each in shorter)

    def _simplify_values(self) -> None:
        """A change may drop calls and move parts, so both are looked up again after each."""
        for index in range(len(self.calls)):
            for done in itertools.count():
                knobs = self._bench.target.knobs(self.calls, index) if self.calls[index:] else []
                if done >= len(knobs):
                    break
                self._simplify(knobs[-1 - done])

    def shrink(self) -> Calls:
        seen = set()
        while self.calls not in seen:
            seen.add(self.calls)
            self.drop_calls()
            self._merge_numbers()
            self._rename_senders()
            self._make_alike()
            self._simplify_values()
        return self.calls
