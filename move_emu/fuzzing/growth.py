"""Finds how a function's gas grows: with its arguments, and with a stranger's calls of another."""

import math
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from move_emu.chain import OCTAS_PER_APT
from move_emu.chain.accounts import Account
from move_emu.fuzzing import parts
from move_emu.fuzzing.bench import Bench, Step
from move_emu.fuzzing.calls import Call, Calls
from move_emu.fuzzing.drawing import Drawer
from move_emu.gas.schedule import Schedule
from move_emu.move.types import ADDRESS, Integer
from move_emu.vm.observer import Comparison
from move_emu.vm.receipt import Receipt

STRIDE = 32
"""The calls between two of the three measurements."""
_STRANGERS_BALANCE = 1_000 * OCTAS_PER_APT
_GLANCE = 3
"""The calls after which a function that costs no more is passed over."""
_TRIES = 12
"""How many changes at random are tried of a call that no longer succeeds."""
_FARTHEST = 1_100
"""The most calls that are made to see whether the growth has a cap."""
_NEARLY = 0.98
"""The share of the limit on execution that a call is stretched to."""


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


def _work(receipt: Receipt) -> int:
    return receipt.gas.execution + receipt.gas.io


def _gaps(step: Step) -> dict[Comparison, int]:
    """How far apart the sides of each comparison of numbers last were."""
    return {site: abs(a - b) for site, a, b in step.comparisons if isinstance(a, int)}


def _strides_until_turn(earlier: Step, later: Step) -> float:
    """From the later of two calls a stride apart, until the sides of a comparison would meet."""
    before, after = _gaps(earlier), _gaps(later)
    closing = [site for site, gap in after.items() if 0 < gap < before.get(site, 0)]
    return min((after[site] / (before[site] - after[site]) for site in closing), default=math.inf)


class _Pump:
    """Calls one function again and again, with whatever arguments and strangers succeed."""

    def __init__(self, bench: Bench, drawer: Drawer, example: Call) -> None:
        self._bench, self._drawer = bench, drawer
        self._call = example.sent_by(bench.target.without_privilege(example.senders[0]))
        self._needs_strangers = False
        self.steps: list[Step] = []

    def _variations(self) -> Iterator[Call]:
        call, stranger = self._call, Account.named(f"stranger{len(self.steps)}").address
        if not self._needs_strangers:
            yield call
            for position, (kind, data) in enumerate(self._bench.target.arguments(call)):
                if isinstance(kind, Integer):
                    yield call.with_argument(position, parts.nearest(kind, kind.decode(data) + 1))
                elif kind is ADDRESS:
                    yield call.with_argument(position, stranger)
            for _ in range(_TRIES if call.arguments else 0):
                yield self._drawer.mutated(call)._replace(senders=call.senders)
        self._needs_strangers = True  # Each account may call it once, or so it seems.
        self._bench.chain.fund(stranger, _STRANGERS_BALANCE)
        yield call.sent_by(stranger.short)  # A name would stay among the chain's accounts.

    def reach(self, count: int) -> bool:
        """Whether it got to this many calls in all."""
        while len(self.steps) < count:
            steps = map(self._bench.add, self._variations())
            if not (step := next((step for step in steps if step.succeeded), None)):
                return False
            self._call = step.call
            self.steps.append(step)
        return True

    def rising(self, call: Call, counts: Sequence[int]) -> list[Receipt]:
        """Of `call` after each of these counts, or none unless it succeeds at ever more gas."""
        receipts: list[Receipt] = []
        for count in counts:
            if not self.reach(count):
                return []
            receipt = self._bench.chain.execute(self._bench.transaction(call), commit=False)
            if not receipt.success or (receipts and _work(receipt) <= _work(receipts[-1])):
                return []
            receipts.append(receipt)
        return receipts


def measure(bench: Bench, drawer: Drawer, victim: Calls, cause: Calls) -> Growth | None:
    """How the last call of `victim` fares as the last of `cause` is made again and again."""
    bench.go_to((*victim[:-1], *cause[:-1]))
    call, pump = victim[-1], _Pump(bench, drawer, cause[-1])
    receipts = pump.rising(call, (1, 1 + _GLANCE, STRIDE, 2 * STRIDE, 3 * STRIDE))[-3:]
    if not receipts:
        return None
    usages = [_usage(receipt, bench.chain.schedule) for receipt in receipts]
    strides, limit = min(
        (_strides_until([usage[name][0] for usage in usages], most), name)
        for name, (_, most) in usages[0].items()
    )
    if math.isinf(strides):
        return None
    calls = math.ceil(STRIDE * (1 + strides))
    spent = sum(step.receipt.net_cost for step in pump.steps if step.receipt)
    cost = spent * calls // len(pump.steps)
    cap = STRIDE * (3 + _strides_until_turn(pump.steps[-1 - STRIDE], pump.steps[-1]))
    beyond = int(min(cap, _FARTHEST)) + _GLANCE
    if cap < min(0.9 * calls, _FARTHEST) and not pump.rising(call, (beyond, beyond + _GLANCE)):
        return None
    _, before, last = receipts
    gas_per_call = (_work(last) - _work(before)) / STRIDE / last.gas.scale
    return Growth(call.name, cause[-1].name, gas_per_call, limit, calls, cost)


def stretched(
    bench: Bench, drawer: Drawer, calls: Calls, deadline: float
) -> Iterator[tuple[Receipt, Calls]]:
    """Ever costlier last calls, as each number or list in turn grows, up to the limit of gas."""
    best = bench.run(calls).receipt
    most = _NEARLY * bench.chain.schedule["txn.max_execution_gas"]
    for position in range(len(calls[-1].arguments)):
        factor = 2.0
        while best and time.time() < deadline:
            # The root leaves room for a cost that is quadratic.
            factor = min(factor, math.sqrt(most / max(best.gas.execution, 1)))
            knobs = bench.target.knobs(calls, len(calls) - 1)
            knob = [knob for knob in knobs if knob.argument == position][-1]
            if factor < 1 / _NEARLY or not parts.has_size(knob.part.kind):
                break
            step = bench.run(drawer.sized(calls, knob, math.ceil(knob.number(calls) * factor)))
            if not (step.succeeded and step.receipt):
                factor = math.sqrt(factor)
            elif step.receipt.gas_used > best.gas_used:
                best, calls = step.receipt, step.calls
                yield best, calls
            else:
                break
