"""The pieces of a run that a worker does. Each gives the same result wherever it is done."""

import functools
import math
import random
import time
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import attrs

from move_emu.fuzzing import growth
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Calls
from move_emu.fuzzing.corpus import Corpus, Feat, Record
from move_emu.fuzzing.drawing import Drawer, Scenery
from move_emu.fuzzing.growth import Growth
from move_emu.fuzzing.judging import Judge, Tally
from move_emu.fuzzing.search import Search
from move_emu.fuzzing.shrinking import Shrinker
from move_emu.fuzzing.target import Target

_SHRINKING, _TRIMMING = 10_000, 1_000
"""The most effort that goes into one finding, and into one function's costliest call."""
_LONGEST = 2.0
"""In seconds, for a task of a run that is timed."""


class Lab:
    """A chain that is ready to be fuzzed. It does one task after another."""

    def __init__(self, target: Target) -> None:
        self.target, self.bench = target, Bench(target)
        self._scenery = Scenery(self.bench)

    def begin(self, seed: str, checked: Sequence[str] = ()) -> Drawer:
        self.bench.reset()
        self.bench.on_step, self.bench.checked = (lambda _: None), list(checked)
        return Drawer(self.bench, self._scenery, random.Random(seed))


@attrs.define
class Yield:
    """What a task adds to a run."""

    records: Corpus = attrs.Factory(dict)
    tries: dict[Feat, int] = attrs.Factory(dict)
    tallies: dict[str, Tally] = attrs.Factory(dict)
    growths: list[Growth] = attrs.Factory(list)
    replayed: Sequence[Calls] = ()


def shows(feat: Feat) -> Callable[[Step], bool]:
    """Whether a step breaks this invariant, or has this fault."""
    if feat.kind == "broken":
        return lambda step: feat.subject in step.broken
    return lambda step: step.fault == feat.subject


class Exploration(NamedTuple):
    """Run the sequences of an earlier run again, or else search."""

    seed: str
    corpus: Corpus
    tries: Mapping[Feat, int]
    calls: int
    deadline: float
    """By `time.time`."""
    earlier: Sequence[Calls] = ()

    def _shrink_findings(self, lab: Lab, judge: Judge, done: set[Feat]) -> None:
        bench, kinds = lab.bench, ("broken", "fault") if lab.target.choices.faults else ("broken",)
        unbroken, bench.on_step = bench.checked, lambda _: None
        for feat in [f for f in judge.improved if f.kind in kinds and f not in done]:
            done.add(feat)
            bench.reset()
            bench.checked = [feat.subject] if feat.kind == "broken" else []
            shrunk = Shrinker(bench, judge.corpus[feat].calls, shows(feat), _SHRINKING).shrink()
            judge.corpus[feat] = judge.improved[feat] = Record(0, shrunk)
        bench.checked = [name for name in unbroken if Feat("broken", name) not in judge.corpus]

    def run(self, lab: Lab) -> Yield:
        broken = {
            *lab.bench.broken_at_start,
            *(f.subject for f in self.corpus if f.kind == "broken"),
        }
        unbroken = [name for name in lab.target.invariants if name not in broken]
        drawer, tries, shrunk = lab.begin(self.seed, unbroken), dict(self.tries), set[Feat]()
        judge = lab.bench.on_step = Judge(dict(self.corpus), lab.target.choices.depth)
        for calls in self.earlier:
            lab.bench.go_to(tuple(filter(lab.target.admits, calls)))
        self._shrink_findings(lab, judge, shrunk)
        search = Search(lab.bench, drawer, judge, tries)
        end = min(self.deadline, time.time() + _LONGEST) if self.deadline < math.inf else math.inf
        while judge.calls < self.calls and time.time() < end:
            search.run(self.calls, end)
            self._shrink_findings(lab, judge, shrunk)
        changed = {feat: count for feat, count in tries.items() if count != self.tries.get(feat)}
        return Yield(judge.improved, changed, dict(judge.tallies), replayed=self.earlier)


class Study(NamedTuple):
    """Trim one function's costliest sequence, and see whether other calls make it dearer."""

    seed: str
    function: str
    costliest: Record
    shortest: Mapping[str, Calls]
    """For each function, a sequence that ends in a success of it."""
    deadline: float

    def _growth(
        self, lab: Lab, drawer: Drawer, victims: Sequence[Calls], cause: Calls
    ) -> Growth | None:
        sender = lab.target.without_privilege(cause[-1].senders[0])
        cause = (*cause[:-1], cause[-1].sent_by(sender))
        attempts = (
            growth.measure(lab.bench, drawer, victim, preparation)
            for victim in dict.fromkeys(victims)
            for preparation in dict.fromkeys([cause[-1:], cause])
        )
        return next(filter(None, attempts), None)

    def run(self, lab: Lab) -> Yield:
        drawer, (score, calls) = lab.begin(self.seed), self.costliest
        last = lab.bench.run(calls).receipt

        def is_as_costly(step: Step) -> bool:
            receipt = step.receipt if step.succeeded and step.call.name == self.function else None
            return bool(receipt and last and receipt.gas_used >= last.gas_used)

        shrinker = Shrinker(lab.bench, calls, is_as_costly, _TRIMMING)
        shrinker.drop_calls()
        found = Yield({Feat("gas", self.function): Record(score, shrinker.calls)})
        victims = self.shortest[self.function], shrinker.calls
        for cause in self.shortest.values():
            if time.time() < self.deadline and (grows := self._growth(lab, drawer, victims, cause)):
                found.growths.append(grows)
        return found


Task = Exploration | Study
Opener = Callable[[], Target]
"""Makes the same target in any process. It is hashable, and is pickled for workers."""


@functools.lru_cache(2)
def lab_of(opener: Opener) -> Lab:
    return Lab(opener())


def perform(opener: Opener, task: Task) -> Yield:
    lab = lab_of(opener)
    with lab.target.chain.debug.muted():
        return task.run(lab)
