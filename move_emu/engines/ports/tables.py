"""Instruction tables: the counts of gas parameters that each branch of each port stands for.

A *feature* is something that a function does a countable number of times:

- `entry`, and a branch such as `if2` or `loop1`, hold what taking it adds to the function's cost.
  That may be negative: an early return saves what `entry` paid for in advance.
- `stop@call3` corrects for an abort at that point, which leaves the rest of the function unrun.
- `if2*V` is charged once for each node by which the type `V` is larger than a primitive.
- `locals` is charged to whoever calls the function.

A feature that no recording shows is missing. Features that recordings show only in fixed
proportion cannot be told apart: an *invariant* is a sum of their counts that has always been zero.
A file lists those under "ties".
"""

from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from move_emu.gas.schedule import Counts

FORMAT = 1
TYPE_NODE = "instr.subst_ty_per_node"
LOCALS = "locals"

Feature = tuple[str, str]
"""A function's key, which ends in a digest of its control flow, and a label within it."""


@attrs.frozen(eq=False)
class InstructionTable:
    functions: Mapping[str, Mapping[str, Counts]] = attrs.Factory(dict)
    invariants: list[list[tuple[str, str, int]]] = attrs.Factory(list)
    faults: Mapping[str, Mapping[str, str]] = attrs.Factory(dict)
    """By function and link point, the end of the `vm_status` of an instruction that fails there."""

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> "InstructionTable":
        return cls(data["functions"], data["ties"], data["faults"])

    def counts(self, feature: Feature) -> Counts | None:
        function, label = feature
        return self.functions.get(function, {}).get(label)

    def unpriced(self, used: Mapping[Feature, int]) -> Iterator[Feature]:
        """The features that make the cost of `used` a guess."""
        yield from (feature for feature in used if self.counts(feature) is None)
        for invariant in self.invariants:
            if sum(
                weight * used.get((function, label), 0) for function, label, weight in invariant
            ):
                yield invariant[0][0], invariant[0][1]
