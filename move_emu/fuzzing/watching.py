"""Gathers the branches and the comparisons of the code that the fuzzer runs."""

import collections
import math
from collections.abc import Sequence
from typing import Any

from move_emu.vm.observer import Branch, Comparison, Observer
from move_emu.vm.program import Program
from move_emu.vm.stack import Place

Compared = tuple[Comparison, Any, Any]
"""With its two sides."""
_ENDS = 48
"""Of a long run's comparisons, this many are kept from its start, and as many from its end."""


class CutShort(Exception):
    """A run took more branches than the watcher had patience for."""


class Watcher(Observer):
    """It adds up a transaction and the invariants after it, until `take`."""

    def __init__(self) -> None:
        self.patience = math.inf
        self.stack: Sequence[Place] = ()
        """Where code last failed."""
        self.branches: collections.Counter[Branch] = collections.Counter()
        self._comparisons: list[Compared] = []
        self._run_branches: list[Branch] = []
        self._run_comparisons: list[Compared] = []

    def began(self, program: Program) -> None:
        self._run_branches.clear()
        self._run_comparisons.clear()
        self.stack = ()

    def ended(self) -> None:
        self.branches.update(self._run_branches)
        del self._run_comparisons[_ENDS:-_ENDS]
        self._comparisons += self._run_comparisons

    def branched(self, branch: Branch) -> None:
        self._run_branches.append(branch)
        if len(self._run_branches) > self.patience:
            raise CutShort

    def compared(self, comparison: Comparison, left: Any, right: Any) -> None:
        self._run_comparisons.append((comparison, left, right))

    def stopped(self, stack: Sequence[Place]) -> None:
        self.stack = stack

    def take(self) -> tuple[collections.Counter[Branch], list[Compared]]:
        taken = self.branches, self._comparisons
        self.branches, self._comparisons = collections.Counter(), []
        return taken
