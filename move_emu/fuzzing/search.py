"""The search: take up a feat, and vary its best sequence until no variation does better."""

import collections
import contextlib
import time
from collections.abc import Callable, Sequence

from move_emu.fuzzing import solving
from move_emu.fuzzing.agenda import Agenda
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Call, Calls, with_arguments_of
from move_emu.fuzzing.corpus import Feat
from move_emu.fuzzing.drawing import Drawer
from move_emu.fuzzing.judging import Judge, near_feat
from move_emu.fuzzing.target import Entry
from move_emu.fuzzing.walking import Walk
from move_emu.move.address import Address

_PATIENCE = 80
"""The effort that is spent on a feat without gain, beyond a few runs of its sequence."""
_LONGEST_CLIMB = 2_000
"""In effort."""
_WANDERS = 8
"""How often a sequence is extended when there is no score to raise."""
_CHAIN = 6
"""The most comparisons that are turned one after another in one call."""


class _Spent(Exception):
    """The calls or the time that a search was given."""


class Search:
    def __init__(
        self, bench: Bench, drawer: Drawer, judge: Judge, agenda: Agenda, entries: Sequence[Entry]
    ) -> None:
        self._bench, self._drawer, self._judge, self._agenda = bench, drawer, judge, agenda
        self._random, self._entries = drawer.random, entries
        self._solver = solving.Solver(bench, drawer)
        self._feat: Feat | None = None
        """The one that is taken up."""
        self._efforts: collections.Counter[str] = collections.Counter()
        self._by_module = collections.defaultdict(list)
        for entry in entries:
            self._by_module[entry.tag.module].append(entry)
        self._moves: dict[Callable[[Calls], None], int] = {
            self._extend: 8,
            self._again: 5,
            self._solve: 4,
            self._change_last: 5,
            self._change_any: 2,
            self._insert: 4,
            self._trim: 3,
            self._repeat: 2,
            self._recast: 2,
            self._level: 1,
            self._splice: 1,
        }
        """With how often each is made."""

    def run(self, most_calls: int, deadline: float) -> None:
        """Until the judge has seen so many calls, or the time has come, or it has a finding."""
        judge = self._judge

        def on_step(step: Step) -> None:
            judge(step)
            self._efforts[step.call.name] += step.effort
            if Feat("runaway", step.call.name) in judge.corpus:
                self._bench.runaways.add(step.call.name)
            has_finding = step.broken and any(feat.kind == "broken" for feat in judge.new)
            if has_finding or judge.calls >= most_calls or time.time() > deadline:
                raise _Spent

        self._bench.on_step = on_step
        self._bench.runaways.update(feat.subject for feat in judge.corpus if feat.kind == "runaway")
        with contextlib.suppress(_Spent):
            while True:
                self._agenda.add(judge.new)
                judge.new.clear()
                self._take_up(self._agenda.choose())

    def _take_up(self, feat: Feat | None) -> None:
        self._feat, sequence = feat, self._judge.corpus[feat].calls if feat else ()
        if feat:
            self._agenda.tries[feat] = self._agenda.tries.get(feat, 0) + 1
        if feat and feat.kind != "state":
            self._climb(feat)
            return
        self._bench.known = sequence
        if not feat and self._drawer.chance(0.6):
            Walk(self._bench, self._drawer).run(self._entries, self._judge.has_room)
            return
        for _ in range(_WANDERS):
            self._extend(sequence)

    def _climb(self, feat: Feat) -> None:
        """A move that has raised the feat's score is likely to be made again."""
        bench, corpus = self._bench, self._judge.corpus
        moves, weights = list(self._moves), list(self._moves.values())
        patience = _PATIENCE + 3 * len(corpus[feat].calls)
        end, latest, gainful = bench.effort + patience, bench.effort + _LONGEST_CLIMB, None
        while bench.effort < min(end, latest):
            bench.effort += 1  # A move may find nothing to run.
            [move] = self._random.choices(moves, weights)
            if gainful and self._drawer.chance(0.6):
                move = gainful
            score, sequence = corpus[feat]
            bench.known = sequence[:-1]
            move(sequence)
            if corpus[feat].score > score:
                gainful, end = move, bench.effort + 2 * (_PATIENCE + 3 * len(corpus[feat].calls))
                self._agenda.tries[feat] = 0  # While it gains, it stays first in line.

    # New calls.

    def _entry(self, sent: Sequence[Call]) -> Entry:
        """Often one near to those before. Each function gets a like share of the time."""
        entries = self._entries
        if sent and self._drawer.chance(0.75):
            near = sent[-1] if self._drawer.chance(0.6) else self._random.choice(sent)
            entries = self._by_module.get(near.function.module, entries)
        first, second = self._random.choices(entries, k=2)
        return second if self._efforts[first.name] > 4 * self._efforts[second.name] else first

    def _new_call(self, sequence: Calls) -> Call:
        sent = [call for call in sequence if not call.is_wait]
        if sent and self._drawer.chance(0.15):
            call = self._random.choice(sent)
            return self._drawer.mutated(call) if self._drawer.chance(0.5) else call
        return self._drawer.call(self._entry(sent))

    def _period(self, sequence: Calls) -> int:
        """How many of the last steps may be a cycle: often all since the same function's call."""
        last = sequence[-1].function
        returns = [n for n in range(1, len(sequence)) if sequence[-1 - n].function == last]
        if returns and self._drawer.chance(0.6):
            return self._random.choice((returns[0], returns[0], *returns[1:3]))
        return min(self._random.choice((1, 1, 1, 2, 2, 3, 4, 6)), len(sequence))

    # Comparisons.

    def _turn(self, step: Step, position: int | None = None) -> None:
        """Turn one comparison, and then some of those that this lets the call reach."""
        if position is None:
            position = self._comparison_to_turn(step, 0)
        for _ in range(_CHAIN):
            if position is None or not (turned := self._solver.flip(step, position)):
                return
            step, position = turned, self._comparison_to_turn(turned, position + 1)

    def _comparison_to_turn(self, step: Step, start: int) -> int | None:
        """The one just before a failure, or one that was never turned, or any."""
        if len(step.comparisons) <= start:
            return None
        if step.succeeded and start and self._drawer.chance(0.25):
            return None
        if not step.succeeded and self._drawer.chance(0.7):
            return len(step.comparisons) - 1
        positions = _positions(step, start)
        unturned = [n for feat, n in positions.items() if self._agenda.is_open(feat)]
        is_new = unturned and self._drawer.chance(0.5)
        return self._random.choice(unturned if is_new else list(positions.values()))

    def _imitate(self, model: Step, call: Call) -> Step:
        """Add a call, with what it takes for its comparisons to go as those of the model did."""
        step = self._bench.add(call)
        for _ in range(_CHAIN):
            position = solving.first_difference(step.comparisons, model.comparisons)
            if position is None:
                break
            if not (turned := self._solver.flip(step, position)):
                return self._bench.run(step.calls) if step.succeeded else step
            step = turned
        return step

    # Moves.

    def _extend(self, sequence: Calls) -> None:
        bench, drawer = self._bench, self._drawer
        bench.go_to(sequence)
        going_on = 0.92 if drawer.chance(0.08) else 0.55
        while self._judge.has_room(bench.calls):
            if drawer.chance(0.1):
                bench.add(drawer.wait())
            step = bench.add(self._new_call(bench.calls))
            if drawer.chance(0.15 if step.succeeded else 0.35):
                self._turn(step)
            if not drawer.chance(going_on):
                return

    def _again(self, sequence: Calls) -> None:
        """The last cycle of steps once more, each made to go as it did."""
        bench, drawer = self._bench, self._drawer
        bench.go_to(sequence)
        if not bench.steps or not self._judge.has_room(bench.calls):
            return
        cycle, moved = bench.steps[-self._period(bench.calls) :], dict[Address, Address]()
        for model in cycle:
            call = model.call.following(moved)
            is_varied = drawer.chance(0.4 / len(cycle))
            step = self._imitate(model, drawer.mutated(call) if is_varied else call)
            if not step.succeeded:  # A key of a table, for one, is never compared.
                step = self._imitate(model, drawer.mutated(call))
            moved.update(zip(call.objects, step.call.objects, strict=False))

    def _repeat(self, sequence: Calls) -> None:
        """The last cycle of steps, for as long as it succeeds. Its numbers may count on."""
        bench, drawer = self._bench, self._drawer
        bench.go_to(sequence)
        if not bench.steps:
            return
        period, counts_on = self._period(bench.calls), drawer.chance(0.5)
        for _ in range(self._random.choice((2, 6, 24))):
            cycle, earlier = bench.calls[-period:], bench.calls[-2 * period : -period]
            if counts_on:
                cycle = tuple(map(drawer.counted_on, (*cycle, *earlier)[-period:], cycle))
            if not self._judge.has_room(bench.calls):
                return
            if not all(step.succeeded for step in bench.extend(cycle)):
                return

    def _solve(self, sequence: Calls) -> None:
        """Often the comparison that is taken up."""
        step = self._bench.run(sequence)
        own = _positions(step, 0).get(self._feat) if self._feat else None
        self._turn(step, own if self._drawer.chance(0.6) else None)

    def _change_last(self, sequence: Calls) -> None:
        self._bench.go_to(sequence[:-1])
        drawer, call = self._drawer, sequence[-1]
        call = (
            drawer.with_amounts(call, drawer.scale())
            if drawer.chance(0.2)
            else drawer.mutated(call)
        )
        for _ in range(self._random.choice((0, 0, 1, 2))):
            call = self._drawer.mutated(call)
        self._bench.add(call)

    def _change_any(self, sequence: Calls) -> None:
        index = self._random.randrange(len(sequence))
        before, call, after = sequence[:index], sequence[index], sequence[index + 1 :]
        self._bench.go_to(before)
        is_new = self._drawer.chance(0.2 if call.arguments else 0.6)
        call = self._new_call(sequence) if is_new else self._drawer.mutated(call)
        self._bench.go_to((*before, call, *after))

    def _insert(self, sequence: Calls) -> None:
        """Most often just before the last call, which may need what the new one sets up."""
        bench, last = self._bench, len(sequence) - 1
        index = last if self._drawer.chance(0.6) else self._random.randint(0, last)
        bench.go_to(sequence[:index])
        new = self._drawer.wait() if self._drawer.chance(0.2) else self._new_call(sequence)
        step = bench.add(new)
        if step.succeeded:
            copies = self._random.choice((0, 0, 0, 1, 7))
            bench.go_to((*step.calls, *[step.call] * copies, *sequence[index:]))

    def _trim(self, sequence: Calls) -> None:
        """Leave out one call, or all of one function, or of one module."""
        index, before = self._random.randrange(len(sequence)), sequence[:-1]
        function = sequence[index].function
        match self._drawer.pick(call=2, function=2, module=1):
            case "call":
                kept = [*before[:index], *before[index + 1 :]]
            case "function":
                kept = [call for call in before if call.function != function]
            case _:
                kept = [call for call in before if call.function.module != function.module]
        if len(kept) < len(before):
            self._bench.go_to((*kept, sequence[-1]))

    def _recast(self, sequence: Calls) -> None:
        """An account that has sent little does what another did: after each call, or at the end."""
        accounts = self._bench.target.senders
        senders = [name for call in sequence for name in call.senders]
        if not senders:
            return
        model = self._random.choice(senders)
        other = min(self._random.sample(list(accounts), len(accounts)), key=senders.count)
        before: list[Call] = []
        after: list[Call] = []
        copies = before if self._drawer.chance(0.5) else after
        for call in sequence:
            before.append(call)
            if call.senders == (model,) and self._drawer.chance(0.8):
                copy = call.following({accounts[model]: accounts[other]})
                copies.append(copy._replace(senders=(other,), objects=()))
        self._bench.go_to((*before, *after))

    def _level(self, sequence: Calls) -> None:
        """What did well in one call may do well in all of that function."""
        self._bench.go_to(with_arguments_of(self._random.choice(sequence), sequence))

    def _splice(self, sequence: Calls) -> None:
        """Another feat's sequence, and then the last call."""
        other = self._agenda.any_of(self._random.choice(("cheap", "branch", "peak")))
        before = sequence[:-1] if self._drawer.chance(0.5) else sequence
        if other and self._judge.has_room(joined := before + self._judge.corpus[other].calls):
            self._bench.go_to((*joined, sequence[-1]))


def _positions(step: Step, start: int) -> dict[Feat, int]:
    """From `start` on, where each comparison last had each result."""
    numbered = enumerate(step.comparisons[start:], start)
    return {near_feat(compared): position for position, compared in numbered}
