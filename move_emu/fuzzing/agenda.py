"""Chooses the feat that the search takes up next."""

import collections
import random
from collections.abc import Iterable

from move_emu.fuzzing.corpus import Feat, Kind
from move_emu.fuzzing.judging import Judge

_KINDS: dict[Kind, int] = {
    "branch": 2,
    "variety": 2,
    "near": 5,
    "peak": 4,
    "value": 1,
    "shape": 2,
    "state": 12,
    "gas": 7,
    "cheap": 2,
    "attempt": 4,
}
"""How often a feat of each kind is taken up. A state is soon put down again."""
_URGENT = "branch", "near", "shape"
"""A new feat of these kinds does not wait for its turn."""
_OPEN = 10
"""How many times as many tries go to a feat that is open."""
_COMMON = 50
"""The successes of a function, in one task, that halve the tries of its feats."""


class Agenda:
    def __init__(self, judge: Judge, tries: dict[Feat, int], generator: random.Random) -> None:
        """`tries` counts how often each feat has been taken up since that last gained."""
        self.tries = tries
        self._corpus, self._tallies, self._random = judge.corpus, judge.tallies, generator
        self._subjects: dict[Kind, list[str]] = collections.defaultdict(list)
        self._feats: dict[tuple[Kind, str], list[Feat]] = collections.defaultdict(list)
        self._untried: list[Feat] = []
        self.add(judge.corpus)
        generator.shuffle(self._untried)

    def add(self, feats: Iterable[Feat]) -> None:
        """Of the urgent feats that one sequence holds, it is enough to try one soon."""
        by_sequence = collections.defaultdict(list)
        for feat in feats:
            alike = self._feats[feat.kind, feat.subject]
            if not alike:
                self._subjects[feat.kind].append(feat.subject)
            alike.append(feat)
            if feat.kind in _URGENT:
                by_sequence[id(self._corpus[feat].calls)].append(feat)
        self._untried += (
            held[0] for held in by_sequence.values() if self.tries.keys().isdisjoint(held)
        )

    def is_open(self, feat: Feat) -> bool:
        """Whether it is a comparison with only one result so far, or a function with no success."""
        if feat.kind == "attempt":
            return Feat("cheap", feat.subject) not in self._corpus
        return feat.kind == "near" and feat._replace(detail=not feat.detail) not in self._corpus

    def any_of(self, kind: Kind) -> Feat | None:
        """Each subject is as likely, however many feats it has."""
        if not self._subjects[kind]:
            return None
        return self._random.choice(self._feats[kind, self._random.choice(self._subjects[kind])])

    def _staleness(self, feat: Feat) -> float:
        """A function that seldom succeeds is deep in the package, and so more is left near it."""
        tally = self._tallies.get(self._corpus[feat].calls[-1].name)
        commonness = 1 + (tally.successes if tally else 0) / _COMMON
        return (1 + self.tries.get(feat, 0)) * commonness / (_OPEN if self.is_open(feat) else 1)

    def choose(self) -> Feat | None:
        """The least tried of a few. None if the search should begin from nothing."""
        if self._untried and self._random.random() < 0.2:
            return self._untried.pop()
        if self._random.random() < 0.05:
            return None
        [kind] = self._random.choices(list(_KINDS), list(_KINDS.values()))
        rivals = (self.any_of(kind) for _ in range(8 if kind in ("near", "attempt") else 3))
        return min(filter(None, rivals), key=self._staleness, default=None)
