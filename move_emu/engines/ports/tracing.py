"""Gas as a trace: running code only appends charges to a list, which is summed afterwards."""

import collections
import functools
import itertools
import operator
from typing import NamedTuple

from move_emu.engines.ports import calls
from move_emu.engines.ports.charges import Call, Charge, Frame, Pricer, Read, Stop
from move_emu.engines.ports.tables import Feature, InstructionTable
from move_emu.gas import calltree
from move_emu.gas.meter import Meter
from move_emu.move.errors import Refusal, UnsupportedError
from move_emu.vm.keys import Stored
from move_emu.vm.observer import Observer
from move_emu.vm.program import NEEDS_BYTECODE
from move_emu.vm.receipt import Outcome
from move_emu.vm.stack import Frame as StackFrame
from move_emu.vm.state import Slot

LONG_TRACE = 2000
"""Loops ask whether gas is left once the trace has grown by this much."""

_cost = operator.attrgetter("cost")
_once = operator.attrgetter("once")
_is_read = Read.__instancecheck__

Path = tuple[tuple[Charge, int], ...]
"""The charges of some code, but for its reads, each with how often it was made."""


def _features(path: Path) -> collections.Counter[Feature]:
    used: collections.Counter[Feature] = collections.Counter()
    for charge, times in path:
        entry = charge.entry.features if isinstance(charge, Call) else {}
        for feature, each in (charge.features | entry).items():
            used[feature] += times * each
    return used


@functools.lru_cache(256)  # This takes longer than a transaction, and they repeat their paths.
def _unpriced(table: InstructionTable, path: Path) -> list[tuple[str, str]]:
    """Each function, with the label of the part that has no price, or none if it is all."""
    return [
        (key.partition("@")[0], label if key in table.holder(key).functions else "")
        for key, label in table.unpriced(_features(path))
    ]


class Settlement(NamedTuple):
    """What one session ran."""

    charges: list[Charge]
    cut_short: calltree.Node | None
    """The call tree up to where gas ran out, if it did."""


class PortTrace:
    """What a transaction ran. Nothing is built from it until it is asked for."""

    output = counters = ()
    inner_failure = None

    def __init__(self, table: InstructionTable) -> None:
        self.table = table
        self.settlements: list[Settlement] = []
        self.reads: dict[Slot, Stored | None] = {}

    def frames(self) -> list[StackFrame]:
        return []

    def repeat(self, observer: Observer) -> None:
        raise UnsupportedError(f"watching a call again {NEEDS_BYTECODE}")

    def call_tree(self) -> calltree.Node:
        root = calltree.Node("root", "")
        for charges, cut_short in self.settlements:
            root.children += (cut_short or calls.build(charges)).children
        return root

    @functools.cached_property
    def _path(self) -> Path:
        """Asked for only once the transaction has ended."""
        charges = itertools.chain.from_iterable(each.charges for each in self.settlements)
        return tuple(collections.Counter(itertools.filterfalse(_is_read, charges)).items())

    def features(self) -> collections.Counter[Feature]:
        """How often it used each entry of the instruction table."""
        return _features(self._path)

    def _unpriced(self) -> list[tuple[str, str]]:
        return _unpriced(self.table, self._path)

    def unpriced(self) -> list[str]:
        names = (f"{name} ({label})" if label else name for name, label in self._unpriced())
        return list(dict.fromkeys(names))

    def caveat(self, outcome: Outcome) -> str:
        if outcome.status == "OutOfGas":
            return ""
        if outcome.code == "EXECUTION_LIMIT_REACHED":
            return "the instruction that passed the limit is estimated"
        unpriced = list(dict.fromkeys(itertools.starmap(_in_words, self._unpriced())))
        more = f" and {len(unpriced) - 3} more" if len(unpriced) > 3 else ""
        if not unpriced:
            return ""
        is_lent = all(self.table.counts(feature) is not None for feature in self.features())
        verdict = "estimated" if is_lent else "not priced"
        return f"instruction gas is {verdict} for {', '.join(unpriced[:3])}{more}"

    def last_stop(self) -> Stop | None:
        """Where the call itself ended, if it did not return."""
        charges = self.settlements[0].charges if self.settlements else []
        return next((charge for charge in reversed(charges) if isinstance(charge, Stop)), None)


class Tracer:
    """Code appends to `charges` as it runs, and `settle` prices them all at once."""

    def __init__(self, meter: Meter, pricer: Pricer) -> None:
        self.meter = meter
        self.pricer = pricer
        self.charges: list[Charge] = []
        self._once = functools.lru_cache(256)(_charged_once)  # Transactions repeat their paths.
        self.begin()

    def begin(self) -> PortTrace:
        self.trace = PortTrace(self.pricer.table)
        self.discard()
        return self.trace

    def discard(self) -> None:
        """Forget what ran since the last settlement. The prologue and epilogue are free."""
        self.charges.clear()
        self.read_io = 0
        self._counted = self._spent = 0

    def checkpoint(self, frame: Frame, point: str) -> None:
        """Stop a loop that is certainly out of gas. `settle` finds out exactly where."""
        charges, meter = self.charges, self.meter
        if len(charges) < self._counted + LONG_TRACE:
            return
        allowed = min(meter.balance, meter.max_execution + self.read_io)
        # Entry to a function pays in advance, so judge by what was spent a while ago.
        exhausted = self._spent > allowed or self.read_io > meter.max_io
        self._spent += sum(map(_cost, charges[self._counted :]))
        self._counted = len(charges)
        if exhausted:
            charges.append(Stop(frame, point))
            raise Refusal("OUT_OF_GAS")

    def settle(self, halted: bool = False) -> None:
        """Charge for the code that has run, and raise if it ran out of gas or passed a limit."""
        charges, read_io = self.charges.copy(), self.read_io
        self.discard()
        if halted and charges:
            charges += itertools.starmap(self.pricer.unwind, calls.open_points(charges))
        code, dependencies, modules, module_bytes = self._once(frozenset(filter(_once, charges)))
        code += sum(map(_cost, charges))
        budget, tree = self.meter.budget(), None
        if (
            code + dependencies > budget.balance
            or code + dependencies - read_io > budget.execution
            or read_io > budget.io
            or modules > budget.dependencies
            or module_bytes > budget.dependency_bytes
        ):
            tree = calls.build(charges)
            calltree.cut(tree, budget)
            dependencies = sum(node.gas for node in tree.walk() if node.kind == "dependency")
            read_io = sum(node.gas for node in tree.walk() if node.io)
            code = tree.total - dependencies
        self.trace.settlements.append(Settlement(charges, tree))
        self.meter.report(code, dependencies, read_io)
        if budget.refusal:
            raise budget.refusal


def _charged_once(charges: frozenset[Charge]) -> tuple[int, int, int, int]:
    """The gas for types and for modules, and the number and size of those modules."""
    needed = set().union(*map(_once, charges))
    modules = [once for once in needed if once.module]
    types = sum(once.cost for once in needed if not once.module)
    return types, sum(map(_cost, modules)), len(modules), sum(once.size for once in modules)


def _in_words(function: str, label: str) -> str:
    if not label:
        return function
    return f"{'an abort' if 'stop@' in label else 'a path'} through {function}"
