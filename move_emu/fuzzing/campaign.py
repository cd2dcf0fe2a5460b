"""A whole run: it hands out tasks, and gathers what they yield."""

import collections
import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator, Sequence

from move_emu.fuzzing import corpus
from move_emu.fuzzing.calls import Calls, count
from move_emu.fuzzing.corpus import Corpus, Feat
from move_emu.fuzzing.growth import Growth
from move_emu.fuzzing.judging import Tally
from move_emu.fuzzing.tasks import Exploration, Shortening, Study, Task, Yield

_CALLS = 3_000
"""In a task. Workers learn of each other's records only between tasks."""
_REPLAYED = 100
"""How many sequences of an earlier run make one task."""
_SHORTENING = 3
"""One task in so many goes to a finding that may yet be made shorter."""
_SEARCHING = 0.9
"""The share of a timed run that is spent before the costs are studied."""

Workers = Callable[[Iterable[Task]], Iterable[Yield]]
"""Does tasks, and gives what they yield in their order."""


class Campaign:
    def __init__(
        self, seed: int, seconds: float | None, calls: int | None, earlier: Sequence[Calls] = ()
    ) -> None:
        self.seed = seed
        self.corpus: Corpus = {}
        self.unreplayed = dict.fromkeys(earlier)
        """The sequences of an earlier run that this one has not taken in yet."""
        self.tallies: dict[str, Tally] = collections.defaultdict(Tally)
        self.growths: list[Growth] = []
        self.is_studied = False
        self._tries: dict[Feat, int] = {}
        self._shortenings: collections.Counter[Calls] = collections.Counter()
        self._seconds = math.inf if seconds is None else seconds
        self._calls = calls
        self._began = time.time()

    @property
    def calls(self) -> int:
        return sum(tally.calls for tally in self.tallies.values())

    @property
    def seconds(self) -> float:
        return time.time() - self._began

    def records(self, kind: corpus.Kind) -> dict[str, corpus.Record]:
        """By subject, for the kinds of feat that have no detail."""
        found = {feat.subject: record for feat, record in self.corpus.items() if feat.kind == kind}
        return dict(sorted(found.items()))

    def sequences(self) -> list[Calls]:
        """What a later run should go on from."""
        kept = (record for feat, record in self.corpus.items() if feat.kind != "state")
        return [*corpus.sequences(kept), *self.unreplayed]  # States are many, and soon found again.

    def _long_finding(self) -> tuple[Feat, Calls] | None:
        """The least tried. Each gets a try for every three of its calls after the first three."""
        tries = self._shortenings
        findings = [
            (Feat("broken", name), calls) for name, (_, calls) in self.records("broken").items()
        ]
        due = [(feat, calls) for feat, calls in findings if tries[calls] < count(calls) // 3 - 1]
        return min(due, key=lambda pair: tries[pair[1]], default=None)

    def _searches(self) -> Iterator[Task]:
        deadline, waiting = self._began + _SEARCHING * self._seconds, list(self.unreplayed)
        left = math.inf if self._calls is None else self._calls
        for number in itertools.count():
            if left <= 0 or (number and time.time() >= deadline):
                return
            earlier, waiting = waiting[:_REPLAYED], waiting[_REPLAYED:]
            seed, calls = f"{self.seed}/{number}", 0 if earlier else int(min(left, _CALLS))
            left -= calls
            if calls == _CALLS and number % _SHORTENING == 0 and (due := self._long_finding()):
                feat, finding = due
                self._shortenings[finding] += 1
                yield Shortening(seed, feat, finding, calls, deadline)
            else:
                yield Exploration(
                    seed, dict(self.corpus), dict(self._tries), calls, deadline, earlier
                )

    def _studies(self) -> Iterator[Task]:
        shortest = {name: record.calls for name, record in self.records("cheap").items()}
        runaways = frozenset(self.records("runaway"))
        deadline = max(self._began + self._seconds, time.time() + (1 - _SEARCHING) * self._seconds)
        for name, costliest in self.records("gas").items():
            if time.time() < deadline:
                yield Study(f"{self.seed}/{name}", name, costliest, shortest, runaways, deadline)
        self.is_studied = time.time() < deadline

    def _gather(self, found: Yield) -> None:
        corpus.merge(self.corpus, found.records)
        self._tries.update(found.tries)
        self.growths += found.growths
        for name, tally in found.tallies.items():
            self.tallies[name].add(tally)
        for calls in found.replayed:
            del self.unreplayed[calls]

    def run(self, workers: Workers, on_progress: Callable[[], None] = lambda: None) -> None:
        for tasks in self._searches, self._studies:
            for found in workers(tasks()):
                self._gather(found)
                on_progress()
