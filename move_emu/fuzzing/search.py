"""The search: take up a feat, and vary its best sequence until no variation does better."""

import collections
import contextlib
import time
from collections.abc import Callable, Sequence

from move_emu.fuzzing import calls, solving
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Call, Calls
from move_emu.fuzzing.corpus import Feat, Kind, Record
from move_emu.fuzzing.drawing import Drawer
from move_emu.fuzzing.judging import Judge, near_feat
from move_emu.fuzzing.target import Entry

_KINDS: dict[Kind, int] = {"branch": 2, "near": 5, "peak": 4, "value": 1, "gas": 3, "cheap": 1}
"""How often a feat of each kind is taken up."""
_PATIENCE = 80
"""The effort that is spent on a feat without gain, beyond a few runs of its sequence."""
_LONGEST_CLIMB = 2_000
_CHAIN = 6
"""The most comparisons that are turned one after another in one call."""


class _Spent(Exception):
    """The calls or the time that a search was given."""


class Search:
    def __init__(self, bench: Bench, drawer: Drawer, judge: Judge, tries: dict[Feat, int]) -> None:
        """`tries` counts how often each feat has been taken up since that last gained."""
        self._bench, self._drawer, self._judge, self._tries = bench, drawer, judge, tries
        self._random, self._entries = drawer.random, bench.target.entries
        self._depth = bench.target.choices.depth
        self._solver = solving.Solver(bench, drawer)
        self._feats: dict[Kind, list[Feat]] = collections.defaultdict(list)
        self._untried: list[Feat] = []
        self._list(list(judge.corpus))
        self._random.shuffle(self._untried)
        self._efforts: collections.Counter[str] = collections.Counter()
        self._by_module = collections.defaultdict(list)
        for entry in self._entries:
            self._by_module[entry.tag.module].append(entry)
        self._moves: dict[Callable[[Calls, Feat], object], int] = {
            self._extend: 8,
            self._again: 5,
            self._solve: 4,
            self._change_last: 5,
            self._change_any: 2,
            self._insert: 4,
            self._trim: 3,
            self._repeat: 1,
            self._splice: 1,
        }

    def run(self, most_calls: int, deadline: float) -> None:
        """Until the judge has seen so many calls, or the time has come, or an invariant breaks."""
        bench, judge = self._bench, self._judge
        before = bench.effort

        def on_step(step: Step) -> None:
            nonlocal before
            judge(step)
            self._efforts[step.call.name] += bench.effort - before
            before = bench.effort
            if step.broken or judge.calls >= most_calls or time.time() > deadline:
                raise _Spent

        bench.on_step = on_step
        with contextlib.suppress(_Spent):
            while True:
                self._list(judge.new)
                judge.new = []
                self._climb(self._choose())

    # What to take up.

    def _list(self, feats: Sequence[Feat]) -> None:
        """Of the feats that one sequence holds, it is enough to try one soon."""
        untried: dict[int, Feat | None] = {}
        for feat in feats:
            self._feats[feat.kind].append(feat)
            if feat.kind in ("branch", "near"):
                held = id(self._judge.corpus[feat].calls)
                untried[held] = None if feat in self._tries else untried.get(held, feat)
        self._untried += filter(None, untried.values())

    def _is_open(self, feat: Feat) -> bool:
        """Whether it is a comparison that has only ever had one result."""
        return (
            feat.kind == "near" and feat._replace(detail=not feat.detail) not in self._judge.corpus
        )

    def _choose(self) -> Feat | None:
        if self._untried and self._drawer.chance(0.3):
            return self._untried.pop()
        [kind] = self._random.choices(list(_KINDS), list(_KINDS.values()))
        if not self._feats[kind] or self._drawer.chance(0.03):
            return None
        rivals = self._random.choices(self._feats[kind], k=8 if kind == "near" else 3)
        return min(
            rivals, key=lambda f: (1 + self._tries.get(f, 0)) / (10 if self._is_open(f) else 1)
        )

    def _climb(self, feat: Feat | None) -> None:
        """With no feat, it tries short sequences from the start."""
        bench, corpus = self._bench, self._judge.corpus
        if not feat:
            for _ in range(20):
                self._extend((), Feat("cheap", ""))
            return
        first = record = corpus[feat]
        last_gain, end = bench.effort, bench.effort + _LONGEST_CLIMB
        moves, weights, gained = list(self._moves), list(self._moves.values()), None
        self._tries[feat] = self._tries.get(feat, 0) + 1
        while bench.effort < min(end, last_gain + _patience(record, first)):
            bench.effort += 1  # A move may find nothing to run.
            [move] = self._random.choices(moves, weights)
            move = gained if gained and self._drawer.chance(0.6) else move
            move(record.calls, feat)
            if corpus[feat].score > record.score:
                gained, last_gain = move, bench.effort
                self._tries[feat] = 0  # While it gains, it stays first in line.
            record = corpus[feat]

    # New calls.

    def _entry(self, sequence: Calls) -> Entry:
        """Often one near to those before. Each function gets a like share of the time."""
        entries = self._entries
        if sequence and self._drawer.chance(0.75):
            near = sequence[-1] if self._drawer.chance(0.6) else self._random.choice(sequence)
            entries = self._by_module.get(near.function.module, entries)
        first, second = self._random.choices(entries, k=2)
        return second if self._efforts[first.name] > 4 * self._efforts[second.name] else first

    def _new_call(self, sequence: Calls) -> Call:
        sent = [call for call in sequence if not call.is_wait]
        if sent and self._drawer.chance(0.15):
            again = (self._random.choice(sent),)
            return (self._drawer.mutated(again, 0) if self._drawer.chance(0.5) else again)[0]
        return self._drawer.call(self._entry(tuple(sent)))

    # Moves.

    def _extend(self, sequence: Calls, feat: Feat) -> None:
        bench, drawer = self._bench, self._drawer
        bench.go_to(sequence)
        going_on = 0.92 if drawer.chance(0.05) else 0.55
        while len(bench.steps) < self._depth + 8:
            if drawer.chance(0.1):
                bench.add(drawer.wait())
            step = bench.add(self._new_call(bench.calls))
            if drawer.chance(0.15 if step.succeeded else 0.35):
                self._turn(step)
            if not drawer.chance(going_on):
                return

    def _turn(self, step: Step, position: int | None = None) -> None:
        """Turn one comparison, and then some of those that this lets the call reach."""
        after = 0
        for _ in range(_CHAIN):
            if position is None:
                position = self._comparison_to_turn(step, after)
            turned = position is not None and self._solver.flip(step, position)
            if position is None or not turned:
                return
            step, after, position = turned, position + 1, None

    def _comparison_to_turn(self, step: Step, after: int) -> int | None:
        """One that was never turned, or the one just before a failure, or any."""
        positions = solving.flippable(step.comparisons, after)
        if not positions or (step.succeeded and after and self._drawer.chance(0.25)):
            return None
        if not step.succeeded and self._drawer.chance(0.7):
            return positions[-1]
        unturned = [n for n in positions if self._is_open(_feat_of(step, n))]
        return self._random.choice(unturned if unturned and self._drawer.chance(0.5) else positions)

    def _again(self, sequence: Calls, feat: Feat) -> None:
        """One of the last calls once more, with what it takes for its checks to go as they did."""
        bench, drawer = self._bench, self._drawer
        bench.go_to(sequence)
        recent = [step for step in bench.steps[-5:] if step.receipt]
        if not recent or len(bench.steps) >= self._depth:
            return
        for model in recent[-self._random.choice((1, 1, 1, 2, 3)) :]:
            again: Calls = (model.call,)
            step = bench.add((drawer.mutated(again, 0) if drawer.chance(0.4) else again)[0])
            for _ in range(_CHAIN):
                position = solving.first_difference(step.comparisons, model.comparisons)
                if position is None or not (turned := self._solver.flip(step, position)):
                    break
                step = turned

    def _solve(self, sequence: Calls, feat: Feat) -> None:
        step = self._bench.run(sequence)
        positions = solving.flippable(step.comparisons, 0) if feat.kind == "near" else ()
        own = [n for n in positions if _feat_of(step, n) == feat]
        self._turn(step, self._random.choice(own) if own and self._drawer.chance(0.6) else None)

    def _change_last(self, sequence: Calls, feat: Feat) -> None:
        self._bench.go_to(sequence[:-1])
        for _ in range(self._random.choice((1, 1, 2, 3))):
            sequence = self._drawer.mutated(sequence, len(sequence) - 1)
        self._bench.go_to(sequence)

    def _change_any(self, sequence: Calls, feat: Feat) -> None:
        self._bench.go_to(self._drawer.mutated(sequence, self._random.randrange(len(sequence))))

    def _insert(self, sequence: Calls, feat: Feat) -> None:
        """Most often just before the last call, which may need what the new one sets up."""
        bench, last = self._bench, len(sequence) - 1
        index = last if self._drawer.chance(0.6) else self._random.randint(0, last)
        bench.go_to(sequence[:index])
        new = self._drawer.wait() if self._drawer.chance(0.2) else self._new_call(sequence)
        step = bench.add(new)
        if step.succeeded:
            copies = self._random.choice((0, 0, 0, 1, 7))
            bench.go_to((*step.calls, *[step.call] * copies, *sequence[index:]))

    def _trim(self, sequence: Calls, feat: Feat) -> None:
        """Leave out one call, or all of one function, or of one module."""
        chosen, roll = self._random.choice(sequence), self._random.random()
        if roll < 0.4:
            kept = [call for call in sequence[:-1] if call is not chosen]
        elif roll < 0.8:
            kept = [call for call in sequence[:-1] if call.name != chosen.name]
        else:
            kept = [c for c in sequence[:-1] if c.function.module != chosen.function.module]
        if len(kept) + 1 < len(sequence):
            self._bench.go_to((*kept, sequence[-1]))

    def _repeat(self, sequence: Calls, feat: Feat) -> None:
        """The last few steps, for as long as they succeed."""
        bench, length = self._bench, self._random.choice((1, 1, 2, 2, 3, 4))
        bench.go_to(sequence)
        for call in sequence[-length:] * self._random.choice((2, 6, 24)):
            if len(bench.steps) >= self._depth or not bench.add(call).succeeded:
                return

    def _splice(self, sequence: Calls, feat: Feat) -> None:
        feats = self._feats[self._random.choice(("cheap", "branch"))]
        other = self._judge.corpus[self._random.choice(feats)].calls if feats else ()
        if calls.count(other) and len(other) + len(sequence) <= self._depth:
            before = sequence[:-1] if self._drawer.chance(0.5) else sequence
            self._bench.go_to((*before, *other, sequence[-1]))


def _patience(record: Record, first: Record) -> int:
    return (_PATIENCE + 3 * len(record.calls)) * (2 if record.score > first.score else 1)


def _feat_of(step: Step, position: int) -> Feat:
    comparison, left, right = step.comparisons[position]
    return near_feat(comparison, solving.result(comparison.operator, left, right))
