"""The pieces of a run that a worker does. Each gives the same result wherever it is done."""

import functools
import math
import random
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from move_emu.fuzzing import growth
from move_emu.fuzzing.agenda import Agenda
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Calls, count, replaced
from move_emu.fuzzing.corpus import Corpus, Feat, Record
from move_emu.fuzzing.drawing import Drawer
from move_emu.fuzzing.growth import Growth
from move_emu.fuzzing.judging import Judge, Tally, gas_score
from move_emu.fuzzing.pools import Scenery
from move_emu.fuzzing.search import Search
from move_emu.fuzzing.shrinking import Shrinker
from move_emu.fuzzing.target import Target

_SHRINKING, _TRIMMING = 15_000, 1_000
"""The most effort that goes into one finding, and into one function's costliest call."""
_LONGEST = 2.0
"""In seconds, for an exploration in a run that is timed."""


class Lab:
    """A chain that is ready to be fuzzed. It does one task after another."""

    def __init__(self, target: Target) -> None:
        self.target, self.bench = target, Bench(target)
        self._scenery = Scenery(target)

    def begin(self, seed: str, checked: Sequence[str] = ()) -> Drawer:
        self.bench.reset(checked)
        self.bench.runaways.clear()
        return Drawer(self.bench, self._scenery, random.Random(seed))

    def unbroken(self, corpus: Corpus) -> list[str]:
        sound = (name for name in self.target.invariants if name not in self.bench.broken_at_start)
        return [name for name in sound if Feat("broken", name) not in corpus]

    def shrunk(self, feat: Feat, calls: Calls) -> Record:
        """Of a sequence that breaks an invariant, or has a fault."""

        def shows(step: Step) -> bool:
            return feat.subject in (*step.broken, step.fault)

        self.bench.reset([feat.subject] if feat.kind == "broken" else [])
        calls = Shrinker(self.bench, calls, shows, _SHRINKING).shrink()
        return Record(-count(calls), calls)


@attrs.define
class Yield:
    """What a task adds to a run."""

    records: Corpus = attrs.Factory(dict)
    tries: dict[Feat, int] = attrs.Factory(dict)
    tallies: dict[str, Tally] = attrs.Factory(dict)
    growths: list[Growth] = attrs.Factory(list)
    replayed: Sequence[Calls] = ()


class Exploration(NamedTuple):
    """Run the sequences of an earlier run again, or else search."""

    seed: str
    corpus: Corpus
    tries: Mapping[Feat, int]
    calls: int
    deadline: float
    """By `time.time`."""
    earlier: Sequence[Calls] = ()

    def _shrink_findings(self, lab: Lab, judge: Judge, shrunk: Corpus) -> None:
        """The bench goes on to check only the invariants that are left."""
        kinds = ("broken", "fault") if lab.target.choices.faults else ("broken",)
        for feat, record in judge.improved.items():
            if feat.kind in kinds and record is not shrunk.get(feat):
                shrunk[feat] = judge.corpus[feat] = lab.shrunk(feat, record.calls)
        judge.improved |= shrunk
        lab.bench.reset(lab.unbroken(judge.corpus))

    def run(self, lab: Lab) -> Yield:
        drawer = lab.begin(self.seed, lab.unbroken(self.corpus))
        tries, shrunk = dict(self.tries), Corpus()
        judge = Judge(dict(self.corpus), lab.target.choices.depth)
        agenda = Agenda(judge, tries, drawer.random)
        search = Search(lab.bench, drawer, judge, agenda, lab.target.entries)
        lab.bench.on_step = judge
        for calls in self.earlier:
            lab.bench.go_to(tuple(filter(lab.target.admits, calls)))
        end = min(self.deadline, time.time() + _LONGEST) if self.deadline < math.inf else math.inf
        self._shrink_findings(lab, judge, shrunk)
        while judge.calls < self.calls and time.time() < end:
            search.run(self.calls, end)
            self._shrink_findings(lab, judge, shrunk)
        changed = {feat: times for feat, times in tries.items() if times != self.tries.get(feat)}
        return Yield(judge.improved, changed, dict(judge.tallies), replayed=self.earlier)


class Shortening(NamedTuple):
    """Search anew for a broken invariant, with one call fewer than its finding has.

    Shrinking only takes away, and a shorter way may need larger amounts or other functions.
    """

    seed: str
    feat: Feat
    finding: Calls
    calls: int
    deadline: float

    def run(self, lab: Lab) -> Yield:
        drawer, bench, finding = lab.begin(self.seed, [self.feat.subject]), lab.bench, self.finding
        judge = bench.on_step = Judge({}, lab.target.choices.depth, count(finding) - 1)
        agenda = Agenda(judge, {}, drawer.random)
        for index in reversed(range(len(finding))):
            if judge.calls < self.calls // 2:
                bench.go_to(replaced(finding, index))
        modules = {call.function.module for call in finding}
        entries = [entry for entry in lab.target.entries if entry.tag.module in modules]
        if self.feat not in judge.corpus:
            Search(bench, drawer, judge, agenda, entries).run(self.calls, self.deadline)
        shorter = judge.corpus.get(self.feat)
        records = {self.feat: lab.shrunk(self.feat, shorter.calls)} if shorter else {}
        return Yield(records, tallies=dict(judge.tallies))


class Study(NamedTuple):
    """Trim one function's costliest sequence, and see what would make it dearer."""

    seed: str
    function: str
    costliest: Record
    shortest: Mapping[str, Calls]
    """For each function, a sequence that ends in a success of it."""
    runaways: frozenset[str]
    deadline: float

    def _trimmed(self, bench: Bench) -> Calls:
        last = bench.run(self.costliest.calls).receipt

        def is_as_costly(step: Step) -> bool:
            receipt = step.receipt if step.succeeded and step.call.name == self.function else None
            return bool(receipt and last and receipt.gas_used >= last.gas_used)

        shrinker = Shrinker(bench, self.costliest.calls, is_as_costly, _TRIMMING)
        shrinker.drop_calls()
        return shrinker.calls

    def _trials(self, costliest: Calls, cause: Calls) -> Iterator[tuple[Calls, Calls]]:
        """A sequence that ends in the function, and one that ends in what may make it dearer."""
        shortest, call = self.shortest[self.function], cause[-1]
        yield shortest, cause
        if own := [each for each in costliest[:-1] if each.name == call.name]:
            yield costliest, (own[-1],)
        if call.function.module == shortest[-1].function.module:
            yield from ((shortest, (call,)), (costliest, (call,)), (costliest, cause))

    def _growths(self, bench: Bench, drawer: Drawer, costliest: Calls) -> Iterator[Growth]:
        for cause in self.shortest.values():
            for victim, preparation in dict.fromkeys(self._trials(costliest, cause)):
                if time.time() > self.deadline:
                    return
                if grows := growth.measure(bench, drawer, victim, preparation):
                    yield grows
                    break

    def run(self, lab: Lab) -> Yield:
        drawer, bench = lab.begin(self.seed), lab.bench
        trimmed = self._trimmed(bench)
        bench.runaways.update(self.runaways)
        growths = list(self._growths(bench, drawer, trimmed))
        best = Record(self.costliest.score, trimmed)
        bench.runaways.clear()
        bench.reset()
        for receipt, calls in growth.stretched(bench, drawer, trimmed, self.deadline):
            best = Record(max(best.score, gas_score(receipt)), calls)
        return Yield({Feat("gas", self.function): best}, growths=growths)


Task = Exploration | Shortening | Study
Opener = Callable[[], Target]
"""Makes the same target in any process. It is hashable, and is pickled for workers."""
_ONE_TASK = threading.Lock()
"""The threads of a Dask worker share a lab."""


@functools.lru_cache(2)
def lab_of(opener: Opener) -> Lab:
    return Lab(opener())


def perform(opener: Opener, task: Task) -> Yield:
    with _ONE_TASK:
        lab = lab_of(opener)
        with lab.target.chain.debug.muted():
            return task.run(lab)
