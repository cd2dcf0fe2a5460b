"""Finds the feats of each step, and keeps the sequences that do better than any before."""

import collections
import functools
import math
import zlib
from collections.abc import Iterator, Sequence

import attrs

from move_emu.fuzzing import parts
from move_emu.fuzzing.bench import Step
from move_emu.fuzzing.calls import Calls, count
from move_emu.fuzzing.corpus import Corpus, Feat, Record
from move_emu.fuzzing.parts import Part
from move_emu.fuzzing.solving import distance, result
from move_emu.fuzzing.watching import Compared
from move_emu.move.address import ZERO
from move_emu.move.types import Type
from move_emu.vm.observer import Branch, Comparison
from move_emu.vm.receipt import Receipt
from move_emu.vm.stack import Place

_SMALL = 32
"""Up to this, each value of a stored field is a feat, as it may be a stage or a count."""
_WALKED = 512
"""In bytes, for the largest stored value whose fields are looked at."""
_SHAPES, _STATES = 127, 509
"""The most of one type that are told apart."""
_RUNAWAY = 100
"""The effort above which a call that fails with no abort is taken to have met a limit."""
_CACHED = 1 << 12


@attrs.define
class Tally:
    """How the calls of one function ended."""

    calls: int = 0
    successes: int = 0
    failures: collections.Counter[str] = attrs.Factory(collections.Counter)

    def add(self, other: "Tally") -> None:
        self.calls += other.calls
        self.successes += other.successes
        self.failures += other.failures


def _site(place: Place) -> str:
    return f"{place.module.id[1]}::{place.function}@{place.offset}"


@functools.lru_cache(_CACHED)
def _branch_feat(branch: Branch, times: int) -> Feat:
    rough = times if times <= 4 else 2 + times.bit_length()
    return Feat("branch", f"{_site(branch.place)} {branch.way}", rough)


@functools.lru_cache(_CACHED)
def _near_feat(comparison: Comparison, outcome: bool) -> Feat:
    return Feat("near", _site(comparison.place), outcome)


def near_feat(compared: Compared) -> Feat:
    return _near_feat(compared[0], result(compared))


def _digest(numbers: Sequence[int]) -> int:
    return zlib.crc32(repr(numbers).encode())


def _shape(fields: Sequence[Part], data: bytes) -> list[int]:
    """Of the fields outside lists: each choice, which amounts are 0, and which addresses agree."""
    traits, addresses = [], [bytes(ZERO)]
    for field in fields:
        if "[]" in field.path:
            continue
        if parts.is_address(field.kind):
            addresses.append(field.of(data))
            traits.append(addresses.index(field.of(data)))
        elif (number := parts.number(field.kind, field.of(data))) is not None:
            traits.append(int(number != 0) if parts.has_size(field.kind) else number)
    return traits


@functools.lru_cache(_CACHED)
def _stored_feats(kind: Type, data: bytes) -> list[tuple[Feat, int]]:
    name = str(kind)
    found = [(Feat("peak", name), len(data))]
    if len(data) > _WALKED:
        return found
    fields, state = parts.parts(kind, data), []
    for field in fields:
        number, subject = parts.number(field.kind, field.of(data)), f"{name}:{field.path}"
        if number is None:
            continue
        found.append((Feat("peak", subject), number))
        if abs(number) <= _SMALL:
            found.append((Feat("value", subject, number), 0))
        else:
            found.append((Feat("peak", subject, -1), -number))
        state.append(min(max(number, -_SMALL), _SMALL))
    found.append((Feat("shape", name, _digest(_shape(fields, data)) % _SHAPES), 0))
    if sum(abs(number) < _SMALL for number in state) > 1:
        found.append((Feat("state", name, _digest(state) % _STATES), 0))
    return found


def _reason(receipt: Receipt | None) -> str:
    if not receipt:
        return "cut short"
    outcome = receipt.outcome
    if outcome.status != "MoveAbort":
        return str(outcome.name)
    return f"{str(outcome.module).rpartition('::')[2]}::{outcome.name or outcome.code}"


def gas_score(receipt: Receipt) -> int:
    """Gas used, and then the fractions of a unit by which a search can climb to the next."""
    return (receipt.gas_used << 64) + receipt.gas.execution + receipt.gas.io


def _feats(step: Step) -> Iterator[tuple[Feat, int]]:
    for branch, times in step.branches.items():
        yield _branch_feat(branch, times), 0
    for compared in step.comparisons:
        yield near_feat(compared), -distance(compared)
    for kind, data in step.stored:
        yield from _stored_feats(kind, data)
    if step.receipt and step.succeeded:
        yield Feat("gas", step.call.name), gas_score(step.receipt)
        yield Feat("cheap", step.call.name), 0
        yield Feat("variety", step.call.function.module), len(step.covered)
    elif step.receipt:
        yield Feat("attempt", step.call.name), len(step.branches)
    if step.fault:
        yield Feat("fault", step.fault), -count(step.calls)
    if step.fault and step.effort > _RUNAWAY:
        yield Feat("runaway", step.call.name), 0
    for name in step.broken:
        yield Feat("broken", name), -count(step.calls)


class Judge:
    def __init__(self, corpus: Corpus, depth: int, longest: float = math.inf) -> None:
        """A sequence is kept if it has at most `depth` steps, and `longest` that are no waits."""
        self.corpus = corpus
        self.improved: Corpus = {}
        self.new: list[Feat] = []
        """The feats that were done for the first time, until someone takes them."""
        self.tallies: dict[str, Tally] = collections.defaultdict(Tally)
        self.calls = 0
        self._depth, self._longest = depth, longest

    def has_room(self, calls: Calls) -> bool:
        """For one more."""
        length = len(calls)
        return length < self._depth and (length < self._longest or count(calls) < self._longest)

    def _count(self, step: Step) -> None:
        self.calls += 1
        tally = self.tallies[step.call.name]
        tally.calls += 1
        if step.succeeded:
            tally.successes += 1
        else:
            tally.failures[_reason(step.receipt)] += 1

    def __call__(self, step: Step) -> None:
        if not step.call.is_wait:
            self._count(step)
        if step.is_known:
            return
        corpus, length = self.corpus, len(step.calls)
        for feat, score in _feats(step):
            held = corpus.get(feat)
            if held is not None and (score < held.score or not held.is_beaten_by(score, length)):
                continue
            fits = length <= self._depth or feat.kind == "broken"
            if fits and count(step.calls) <= self._longest:
                corpus[feat] = self.improved[feat] = Record(score, step.calls)
                if held is None:
                    self.new.append(feat)
