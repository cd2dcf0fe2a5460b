"""Turns a comparison the other way, by changing the argument that one of its sides depends on."""

import collections
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from move_emu.fuzzing import calls, parts
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Calls, Knob
from move_emu.fuzzing.drawing import LONGEST_LIST, Drawer
from move_emu.fuzzing.watching import Compared
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.types import Integer
from move_emu.vm.observer import Comparison

_GAP_WHEN_TRUE = {"<": -1, "<=": 0, ">": 1, ">=": 0, "==": 0, "!=": 1}
_GAP_WHEN_FALSE = {"<": 0, "<=": 1, ">": 0, ">=": -1, "==": 1, "!=": 0}
"""The least change: what the left side less the right should be, to get each result."""
_TRIES = 3
"""How many arguments are tried for one comparison."""
_PROBES = 40
"""The most values that are tried for one argument."""
_YEAR = 365 * 86_400


def result(compared: Compared) -> bool:
    comparison, left, right = compared
    if left == right:
        return comparison.operator in ("==", "<=", ">=")
    return comparison.operator in (("!=", "<", "<=") if left < right else ("!=", ">", ">="))


def distance(compared: Compared) -> int:
    """How far its two sides are from being equal. Of two texts, a common start counts most."""
    _, left, right = compared
    if isinstance(left, int):
        return int(abs(left - right))
    if isinstance(left, Address):
        return int(left != right)
    differ = [a != b for a, b in zip(left, right, strict=False)]
    agreed = [*differ, True].index(True)
    return max(len(left), len(right)) - agreed + sum(differ)


def first_difference(ours: Sequence[Compared], model: Sequence[Compared]) -> int | None:
    """Where the same comparison first has another result, if the two get there alike."""
    for position, (one, other) in enumerate(zip(ours, model, strict=False)):
        if one[0] != other[0]:
            break
        if result(one) != result(other):
            return position
    return None


class _Aim(NamedTuple):
    """One run of a comparison in a step, which should have the other result."""

    step: Step
    position: int
    slack: int = 0
    """By how much the sides should pass each other, beyond the least."""

    @property
    def compared(self) -> Compared:
        return self.step.comparisons[self.position]

    @property
    def wanted(self) -> bool:
        return not result(self.compared)

    def sides(self, step: Step) -> tuple[Any, Any] | None:
        """Those of the same run of the same comparison in another step, if it got there."""
        comparison = self.compared[0]
        turn = sum(each[0] == comparison for each in self.step.comparisons[: self.position])
        runs = [each[1:] for each in step.comparisons if each[0] == comparison]
        return runs[turn] if turn < len(runs) else None

    def is_met(self, step: Step) -> bool:
        sides = self.sides(step)
        return sides is not None and result((self.compared[0], *sides)) == self.wanted

    def miss(self, left: int, right: int) -> int:
        operator = self.compared[0].operator
        gap = (_GAP_WHEN_TRUE if self.wanted else _GAP_WHEN_FALSE)[operator]
        if operator not in ("==", "!="):
            gap += -self.slack if operator.startswith("<") == self.wanted else self.slack
        return left - right - gap


def _next_guess(misses: dict[int, int], halves: bool) -> int | None:
    """By the line through two points, or halfway between two that miss on either side.

    None if the number makes no difference.
    """
    by_size = sorted(misses, key=lambda guess: abs(misses[guess]))
    best = by_size[0]
    across = [guess for guess in by_size if misses[guess] * misses[best] < 0]
    others = across or [guess for guess in by_size if misses[guess] != misses[best]]
    if not others:
        return None
    other = others[0]
    if across and halves:
        return (best + other) // 2
    change = -misses[best] * (other - best) // (misses[other] - misses[best])
    return best + (change or 1)


_Lever = tuple[Comparison, str, int, int]
"""A comparison, and where a knob is: its function, its argument and its first byte."""


def _lever(aim: _Aim, sequence: Calls, knob: Knob) -> _Lever:
    return aim.compared[0], sequence[knob.call].name, knob.argument, knob.part.start


class Solver:
    def __init__(self, bench: Bench, drawer: Drawer) -> None:
        self._bench, self._target, self._drawer = bench, bench.target, drawer
        self._idle: collections.Counter[_Lever] = collections.Counter()
        """How often a part of an argument has made no difference to a comparison."""

    def flip(self, step: Step, position: int) -> Step | None:
        """A step like this one, in which the comparison at `position` has the other result."""
        _, left, right = step.comparisons[position]
        is_loose = isinstance(left, int) and self._drawer.chance(0.3)
        slack = self._drawer.random.randint(0, min(abs(left), abs(right))) if is_loose else 0
        aim = _Aim(step, position, slack)
        return next(filter(aim.is_met, self._attempts(aim)), None)

    def _knobs(self, sequence: Calls) -> list[Knob]:
        """Those of the last call, and at times first those of an earlier one, in no order."""
        generator, last = self._drawer.random, len(sequence) - 1
        knobs = self._target.knobs(sequence, last)
        generator.shuffle(knobs)
        if last and (not knobs or self._drawer.chance(0.25)):
            earlier = self._target.knobs(sequence, last - 1 - int(last * generator.random() ** 3))
            generator.shuffle(earlier)
            knobs = earlier + knobs
        return knobs

    def _doubt(self, aim: _Aim, knob: Knob) -> int:
        """Least for a knob that holds one of the sides, and then for a whole argument."""
        sequence, (_, left, right) = aim.step.calls, aim.compared
        idle = self._idle[_lever(aim, sequence, knob)]
        if knob.number(sequence) in (left, right):
            return idle - 3
        return idle - 1 if knob.part.is_whole else idle

    def _attempts(self, aim: _Aim) -> Iterator[Step]:
        sequence, (_, left, right) = aim.step.calls, aim.compared
        knobs = self._knobs(sequence)
        if not isinstance(left, int):
            yield from map(self._bench.run, self._copies(sequence, knobs, left, right))
            return
        yield from map(self._bench.run, self._waits(sequence, left, right))
        knobs = [knob for knob in knobs if parts.has_size(knob.part.kind)]
        knobs.sort(key=lambda knob: self._doubt(aim, knob))
        for knob in knobs[:_TRIES]:
            yield from self._approach(aim, sequence, knob)
        if self._drawer.chance(0.3):  # A side may be a span of time, or what has accrued in one.
            waited = (*sequence[:-1], calls.wait(0), sequence[-1])
            [seconds] = self._target.knobs(waited, len(sequence) - 1)
            yield from self._approach(aim, waited, seconds)

    def _copies(self, sequence: Calls, knobs: list[Knob], left: Any, right: Any) -> Iterator[Calls]:
        """Where the sender or an argument is one side, it becomes the other, or stops being it."""
        is_address, last, senders = isinstance(left, Address), sequence[-1], self._target.senders
        for one, other in (left, right), (right, left):
            if is_address and len(last.senders) == 1 and senders.get(last.senders[0]) == one:
                free = [name for name, at in senders.items() if at != one and other in (at, one)]
                if free:
                    yield (*sequence[:-1], last.sent_by(self._drawer.random.choice(free)))
            old, new = (side if is_address else bcs.blob(side) for side in (one, other))
            for knob in [knob for knob in knobs if knob.read(sequence) == old][:_TRIES]:
                kind = knob.part.kind
                if parts.is_address(kind) if is_address else parts.is_text(kind):
                    yield knob.turned(sequence, new if new != old else self._drawer.value(kind))

    def _waits(self, sequence: Calls, left: int, right: int) -> Iterator[Calls]:
        """Where the earlier side looks like the time, wait until the later one."""
        for per_second in 1, 1_000, 1_000_000:
            now = self._bench.chain.time // 10**6 * per_second
            if abs(min(left, right) - now) < _YEAR * per_second:
                seconds = abs(left - right) // per_second
                for extra in 0, 1:
                    yield (*sequence[:-1], calls.wait(seconds + extra), sequence[-1])

    def _probe(self, aim: _Aim, sequence: Calls, knob: Knob, guess: int) -> tuple[int, Step]:
        """If the guess fails an earlier check, as of a multiple or a range, one nearby may pass."""
        step = self._bench.run(self._drawer.sized(sequence, knob, guess))
        position = first_difference(step.comparisons, aim.step.comparisons)
        if aim.sides(step) or position is None:
            return guess, step
        _, left, right = step.comparisons[position]
        if isinstance(left, int):
            miss = _Aim(step, position).miss(left, right)
            for nearby in guess - miss, guess + miss:
                if aim.sides(tried := self._bench.run(self._drawer.sized(sequence, knob, nearby))):
                    return nearby, tried
        return guess, step

    def _approach(self, aim: _Aim, sequence: Calls, knob: Knob) -> Iterator[Step]:
        """Take the miss for a function of one number, and look for where that is zero."""
        (_, left, right), kind = aim.compared, knob.part.kind
        start, miss = knob.number(sequence), aim.miss(left, right)
        allowed = kind.values if isinstance(kind, Integer) else range(LONGEST_LIST + 1)
        # These suit a sum, a difference and an exclusive or, and then a quotient or a shift.
        far = (
            start // 2 if self._drawer.chance(0.5) else self._drawer.random.randrange(allowed.stop)
        )
        openings = start - miss, start + miss, start ^ left ^ right, far
        misses, tried = {start: miss}, {start}
        for probe in range(_PROBES):
            is_opening = probe < len(openings)
            guess = openings[probe] if is_opening else _next_guess(misses, halves=probe % 3 == 0)
            if guess is None:
                self._idle[_lever(aim, sequence, knob)] += 1
                return
            guess = min(max(guess, allowed.start), allowed.stop - 1)
            if guess in tried:
                if is_opening:
                    continue
                return
            tried.add(guess)
            guess, step = self._probe(aim, sequence, knob, guess)
            yield step
            if sides := aim.sides(step):
                misses[guess] = aim.miss(*sides)
