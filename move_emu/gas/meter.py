"""The meter keeps a transaction's balance of gas, and its limits."""

from collections.abc import Callable
from typing import NamedTuple

import attrs

from move_emu.gas import calltree, pricing
from move_emu.gas.schedule import Schedule
from move_emu.move.errors import Refusal

_NO_LIMIT = 2**64
_LIMITS = ("txn.max_execution_gas", "txn.max_io_gas", "txn.max_storage_fee")
_CODE_LIMITS = ("txn.max_num_dependencies", "txn.max_total_dependency_size", "txn.memory_quota")
_GOVERNANCE_LIMITS = ("txn.max_execution_gas.gov", "txn.max_io_gas.gov", "txn.max_storage_fee.gov")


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
        written = self.transaction_io + self.event_io + self.write_io
        return self.intrinsic + self.dependencies + self.code + written + self.storage_gas

    @property
    def used(self) -> int:
        """In gas units."""
        return pricing.ceil_div(self.total, self.scale)


class Excess(NamedTuple):
    """A transaction that asked for higher limits pays more for its gas above the usual ones."""

    multiplier: int
    max_execution: int
    max_io: int
    """The higher limits, in gas as it is billed."""


class Meter:
    """An engine counts the gas of running code itself, within `budget()`, and reports it."""

    def __init__(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self.scale = schedule["txn.gas_unit_scaling_factor"]
        least_write_limit = min(
            (
                limit
                for name, limit in schedule.prices.items()
                if name.startswith(("txn.max_bytes_", "txn.max_write_ops"))
            ),
            default=_NO_LIMIT,
        )
        self._limits = [schedule.prices.get(name, _NO_LIMIT) for name in _LIMITS + _CODE_LIMITS]
        self._limits.append(least_write_limit)
        self.begin(0)

    def begin(self, max_gas: int) -> None:
        self.gas = Gas(self.scale)
        self.balance = max_gas * self.scale
        self.excess: Excess | None = None
        self._set_limits(self._limits)

    def _set_limits(self, limits: list[int]) -> None:
        self.max_execution, self.max_io, self._max_fee = limits[:3]
        self.max_modules, self.max_module_bytes, self.max_memory = limits[3:6]
        self.least_write_limit = limits[6]
        """A write set that is smaller than this in every way needs no further check."""

    def lift_limits(self) -> None:
        """All but the balance."""
        self._set_limits([_NO_LIMIT] * len(self._limits))

    def lift_balance(self) -> None:
        self.balance = _NO_LIMIT

    def allow_governance(self) -> None:
        limits = (self.schedule[name] for name in _GOVERNANCE_LIMITS)
        self.max_execution, self.max_io, self._max_fee = limits

    def allow_more(self, execution: int, io: int, multiplier: int) -> None:
        """Both are in percent of the usual limit. Gas above that costs `multiplier` times more."""
        usual = self.max_execution, self.max_io
        higher = self.max_execution * execution // 100, self.max_io * io // 100
        if multiplier > 1:
            billed = (a + (b - a) * multiplier for a, b in zip(usual, higher, strict=True))
            self.excess = Excess(multiplier, *billed)
        else:
            self.max_execution, self.max_io = higher

    def budget(self) -> calltree.Budget:
        """What running code may still spend, at the usual price."""
        least = 0 if self.excess else -_NO_LIMIT
        return calltree.Budget(
            self.balance,
            max(self.max_execution - self.gas.execution, least),
            max(self.max_io - self.gas.io, least),
            self.max_modules,
            self.max_module_bytes,
        )

    def report(self, code: int, dependencies: int, read_io: int) -> None:
        """Take the gas that an engine has spent. `read_io` is a part of `code`."""
        gas = self.gas
        gas.code += code
        gas.dependencies += dependencies
        gas.read_io += read_io
        self.balance -= code + dependencies

    def _charge(self, part: str, amount: int) -> None:
        taken = min(amount, self.balance)
        self.balance -= taken
        setattr(self.gas, part, getattr(self.gas, part) + taken)
        if taken < amount:
            raise Refusal("OUT_OF_GAS")

    def charge_intrinsic(self, amount: int) -> None:
        self._charge("intrinsic", amount)
        if amount > self.max_execution:
            raise Refusal("EXECUTION_LIMIT_REACHED")

    def charge_io(
        self, transaction: int, events: int, writes: int, each_write: Callable[[], list[int]]
    ) -> None:
        gas, total = self.gas, transaction + events + writes
        if total <= self.balance and gas.io + total <= self.max_io:
            self.balance -= total
            gas.transaction_io += transaction
            gas.event_io += events
            gas.write_io += writes
            return
        # The chain charges one at a time, and stops at the first that passes a limit.
        multiplier, _, most = self.excess or (1, 0, self.max_io)
        parts = [("transaction_io", transaction), ("event_io", events)]
        for part, amount in parts + [("write_io", amount) for amount in each_write()]:
            above = min(amount, max(gas.io + amount - self.max_io, 0))
            self._charge(part, amount + above * (multiplier - 1))
            if gas.io > most:
                raise Refusal("IO_LIMIT_REACHED")

    def charge_fee(self, fee: int, gas_price: int) -> None:
        if fee and gas_price:
            self.gas.storage_fee += fee
            self._charge("storage_gas", pricing.fee_as_gas(fee, self.scale, gas_price))
            if self.gas.storage_fee > self._max_fee:
                raise Refusal("STORAGE_LIMIT_REACHED")
