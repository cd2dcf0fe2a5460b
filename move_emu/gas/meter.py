"""The meter: the one place that turns a trace and a write set into gas."""

import collections
import itertools
import operator
from collections.abc import Callable

import attrs

from move_emu.engines.ports.charges import Call, Charge, Frame, Read, Stop, Tariff
from move_emu.engines.ports.tables import Feature
from move_emu.gas import calltree, pricing
from move_emu.move.errors import Refusal

LONG_TRACE = 2000
"""Loops ask the meter whether gas is left once the trace has grown by this much."""

_NO_LIMIT = 2**64
_cost = operator.attrgetter("cost")
_once = operator.attrgetter("once")


@attrs.define
class Gas:
    """Gas by part, in internal units, of which `scale` make one gas unit."""

    scale: int
    intrinsic: int = 0
    dependencies: int = 0
    code: int = 0
    """Instructions, type creation, natives, and the reads that they make."""
    transaction_io: int = 0
    event_io: int = 0
    write_io: int = 0
    storage_fee: int = 0
    """In octas."""
    storage_refund: int = 0
    """In octas. It is paid apart, and never lowers the gas used."""
    read_io: int = 0
    """The part of `code` that went on reading resources."""
    storage_gas: int = 0
    """The storage fee, as gas at the transaction's price."""

    @property
    def execution(self) -> int:
        return self.intrinsic + self.dependencies + self.code - self.read_io

    @property
    def io(self) -> int:
        return self.read_io + self.transaction_io + self.event_io + self.write_io

    @property
    def total(self) -> int:
        return self.execution + self.io + self.storage_gas

    @property
    def used(self) -> int:
        """In gas units."""
        return pricing.ceil_div(self.total, self.scale)


@attrs.define
class Trace:
    """What one session ran, from which the profile is built when it is asked for."""

    charges: list[Charge]
    cut_short: calltree.Node | None
    """The call tree up to where gas ran out, if it did."""


class Meter:
    """Code appends to `charges` as it runs, and `settle` prices them all at once."""

    def __init__(self, tariff: Tariff) -> None:
        schedule = tariff.schedule
        self.tariff = tariff
        self.scale = schedule["txn.gas_unit_scaling_factor"]
        self._limits = [
            schedule.prices.get(f"txn.{name}", _NO_LIMIT)
            for name in (
                "max_execution_gas",
                "max_io_gas",
                "max_num_dependencies",
                "max_total_dependency_size",
            )
        ]
        self._max_fee = schedule.prices.get("txn.max_storage_fee", _NO_LIMIT)
        self.least_write_limit = min(
            (
                limit
                for name, limit in schedule.prices.items()
                if name.startswith(("txn.max_bytes_", "txn.max_write_ops"))
            ),
            default=_NO_LIMIT,
        )
        """A write set that is smaller than this in every way needs no further check."""
        self.charges: list[Charge] = []
        self.begin(0)

    def begin(self, max_gas: int) -> None:
        self.gas = Gas(self.scale)
        self.balance = max_gas * self.scale
        self.traces: list[Trace] = []
        self.discard()

    def discard(self) -> None:
        """Forget what ran since the last settlement. The prologue and epilogue are free."""
        self.charges.clear()
        self.read_io = 0
        self._counted = self._spent = 0

    def checkpoint(self, frame: Frame, site: str) -> None:
        """Stop a loop that is certainly out of gas. `settle` finds out exactly where."""
        charges = self.charges
        if len(charges) < self._counted + LONG_TRACE:
            return
        allowed = min(self.balance, self._limits[0] + self.read_io)
        # Entry to a function pays in advance, so judge by what was spent a while ago.
        exhausted = self._spent > allowed or self.read_io > self._limits[1]
        self._spent += sum(map(_cost, charges[self._counted :]))
        self._counted = len(charges)
        if exhausted:
            charges.append(Stop(frame, site))
            raise Refusal("OUT_OF_GAS")

    def settle(self, halted: bool = False) -> None:
        """Charge for the code that has run, and raise if it ran out of gas or passed a limit."""
        charges, read_io, gas = self.charges.copy(), self.read_io, self.gas
        self.discard()
        if halted and charges:
            charges += itertools.starmap(self.tariff.unwind, calltree.open_sites(charges))
        code = sum(map(_cost, charges))
        dependencies = modules = module_bytes = 0
        for once in set().union(*filter(None, map(_once, charges))):
            if once.module:
                dependencies += once.cost
                modules += 1
                module_bytes += once.size
            else:
                code += once.cost
        max_execution, max_io, max_modules, max_module_bytes = self._limits
        budget = calltree.Budget(
            self.balance,
            max_execution - gas.execution,
            max_io - gas.io,
            max_modules,
            max_module_bytes,
        )
        tree = None
        if (
            code + dependencies > budget.balance
            or code + dependencies - read_io > budget.execution
            or read_io > budget.io
            or modules > max_modules
            or module_bytes > max_module_bytes
        ):
            tree = calltree.build(charges)
            calltree.cut(tree, budget)
            dependencies = sum(node.gas for node in tree.walk() if node.kind == "dependency")
            read_io = sum(node.gas for node in tree.walk() if node.io)
            code = tree.total - dependencies
        self.traces.append(Trace(charges, tree))
        gas.code += code
        gas.dependencies += dependencies
        gas.read_io += read_io
        self.balance -= code + dependencies
        if budget.refusal:
            raise budget.refusal

    def _charge(self, part: str, amount: int) -> None:
        taken = min(amount, self.balance)
        self.balance -= taken
        setattr(self.gas, part, getattr(self.gas, part) + taken)
        if taken < amount:
            raise Refusal("OUT_OF_GAS")

    def charge_intrinsic(self, amount: int) -> None:
        self._charge("intrinsic", amount)
        if amount > self._limits[0]:
            raise Refusal("EXECUTION_LIMIT_REACHED")

    def charge_io(
        self, transaction: int, events: int, writes: int, each_write: Callable[[], list[int]]
    ) -> None:
        gas, total = self.gas, transaction + events + writes
        if total <= self.balance and gas.io + total <= self._limits[1]:
            self.balance -= total
            gas.transaction_io += transaction
            gas.event_io += events
            gas.write_io += writes
            return
        # The chain charges one at a time, and stops at the first that passes a limit.
        parts = [("transaction_io", transaction), ("event_io", events)]
        for part, amount in parts + [("write_io", amount) for amount in each_write()]:
            self._charge(part, amount)
            if gas.io > self._limits[1]:
                raise Refusal("IO_LIMIT_REACHED")

    def charge_fee(self, fee: int, gas_price: int) -> None:
        if fee and gas_price:
            self.gas.storage_fee += fee
            self._charge("storage_gas", pricing.fee_as_gas(fee, self.scale, gas_price))
            if self.gas.storage_fee > self._max_fee:
                raise Refusal("STORAGE_LIMIT_REACHED")


def features_used(charges: list[Charge]) -> collections.Counter[Feature]:
    """How often a trace used each entry of the instruction table."""
    used: collections.Counter[Feature] = collections.Counter()
    for charge, times in collections.Counter(charges).items():
        if not isinstance(charge, Read):
            entry = charge.entry.features if isinstance(charge, Call) else {}
            for feature, each in (charge.features | entry).items():
                used[feature] += times * each
    return used
