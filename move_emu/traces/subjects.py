"""All that is known of one traced result. Each part is worked out when it is first asked for."""

import functools

from move_emu.traces import changes, failures
from move_emu.traces.changes import Balance, Change
from move_emu.traces.inquests import FailedFrame, Inquest, investigate
from move_emu.traces.items import Items
from move_emu.traces.labels import Labels
from move_emu.traces.model import Call
from move_emu.traces.spelling import Speller
from move_emu.traces.tree import Tree
from move_emu.vm.receipt import Result


class Subject:
    def __init__(self, result: Result, tree: Tree) -> None:
        self.result = result
        self._tree = tree
        self._items = Items(result)
        self._speller = Speller(Labels(result, self._items))

    @property
    def calls(self) -> list[Call]:
        """The outermost. The VM makes some itself, such as to build arguments."""
        return self._tree.root.calls

    @property
    def parts(self) -> dict[str, int]:
        """The gas in internal units, which adds up to the result's `gas.total`.

        `other code` is what the VM used outside any call, and that of calls which were not picked.
        """
        gas, tree = self.result.gas, self._tree
        calls = sum(call.gas for call in self.calls)
        return {
            "calls": calls,
            "other code": tree.gas - calls,
            "intrinsic": gas.intrinsic,
            "module loads": tree.loads,
            "write IO": gas.transaction_io + gas.event_io + gas.write_io,
            "storage fee": gas.storage_gas,
        }

    @functools.cached_property
    def changes(self) -> list[Change]:
        return changes.changes(self._items)

    @functools.cached_property
    def balances(self) -> list[Balance]:
        """Those that changed, the fee included."""
        return changes.balances(self._items)

    @functools.cached_property
    def _inquest(self) -> Inquest | None:
        return investigate(self.result, self._speller)

    @property
    def frames(self) -> list[FailedFrame]:
        """If bytecode failed, the functions that were running, outermost first."""
        return self._inquest.frames if self._inquest else []

    @property
    def cause(self) -> str:
        """The operands that an instruction failed on, or the comparison that led to an abort."""
        return self._inquest.cause if self._inquest else ""

    @property
    def failure_text(self) -> str:
        return failures.text(self.result, self._speller, self._inquest)
