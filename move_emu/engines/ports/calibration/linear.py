"""Exact solution of sparse linear equations whose unknowns are vectors."""

import math
from collections.abc import Callable, Hashable, Mapping
from fractions import Fraction
from typing import Any, Generic, TypeVar

X = TypeVar("X", bound=Hashable)
Number = int | Fraction


def _subtract(target: dict[Any, Number], source: Mapping[Any, Number], times: Number) -> None:
    for name, value in source.items():
        if left := target.get(name, 0) - times * value:
            target[name] = left
        else:
            target.pop(name, None)


def _divide(values: Mapping[Any, Number], divisor: Number) -> dict[Any, Number]:
    quotients = {name: Fraction(value, divisor) for name, value in values.items()}
    return {name: int(q) if q.denominator == 1 else q for name, q in quotients.items()}


class System(Generic[X]):
    """Kept in reduced row echelon form. Where the equations leave a choice, the unknown that is
    first by `priority` takes the value."""

    def __init__(self, priority: Callable[[X], Any]) -> None:
        self._priority = priority
        self._rows: dict[X, tuple[dict[X, Number], dict[str, Number]]] = {}
        self._holding: dict[X, set[X]] = {}
        """For each unknown, the pivots of the rows that may have it."""
        self.unknowns: set[X] = set()

    def _note(self, pivot: X, row: Mapping[X, Number]) -> None:
        for x in row:
            self._holding.setdefault(x, set()).add(pivot)

    def add(self, weights: Mapping[X, int], total: Mapping[str, int]) -> bool:
        """Add `sum(weight * unknown) = total`. False if earlier equations already fix that sum."""
        self.unknowns.update(weights)
        left: dict[X, Number] = dict(weights)
        known = [(self._rows[x], weight) for x, weight in weights.items() if x in self._rows]
        for (row, _), weight in known:
            _subtract(left, row, weight)
        if not left:
            return False
        right: dict[str, Number] = dict(total)
        for (_, value), weight in known:
            _subtract(right, value, weight)
        # The smallest weight as pivot keeps the solution in whole numbers.
        pivot = min(left, key=lambda x: (abs(left[x]), self._priority(x)))
        left, right = _divide(left, left[pivot]), _divide(right, left[pivot])
        for other in self._holding.pop(pivot, ()):
            row, value = self._rows[other]
            if times := row.get(pivot):
                _subtract(row, left, times)
                _subtract(value, right, times)
                self._note(other, left)
        self._note(pivot, left)
        self._rows[pivot] = left, right
        return True

    def solution(self) -> dict[X, dict[str, int]]:
        """In whole numbers, and rounded where none were found, so check it against the equations.

        A free unknown is zero, or else the least value that makes those bound to it whole.
        """
        values: dict[X, dict[str, Number]] = {x: {} for x in self.unknowns}
        values |= {x: dict(value) for x, (_, value) in self._rows.items()}
        for invariant in self.invariants():
            period = invariant[0][1]
            for name in {name for x, _ in invariant for name in values[x]} if period > 1 else ():
                for least in range(period):
                    moved = {
                        x: values[x].get(name, 0) + Fraction(least * w, period)
                        for x, w in invariant
                    }
                    if all(value.denominator == 1 for value in moved.values()):
                        for x, value in moved.items():
                            values[x][name] = value
                        break
        return {
            x: {n: round(v) for n, v in value.items() if round(v)} for x, value in values.items()
        }

    def invariants(self) -> list[list[tuple[X, int]]]:
        """For each free unknown, first in its list, a weighted sum that all equations left 0."""
        invariants = []
        for free in sorted(self.unknowns - self._rows.keys(), key=self._priority):
            bound = [x for x in self._holding.get(free, ()) if free in self._rows[x][0]]
            weights: list[tuple[X, Number]] = [(free, 1)]
            weights += [(x, -self._rows[x][0][free]) for x in sorted(bound, key=self._priority)]
            scale = math.lcm(*(weight.denominator for _, weight in weights))
            invariants.append([(x, int(weight * scale)) for x, weight in weights])
        return invariants
