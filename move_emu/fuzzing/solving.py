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
from move_emu.vm.observer import Comparison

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


class _Aim(NamedTuple):
    """One run of a comparison, and the result that is wanted of it."""

    comparison: Comparison
    turn: int
    """How often the step had run it before."""
    wanted: bool

    def sides(self, step: Step) -> tuple[Any, Any] | None:
        runs = [(left, right) for each, left, right in step.comparisons if each is self.comparison]
        return runs[self.turn] if self.turn < len(runs) else None

    def is_met(self, step: Step) -> bool:
        sides = self.sides(step)
        return sides is not None and result(self.comparison.operator, *sides) == self.wanted

    def miss(self, left: int, right: int) -> int:
        gaps = _GAP_WHEN_TRUE if self.wanted else _GAP_WHEN_FALSE
        return left - right - gaps[self.comparison.operator]


class Solver:
    def __init__(self, bench: Bench, drawer: Drawer) -> None:
        self._bench, self._target, self._drawer = bench, bench.target, drawer

    def flip(self, step: Step, position: int) -> Step | None:
        """A step like this one, in which the comparison at `position` has the other result."""
        comparison, left, right = step.comparisons[position]
        turn = sum(each is comparison for each, _, _ in step.comparisons[:position])
        aim = _Aim(comparison, turn, not result(comparison.operator, left, right))
        for tried in self._attempts(step.calls, aim, left, right):
            if aim.is_met(tried):
                return tried
        return None

    def _knobs(self, sequence: Calls) -> list[Knob]:
        """Those of the last call, and at times of an earlier one, in no order."""
        drawer, last = self._drawer, len(sequence) - 1
        knobs = self._target.knobs(sequence, last)
        drawer.random.shuffle(knobs)
        if last and (not knobs or drawer.chance(0.3)):
            earlier = self._target.knobs(
                sequence, last - 1 - int(last * drawer.random.random() ** 2)
            )
            drawer.random.shuffle(earlier)
            knobs = earlier + knobs
        return knobs

    def _attempts(self, sequence: Calls, aim: _Aim, left: Any, right: Any) -> Iterator[Step]:
        knobs = self._knobs(sequence)
        if not isinstance(left, int):
            yield from map(self._bench.run, self._copies(sequence, knobs, left, right))
            return
        yield from map(self._bench.run, self._waits(sequence, left, right))
        values = {knob: parts.number(knob.part.kind, knob.read(sequence)) for knob in knobs}
        numbers = [
            k for k in knobs if isinstance(k.part.kind, Integer) or parts.is_list(k.part.kind)
        ]
        numbers.sort(key=lambda knob: values[knob] not in (left, right))
        for knob in numbers[:_TRIES]:
            yield from self._approach(sequence, knob, values[knob] or 0, aim, left, right)

    def _copies(self, sequence: Calls, knobs: list[Knob], left: Any, right: Any) -> Iterator[Calls]:
        """Where a sender or an argument is one side, it becomes the other."""
        is_address, last = isinstance(left, Address), sequence[-1]
        names = {address: name for name, address in self._target.senders.items()}
        for one, other in (left, right), (right, left):
            if is_address and last.senders and names.get(one) == last.senders[0]:
                sender = (names.get(other),) if one != other else self._drawer.senders(1)
                if sender[0] and len(last.senders) == 1:
                    yield (*sequence[:-1], last._replace(senders=sender))
            old, new = (side if is_address else bcs.blob(side) for side in (one, other))
            for knob in [knob for knob in knobs if knob.read(sequence) == old][:_TRIES]:
                kind = knob.part.kind
                if parts.is_address(kind) if is_address else parts.is_text(kind):
                    yield knob.turned(sequence, new if new != old else self._drawer.value(kind))

    def _waits(self, sequence: Calls, left: int, right: int) -> Iterator[Calls]:
        """Where both sides look like times, wait until the later one."""
        for per_second in 1, 1_000, 1_000_000:
            now = self._bench.chain.time // 10**6 * per_second
            if abs(min(left, right) - now) < _YEAR * per_second:
                seconds = abs(left - right) // per_second
                for extra in 0, 1:
                    yield (*sequence[:-1], calls.wait(seconds + extra), sequence[-1])

    def _with_number(self, sequence: Calls, knob: Knob, number: int) -> Calls:
        kind = knob.part.kind
        if isinstance(kind, Integer):
            return knob.turned(sequence, parts.nearest(kind, number))
        return knob.turned(sequence, self._drawer.resized(kind, knob.read(sequence), number))

    def _approach(
        self, sequence: Calls, knob: Knob, start: int, aim: _Aim, left: int, right: int
    ) -> Iterator[Step]:
        """Take the miss for a function of one number, and look for where that is zero.

        The first guesses suit a sum, a difference and an exclusive or. Each later one comes from
        the line through two points, or from halving, once there are misses on both sides.
        """
        kind, miss = knob.part.kind, aim.miss(left, right)
        allowed = kind.values if isinstance(kind, Integer) else range(LONGEST_LIST + 1)
        guesses = collections.deque([start - miss, start + miss, start ^ left ^ right])
        misses, tried = {start: miss}, {start}
        for probe in range(_PROBES):
            guess = guesses.popleft() if guesses else _next_guess(misses, halves=probe % 3 == 0)
            if guess is None:
                return
            guess = min(max(guess, allowed.start), allowed.stop - 1)
            if guess in tried:
                if guesses or probe < 3:
                    continue
                return
            tried.add(guess)
            yield (step := self._bench.run(self._with_number(sequence, knob, guess)))
            if sides := aim.sides(step):
                misses[guess] = aim.miss(*sides)
            elif not guesses and probe < 8:  # An earlier check now fails, so stay closer.
                guesses.append(start + (guess - start) // 16 or 1)


def _next_guess(misses: dict[int, int], halves: bool) -> int | None:
    """None if the number makes no difference."""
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


def flippable(comparisons: list[Compared], after: int) -> list[int]:
    """The positions of the first few comparisons from `after` on, and of the last few."""
    positions = range(after, len(comparisons))
    return [*positions[:6], *positions[6:][-6:]]
