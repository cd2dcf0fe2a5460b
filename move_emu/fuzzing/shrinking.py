"""Makes a sequence short and its values simple, while its last step does what it did."""

import collections
import itertools
import math
from collections.abc import Callable, Iterator

from move_emu.fuzzing import parts, pools
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Call, Calls, Knob, replaced, with_arguments_of
from move_emu.move import bcs
from move_emu.move.structs import StructType
from move_emu.move.types import ADDRESS, BOOL, Integer

_FEW = 28
"""The most calls among which every pair is tried."""
_BOUNDS = 16
"""How many of the constants above a number are tried in its place."""
_CYCLE = 6
"""A run of up to this many calls is tried at every place, as it may end where it began."""


def _rounded(number: int) -> Iterator[int]:
    """Those just below and above it that have one significant digit, and then two."""
    for digits in 1, 2:
        unit = 10 ** max(len(str(abs(number))) - digits, 0)
        if number % unit:
            yield from (number // unit * unit, (number // unit + 1) * unit)


def _with_number(calls: Calls, knob: Knob, number: int) -> Calls:
    assert isinstance(knob.part.kind, Integer)
    return knob.turned(calls, parts.nearest(knob.part.kind, number))


def _with_value(call: Call, old: bytes, new: bytes) -> Call:
    return call._replace(arguments=tuple(new if data == old else data for data in call.arguments))


class Shrinker:
    def __init__(self, bench: Bench, calls: Calls, wanted: Callable[[Step], bool], effort: int):
        self.calls = calls
        self._bench, self._wanted = bench, wanted
        self._refused: set[Calls] = set()
        self._last_effort = bench.effort + effort

    def _accepts(self, calls: Calls) -> bool:
        """Take these calls, or the first of them, if they still do what is wanted."""
        bench = self._bench
        if not calls or calls == self.calls or calls in self._refused:
            return False
        if bench.effort > self._last_effort:
            return False
        last = bench.run(calls)
        found = next((step for step in (*bench.steps, last) if self._wanted(step)), None)
        if not found or found.calls == self.calls:
            self._refused.add(calls)
            return False
        self.calls = found.calls
        return True

    def _exhaust(self, way: Callable[[Calls], Iterator[Calls]]) -> None:
        while any(map(self._accepts, way(self.calls))):
            pass

    def _drop_functions(self) -> None:
        for name in dict.fromkeys(call.name for call in self.calls):
            *before, last = self.calls
            self._accepts((*(call for call in before if call.name != name), last))

    def drop_calls(self) -> None:
        """All of one function, and then ever shorter runs."""
        self._drop_functions()
        size = len(self.calls) // 2
        while size:
            for start in reversed(range(0, len(self.calls), size if size > _CYCLE else 1)):
                self._accepts(self.calls[:start] + self.calls[start + size :])
            size = max(size // 2, _CYCLE) if size > _CYCLE else size - 1

    def _without_pairs(self, calls: Calls) -> Iterator[Calls]:
        """One call may undo another."""
        for one, other in itertools.combinations(range(len(calls) if len(calls) <= _FEW else 0), 2):
            yield replaced(replaced(calls, other), one)

    def _repeated(self, calls: Calls) -> Iterator[Calls]:
        """The call that does most may do, again and again, what many different ones did."""
        for model in dict.fromkeys(calls):
            first = [call.function for call in calls].index(model.function)
            if times := (len(calls) - first - 1) * 3 // 4:
                yield (*calls[:first], *[model] * times, calls[-1])

    def _numbers(self, calls: Calls, index: int) -> dict[str, Knob]:
        """The arguments of one call that are integers, by name."""
        names = list(self._bench.target.parameters(calls[index].function))
        knobs = self._bench.target.knobs(calls, index)
        return {
            names[knob.argument]: knob
            for knob in knobs
            if knob.part.is_whole and isinstance(knob.part.kind, Integer)
        }

    def _merged(self, calls: Calls) -> Iterator[Calls]:
        """A call and the next of its function may be one with a sum, as two deposits are."""
        for one, call in enumerate(calls):
            later = [n for n in range(one + 1, len(calls)) if calls[n].function == call.function]
            for kept, dropped in ((one, later[0]), (later[0], one)) if later else ():
                numbers = self._numbers(calls, dropped)
                for name, knob in self._numbers(calls, kept).items():
                    total = knob.number(calls) + numbers[name].number(calls)
                    yield replaced(_with_number(calls, knob, total), dropped)

    def _raised(self, calls: Calls) -> Iterator[Calls]:
        """With a number at its bound in all calls of a function, one of them may go.

        A bound is most often a constant of the code.
        """
        constants = pools.Pool(self._bench.target.constants).numbers
        bounds = sorted({*constants, *(number - 1 for number in constants)}, reverse=True)
        for function in dict.fromkeys(call.function for call in calls):
            dropped, *kept = (n for n, call in enumerate(calls) if call.function == function)
            for name in self._numbers(calls, dropped) if kept else ():
                knobs = [self._numbers(calls, index)[name] for index in kept]
                least = min(knob.number(calls) for knob in knobs)
                for bound in [bound for bound in bounds if bound > least][-_BOUNDS:]:
                    raised = calls
                    for knob in knobs:
                        raised = _with_number(raised, knob, bound)
                    yield replaced(raised, dropped)

    def _renumbered(self, calls: Calls) -> Iterator[Calls]:
        """Where calls take IDs from a counter, those after one that is dropped get lower IDs."""
        for index, call in enumerate(calls):
            alike = [n for n, each in enumerate(calls) if each.function == call.function]
            rank, by_name = alike.index(index), collections.defaultdict(list)
            for later in range(index + 1, len(calls)):
                for name, knob in self._numbers(calls, later).items():
                    if rank < knob.number(calls) <= len(alike):
                        by_name[name].append(knob)
            for knobs in by_name.values():
                lowered = calls
                for knob in knobs:
                    lowered = _with_number(lowered, knob, knob.number(calls) - 1)
                yield replaced(lowered, index)

    def _redirected(self, calls: Calls) -> Iterator[Calls]:
        """Of the calls of one function only the first stays, and an ID gives way to one of its."""
        bench, target = self._bench, self._bench.target
        used = dict.fromkeys(pair for call in calls for pair in target.arguments(call))
        for function, times in collections.Counter(call.function for call in calls).items():
            if times == 1 or function == calls[-1].function:
                continue
            first = [call.function for call in calls].index(function)
            kept = [call for n, call in enumerate(calls) if n == first or call.function != function]
            seen = pools.of_step(target, bench.run(calls[: first + 1])).named
            for (kind, old), ((_, its_kind), values) in itertools.product(used, seen.items()):
                if kind == its_kind and old != values[0]:
                    yield tuple(_with_value(call, old, values[0]) for call in kept)

    def _make_alike(self) -> None:
        """All calls of a function may do with the arguments of one, and with one sender."""
        for model in dict.fromkeys(self.calls):
            if model in self.calls:
                self._accepts(with_arguments_of(model, self.calls))
        first = next(iter(self._bench.target.senders))
        for index in range(len(self.calls)):
            if index < len(self.calls) and len(self.calls[index].senders) == 1:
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

    def _lower(self, knob: Knob) -> None:
        """Halve the way to zero, and then take a round number near to what is left."""
        calls, start = self.calls, knob.number(self.calls)

        def accepts(number: int) -> bool:
            return self._accepts(_with_number(calls, knob, number))

        if any(accepts(n) for n in (0, 1, 2, 10, 100) if n < abs(start)) or abs(start) <= 10:
            return
        if not accepts(start - 1 if start > 0 else start + 1) and not accepts(start // 2):
            return  # It seems to be the one number that works.
        low, high = 0, start
        while abs(high - low) > 1:
            middle = (low + high) // 2
            low, high = (low, middle) if accepts(middle) else (middle, high)
        any(accepts(n) for n in _rounded(high) if abs(n) <= abs(start))

    def _thin(self, knob: Knob) -> None:
        """Take ever shorter runs of elements out of a list."""
        calls = self.calls
        held = parts.elements(knob.part.kind, knob.read(calls))
        size = len(held)
        while size:
            for start in reversed(range(0, len(held), size)):
                rest = held[:start] + held[start + size :]
                if self._accepts(knob.turned(calls, bcs.sequence(rest))):
                    held = rest
            size //= 2

    def _simplify(self, knob: Knob) -> None:
        kind, calls, accounts = knob.part.kind, self.calls, self._bench.target.senders.values()
        if isinstance(kind, Integer):
            self._lower(knob)
        elif kind is BOOL or (isinstance(kind, StructType) and kind.is_option):
            self._accepts(knob.turned(calls, b"\0"))
        elif parts.is_list(kind):
            self._thin(knob)
        elif kind is ADDRESS and knob.read(calls) not in accounts:
            any(self._accepts(knob.turned(calls, account)) for account in accounts)

    def _simplify_values(self) -> None:
        """A change may drop calls and move parts, so both are looked up again after each."""
        for index in range(len(self.calls)):
            for done in itertools.count():
                knobs = self._bench.target.knobs(self.calls, index) if self.calls[index:] else []
                if done >= len(knobs):
                    break
                self._simplify(knobs[-1 - done])

    def _shorten(self) -> None:
        """The dearer ways wait until dropping calls does no more."""
        self._drop_functions()
        self._exhaust(self._raised)
        self._exhaust(self._repeated)
        length = math.inf
        while len(self.calls) < length:
            length = len(self.calls)
            self.drop_calls()
            if len(self.calls) == length:
                self._rename_senders()
                self._make_alike()
                ways = self._raised, self._merged, self._redirected, self._renumbered
                for way in (*ways, self._without_pairs):
                    self._exhaust(way)

    def shrink(self) -> Calls:
        """Values are lowered last, as a large one may let a call go."""
        seen = set()
        self._shorten()
        while self.calls not in seen:
            seen.add(self.calls)
            self._simplify_values()
            self.drop_calls()
        return self.calls
