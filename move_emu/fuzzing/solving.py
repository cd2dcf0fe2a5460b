"""Turns a comparison the other way, by changing the argument that one of its sides depends on."""

import collections
from collections.abc import Iterator
from typing import Any, NamedTuple

from move_emu.fuzzing import calls, parts
from move_emu.fuzzing.bench import Bench, Compared, Step
from move_emu.fuzzing.calls import Calls, Knob
from move_emu.fuzzing.drawing import LONGEST_LIST, Drawer
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.types import Integer

_GAP_WHEN_TRUE = {"<": -1, "<=": 0, ">": 1, ">=": 0, "==": 0, "!=": 1}
_GAP_WHEN_FALSE = {"<": 0, "<=": 1, ">": 0, ">=": -1, "==": 1, "!=": 0}
"""The least change: what the left side less the right should be, to get each result."""
_TRIES = 3
"""How many arguments are tried for one comparison."""
_PROBES = 40
_YEAR = 365 * 86_400


def result(operator: str, left: Any, right: Any) -> bool:
    if left == right:
        return operator in ("==", "<=", ">=")
    return operator in (("!=", "<", "<=") if left < right else ("!=", ">", ">="))


def distance(left: Any, right: Any) -> int:
    """How far two sides are from being equal."""
    if isinstance(left, int):
        return int(abs(left - right))
    if isinstance(left, Address):
        return int(left != right)
    return abs(len(left) - len(right)) + sum(a != b for a, b in zip(left, right, strict=False))


def flippable(comparisons: list[Compared], after: int) -> list[int]:
    """The positions of the first few comparisons from `after` on, and of the last few."""
    positions = range(after, len(comparisons))
    return [*positions[:6], *positions[6:][-6:]]


def first_difference(ours: list[Compared], model: list[Compared]) -> int | None:
    """Where the same comparison first has another result, if the two get there alike."""
    for position, (one, other) in enumerate(zip(ours, model, strict=False)):
        if one[0] != other[0]:
            break
        if result(one[0].operator, *one[1:]) != result(one[0].operator, *other[1:]):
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
        return not result(self.compared[0].operator, *self.compared[1:])

    def sides(self, step: Step) -> tuple[Any, Any] | None:
        """Those of the same run of the same comparison in another step, if it got there."""
        comparison = self.compared[0]
        turn = sum(each[0] == comparison for each in self.step.comparisons[: self.position])
        runs = [each[1:] for each in step.comparisons if each[0] == comparison]
        return runs[turn] if turn < len(runs) else None

    def is_met(self, step: Step) -> bool:
        sides = self.sides(step)
        return sides is not None and result(self.compared[0].operator, *sides) == self.wanted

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


def _value(knob: Knob, sequence: Calls) -> int:
    return parts.number(knob.part.kind, knob.read(sequence)) or 0


class Solver:
    def __init__(self, bench: Bench, drawer: Drawer) -> None:
        self._bench, self._target, self._drawer = bench, bench.target, drawer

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
        if last and (not knobs or self._drawer.chance(0.2)):
            earlier = self._target.knobs(sequence, last - 1 - int(last * generator.random() ** 3))
            generator.shuffle(earlier)
            knobs = earlier + knobs
        return knobs

    def _attempts(self, aim: _Aim) -> Iterator[Step]:
        sequence, (_, left, right) = aim.step.calls, aim.compared
        knobs = self._knobs(sequence)
        if not isinstance(left, int):
            yield from map(self._bench.run, self._copies(sequence, knobs, left, right))
            return
        yield from map(self._bench.run, self._waits(sequence, left, right))
        knobs = [k for k in knobs if isinstance(k.part.kind, Integer) or parts.is_list(k.part.kind)]
        knobs.sort(key=lambda knob: _value(knob, sequence) not in (left, right))
        for knob in knobs[:_TRIES]:
            yield from self._approach(aim, knob)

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

    def _try(self, sequence: Calls, knob: Knob, number: int) -> Step:
        """With that number in the knob, or for a list, with that length."""
        kind = knob.part.kind
        if isinstance(kind, Integer):
            return self._bench.run(knob.turned(sequence, parts.nearest(kind, number)))
        resized = self._drawer.resized(kind, knob.read(sequence), number)
        return self._bench.run(knob.turned(sequence, resized))

    def _mended(self, aim: _Aim, knob: Knob, guess: int, step: Step) -> tuple[int, Step]:
        """The guess fails an earlier check, as of a multiple or a range. One nearby may pass."""
        position = first_difference(step.comparisons, aim.step.comparisons)
        if position is not None and isinstance(step.comparisons[position][1], int):
            miss = _Aim(step, position).miss(*step.comparisons[position][1:])
            for nearby in guess - miss, guess + miss:
                if aim.sides(tried := self._try(aim.step.calls, knob, nearby)):
                    return nearby, tried
        return guess, step

    def _approach(self, aim: _Aim, knob: Knob) -> Iterator[Step]:
        """Take the miss for a function of one number, and look for where that is zero.

        The first guesses suit a sum, a difference and an exclusive or, and then a quotient.
        """
        sequence, (_, left, right), kind = aim.step.calls, aim.compared, knob.part.kind
        start, miss = _value(knob, sequence), aim.miss(left, right)
        allowed = kind.values if isinstance(kind, Integer) else range(LONGEST_LIST + 1)
        guesses = collections.deque([start - miss, start + miss, start ^ left ^ right, start // 2])
        misses, tried = {start: miss}, {start}
        for probe in range(_PROBES):
            guess = guesses.popleft() if guesses else _next_guess(misses, halves=probe % 3 == 0)
            if guess is None:
                return
            guess = min(max(guess, allowed.start), allowed.stop - 1)
            if guess in tried:
                if probe < 4:
                    continue
                return
            tried.add(guess)
            step = self._try(sequence, knob, guess)
            if not aim.sides(step) and probe >= 3:
                guess, step = self._mended(aim, knob, guess, step)
            yield step
            if sides := aim.sides(step):
                misses[guess] = aim.miss(*sides)
