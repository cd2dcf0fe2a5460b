"""Checks each call's two results against each other, and keeps count of what has run."""

import collections
from collections.abc import Callable, Iterable, Sequence

from move_emu import Receipt, Transaction
from move_emu.chain.core import Code
from move_emu.recordings.differences import Difference
from move_emu.recordings.sampling import Novelty, Sample, has_profile
from move_emu.recordings.twins import Pair, Twins
from move_emu.vm.receipt import ViewResult

from . import world
from .coverage import Coverage
from .example import Example
from .moves import HOT
from .world import Coins

Report = Callable[[Pair, list[Difference]], None]

_COOLING = 0.9


class Campaign:
    """`report` hears of each call that ran on both engines, with its differences.

    A caveat counts as one. With `scouting`, only the ports run, until a call has a new caveat.
    """

    def __init__(self, code: Iterable[Code], report: Report, scouting: bool = False) -> None:
        start = world.start(code)
        self.twins, self.coverage = Twins(start), Coverage(start)
        self.sample = Sample(self.twins)
        """The calls that differed, without those that would teach a fit the same again."""
        self.counts: collections.Counter[str] = collections.Counter()
        """Of the `transactions` and `views`, and of those that were `compared` and `differed`."""
        self.heat: dict[str, float] = {}
        self._report, self._scouting = report, scouting
        self._novelty = Novelty(start.schedule)
        self._misfits: set[object] = set()
        self._start = self.twins.ports.snapshot()

    def begin(self, coins: Coins, seed: int) -> Example:
        self.twins.ports.revert(self._start)
        self.twins.changed()
        example = Example(self, coins, seed)
        example.open()
        return example

    def submit(
        self, transaction: Transaction, arguments: Sequence[object], commit: bool
    ) -> tuple[Receipt, bool]:
        self.counts["transactions"] += 1
        ports, is_new = self.twins.ports, None
        if self._scouting:
            before = ports.snapshot()
            receipt = ports.execute(transaction, commit=commit, writes=False)
            if not (is_new := self._is_new(receipt) and bool(receipt.caveat)):
                self.twins.changed()
                return receipt, False
            ports.revert(before)
        pair = self.twins.execute(transaction, arguments, commit)
        assert isinstance(pair.ports, Receipt)
        return pair.ports, self._check(pair, is_new)

    def view(self, function: str, arguments: Sequence[object]) -> bool:
        self.counts["views"] += 1
        is_new = None
        if self._scouting:
            result = self.twins.ports.run_view(function, *arguments)
            if not (is_new := self._is_new(result) and bool(result.caveat)):
                return False
        return self._check(self.twins.view(function, *arguments), is_new)

    def _is_new(self, result: Receipt | ViewResult) -> bool:
        tag = result.transaction.function if isinstance(result, Receipt) else result.function
        module = self.twins.ports.program.module_at(tag.address, tag.module)
        path = f"{module.path if module else ''}::{tag.name}"
        is_new = self._novelty.add(result)
        self.heat[path] = HOT if is_new else self.heat.get(path, 0) * _COOLING
        return is_new

    def _check(self, pair: Pair, is_new: bool | None) -> bool:
        """Whether it went into the sample."""
        found, ours = self.twins.differences(pair), pair.ports
        is_new = is_new or self._is_new(ours)
        if caveat := ours.caveat:
            found.append(Difference("caveat", None, caveat))
        elif found:  # The table is wrong, and not just incomplete.
            misfit = pair.function.name, ours.outcome.vm_status
            is_new |= misfit not in self._misfits
            self._misfits.add(misfit)
        self.counts["compared"] += 1
        self.counts["differed"] += bool(found)
        self._report(pair, found)
        # Only the slow meter shows branches, so it is kept for calls that may have a new one.
        if not has_profile(ours) or not (self.coverage.is_new_ending(pair.bytecode) or is_new):
            return False
        steps = self.twins.steps(pair)
        self.coverage.add(steps)
        if found:
            self.sample.add(pair, steps)
        return bool(found)
