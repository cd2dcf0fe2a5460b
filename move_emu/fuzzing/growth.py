"""Finds functions whose gas grows as a stranger makes more and more calls of another."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from move_emu.chain import OCTAS_PER_APT
from move_emu.chain.accounts import Account
from move_emu.fuzzing.bench import Bench
from move_emu.fuzzing.calls import Call, Calls
from move_emu.fuzzing.drawing import Drawer
from move_emu.gas.schedule import Schedule
from move_emu.vm.receipt import Receipt

STRIDE = 32
"""The calls between two of the three measurements."""
_STRANGERS = tuple(f"stranger{number}" for number in range(3 * STRIDE + 8))
"""Accounts with nothing but APT, for functions that each account may call once."""
_STRANGERS_BALANCE = 1_000 * OCTAS_PER_APT
_GLANCE = 3
"""The calls after which a function that costs no more is passed over."""
_TRIES = 12


class Growth(NamedTuple):
    function: str
    cause: str
    """The function whose calls make it dearer."""
    gas_per_call: float
    """What each of those adds at first, in gas units."""
    limit: str
    """The first of the chain's limits that it would pass."""
    calls: int
    """After about how many calls of `cause`, by extrapolation."""
    cost: int
    """Of those calls, in octas."""


def _usage(receipt: Receipt, schedule: Schedule) -> dict[str, tuple[float, int]]:
    """What it used of each limit, and that limit."""
    gas, writes = receipt.gas, receipt.writes
    sizes = [len(write.value or b"") for write in writes]
    used = {
        "txn.max_execution_gas": gas.execution,
        "txn.max_io_gas": gas.io,
        "txn.max_storage_fee": gas.storage_fee,
        "txn.max_write_ops_per_transaction": len(writes),
        "txn.max_bytes_per_write_op": max(sizes, default=0),
        "txn.max_bytes_all_write_ops_per_transaction": sum(sizes),
    }
    return {name: (amount, schedule[name]) for name, amount in used.items() if schedule[name]}


def _strides_until(values: Sequence[float], limit: int) -> float:
    """From the first of three values, by the line or the rising parabola through them."""
    first, second, third = values
    if not (first < second < third and third - second >= 0.5 * (second - first)):
        return math.inf
    bend = (third - 2 * second + first) / 2
    if bend < 0.1 * (second - first):  # Reads are charged by the page, so a line has steps.
        return (limit - first) / ((third - first) / 2)
    slope = second - first - bend
    return (math.sqrt(slope**2 + 4 * bend * (limit - first)) - slope) / (2 * bend)


class _Pump:
    """Calls one function again and again, with whatever arguments and strangers succeed."""

    def __init__(self, bench: Bench, drawer: Drawer, example: Call) -> None:
        self._bench, self._drawer = bench, drawer
        self._call = example
        self._strangers = iter(_STRANGERS)
        self._needs_strangers = False
        self.calls = self.cost = 0

    def _variations(self) -> Iterator[Call]:
        call = self._call
        if not self._needs_strangers:
            yield call
            kinds = self._bench.target.parameters(call.function).values()
            for _ in range(_TRIES if kinds else 0):
                yield self._drawer.mutated((call,), 0)[0]._replace(senders=call.senders)
        if stranger := next(self._strangers, None):
            self._needs_strangers = True
            self._bench.chain.fund(Account.named(stranger), _STRANGERS_BALANCE)
            yield call.sent_by(stranger)

    def reach(self, count: int) -> bool:
        """Whether it got to this many calls in all."""
        while self.calls < count:
            steps = map(self._bench.add, self._variations())
            step = next((step for step in steps if step.succeeded), None)
            if not (step and step.receipt):
                return False
            self._call, self.calls = step.call, self.calls + 1
            self.cost += step.receipt.net_cost
        return True


def measure(bench: Bench, drawer: Drawer, victim: Calls, cause: Calls) -> Growth | None:
    """How the last call of `victim` fares as the last of `cause` is made again and again."""
    chain, call = bench.chain, victim[-1]
    pump, receipts = _Pump(bench, drawer, bench.run((*victim[:-1], *cause)).call), []
    for count in 1, 1 + _GLANCE, STRIDE, 2 * STRIDE, 3 * STRIDE:
        if not pump.reach(count):
            return None
        receipts.append(chain.execute(bench.transaction(call), commit=False))
        work = [receipt.gas.execution + receipt.gas.io for receipt in receipts[-2:]]
        if not receipts[-1].success or (len(work) == 2 and work[1] <= work[0]):
            return None
    usages = [_usage(receipt, chain.schedule) for receipt in receipts[-3:]]
    strides, limit = min(
        (_strides_until([usage[name][0] for usage in usages], most), name)
        for name, (_, most) in usages[0].items()
    )
    if math.isinf(strides):
        return None
    calls = math.ceil(STRIDE * (1 + strides))
    gas_per_call = (work[1] - work[0]) / STRIDE / receipts[-1].gas.scale
    return Growth(
        call.name, cause[-1].name, gas_per_call, limit, calls, pump.cost * calls // pump.calls
    )
