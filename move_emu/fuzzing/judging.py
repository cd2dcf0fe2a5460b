"""Finds the feats of each step, and keeps the sequences that do better than any before."""

import collections
import functools
from collections.abc import Iterator

import attrs

from move_emu.fuzzing import parts
from move_emu.fuzzing.bench import Step
from move_emu.fuzzing.corpus import Corpus, Feat, Record
from move_emu.fuzzing.solving import distance, result
from move_emu.move.types import Type
from move_emu.vm.observer import Branch, Comparison
from move_emu.vm.receipt import Receipt
from move_emu.vm.stack import Place

_SMALL = 32
"""Up to this, each value of a stored field is a feat, as it may be a stage or a count."""
_WALKED = 256
"""In bytes, for the largest stored value whose fields are looked at."""
_COMPARISONS = 64
"""Of a step's distinct comparisons, only the last so many are judged."""
_CACHED = 1 << 14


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
def near_feat(comparison: Comparison, outcome: bool) -> Feat:
    return Feat("near", _site(comparison.place), outcome)


@functools.lru_cache(_CACHED)
def _state_feats(kind: Type, data: bytes) -> list[tuple[Feat, int]]:
    found = [(Feat("peak", str(kind)), len(data))]
    for part in parts.parts(kind, data) if len(data) <= _WALKED else ():
        if (number := parts.number(part.kind, part.of(data))) is not None:
            field = f"{kind}:{part.path}"
            found.append((Feat("peak", field), number))
            found += [(Feat("value", field, number), 0)] if abs(number) <= _SMALL else []
    return found


def _reason(receipt: Receipt) -> str:
    outcome = receipt.outcome
    if outcome.status != "MoveAbort":
        return str(outcome.name)
    return f"{str(outcome.module).rpartition('::')[2]}::{outcome.name or outcome.code}"


def _gas_score(receipt: Receipt) -> int:
    """Gas used, and then the fractions of a unit by which a search can climb to the next."""
    return (receipt.gas_used << 64) + receipt.gas.execution + receipt.gas.io


def _feats(step: Step) -> Iterator[tuple[Feat, int]]:
    for branch, times in step.branches.items():
        yield _branch_feat(branch, times), 0
    for comparison, left, right in step.comparisons[-_COMPARISONS:]:
        outcome = result(comparison.operator, left, right)
        yield near_feat(comparison, outcome), -distance(left, right)
    for kind, data in step.stored:
        yield from _state_feats(kind, data)
    if step.receipt and step.succeeded:
        yield Feat("gas", step.call.name), _gas_score(step.receipt)
        yield Feat("cheap", step.call.name), 0
    if step.fault:
        yield Feat("fault", step.fault), 0
    for name in step.broken:
        yield Feat("broken", name), 0


class Judge:
    def __init__(self, corpus: Corpus, depth: int) -> None:
        self.corpus = corpus
        self.improved: Corpus = {}
        self.new: list[Feat] = []
        """The feats that were done for the first time, until someone takes them."""
        self.tallies: dict[str, Tally] = collections.defaultdict(Tally)
        self.calls = 0
        self._depth = depth

    def __call__(self, step: Step) -> None:
        if step.receipt:
            self.calls += 1
            tally = self.tallies[step.call.name]
            tally.calls += 1
            if step.succeeded:
                tally.successes += 1
            else:
                tally.failures[_reason(step.receipt)] += 1
        corpus, depth = self.corpus, step.depth
        for feat, score in _feats(step):
            held = corpus.get(feat)
            if held is not None and (score < held.score or not held.is_beaten_by(score, depth)):
                continue
            if depth <= self._depth or feat.kind == "broken":
                corpus[feat] = self.improved[feat] = Record(score, step.calls)
                if held is None:
                    self.new.append(feat)
