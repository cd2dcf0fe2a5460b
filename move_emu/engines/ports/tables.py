"""Instruction tables: the counts of gas parameters that each branch of each port stands for.

A *feature* is something that a function does a countable number of times:

- `entry`, and a branch such as `if2` or `loop1`, hold what taking it adds to the function's cost.
  That may be negative: an early return saves what `entry` paid for in advance.
- `stop@call3` corrects for an abort at that point, which leaves the rest of the function unrun.
- `if2*V` is charged once for each node by which the type `V` is larger than a primitive.
- `locals` is charged to whoever calls the function.

A feature that no recording shows is missing. Features that recordings show only in fixed
proportion cannot be told apart: an *invariant* is a sum of their counts that has always been zero.
A file lists those under "ties". An *estimate* is a feature that only another build has shown.
"""

import functools
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from move_emu.gas.schedule import Counts

FORMAT = 2
TYPE_NODE = "instr.subst_ty_per_node"
LOCALS = "locals"

Feature = tuple[str, str]
"""A function's key, which ends in a digest of its control flow, and a label within it."""
Invariant = Sequence[tuple[str, str, int]]
"""Features, each with its weight. The first is the one that the fit was free to choose."""


@attrs.frozen(eq=False)
class InstructionTable:
    functions: Mapping[str, Mapping[str, Counts]] = attrs.Factory(dict)
    invariants: Sequence[Invariant] = attrs.Factory(list)
    faults: Mapping[str, Mapping[str, str]] = attrs.Factory(dict)
    """By function and link point, the end of the `vm_status` of an instruction that fails there."""
    estimates: Mapping[str, Sequence[str]] = attrs.Factory(dict)
    """By function, their labels."""
    behind: Callable[[], "InstructionTable"] | None = None
    """Reads the table for the functions that this one lacks."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "InstructionTable":
        return cls(data["functions"], data["ties"], data["faults"], data.get("estimates", {}))

    def holder(self, function: str) -> "InstructionTable":
        """This table, or the one behind it if this lacks the function."""
        return self.behind() if self.behind and function not in self.functions else self

    def counts(self, feature: Feature) -> Counts | None:
        function, label = feature
        return self.holder(function).functions.get(function, {}).get(label)

    @functools.cached_property
    def _invariants_with(self) -> dict[Feature, list[int]]:
        found: dict[Feature, list[int]] = {}
        for index, invariant in enumerate(self.invariants):
            for function, label, _ in invariant:
                found.setdefault((function, label), []).append(index)
        return found

    def unpriced(self, used: Mapping[Feature, int]) -> Iterator[Feature]:
        """The features that make the cost of `used` a guess."""
        if self.behind and (
            others := {f: n for f, n in used.items() if f[0] not in self.functions}
        ):
            yield from self.behind().unpriced(others)
            used = {feature: n for feature, n in used.items() if feature not in others}
        for feature in used:
            if self.counts(feature) is None or feature[1] in self.estimates.get(feature[0], ()):
                yield feature
        touched = {index for feature in used for index in self._invariants_with.get(feature, ())}
        for invariant in map(self.invariants.__getitem__, sorted(touched)):
            if sum(
                weight * used.get((function, label), 0) for function, label, weight in invariant
            ):
                yield invariant[0][0], invariant[0][1]
