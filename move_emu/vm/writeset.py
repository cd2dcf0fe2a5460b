"""Checks and charges what a session wrote, and describes it for a receipt."""

import operator

from move_emu.gas.pricing import ABSENT, Deposit
from move_emu.move.errors import Refusal
from move_emu.vm.receipt import Write
from move_emu.vm.session import Session
from move_emu.vm.state import Slot

Bill = dict[Slot, tuple[int, int, int, Deposit | None]]
"""For each item charged: IO gas, fee, refund and deposit."""
_key_size, _size = operator.attrgetter("key_size"), operator.attrgetter("size")


def _check_limits(session: Session, changes: dict[Slot, int]) -> None:
    events = session.event_data_sizes
    most = sum(map(_key_size, changes)) + sum(map(_size, changes)) + sum(events) + len(changes)
    if most <= session.meter.least_write_limit:
        return
    writes = [slot.key_size + slot.size for slot in changes if slot.size != ABSENT]
    prices = session.meter.schedule.prices
    for amount, limit in (
        (max(writes, default=0), "txn.max_bytes_per_write_op"),
        (sum(writes), "txn.max_bytes_all_write_ops_per_transaction"),
        (max(events, default=0), "txn.max_bytes_per_event"),
        (sum(events), "txn.max_bytes_all_events_per_transaction"),
    ):
        if amount > prices.get(limit, amount):
            raise Refusal("STORAGE_WRITE_LIMIT_REACHED", f"{amount} bytes are over {limit}")
    if 0 < prices.get("txn.max_write_ops_per_transaction", 0) < len(changes):
        detail = f"{len(changes)} writes are over txn.max_write_ops_per_transaction"
        raise Refusal("STORAGE_WRITE_LIMIT_REACHED", detail)


def price(session: Session, changes: dict[Slot, int], time: int) -> Bill:
    """Price each write, and leave the item with its new deposit."""
    write, uncharged, bill = session.pricing.write, session.uncharged, {}
    for slot, old in changes.items():
        if slot not in uncharged:
            _, _, _, deposit = bill[slot] = write(slot.key_size, old, slot.size, slot.deposit, time)
            if deposit is not slot.deposit:
                session.state.assign(slot, "deposit", deposit)
    return bill


def charge(session: Session, changes: dict[Slot, int], bill: Bill, size: int, price: int) -> int:
    """Charge a transaction of `size` bytes for what it leaves behind, and return its refund."""
    _check_limits(session, changes)
    meter = session.meter
    transaction_io, event_io, fee = session.pricing.history(size, session.event_size)
    write_io, fees, refunds, _ = zip(*bill.values(), strict=True) if bill else ((), (), (), ())
    meter.charge_io(transaction_io, event_io, sum(write_io), lambda: _in_order(bill))
    meter.charge_fee(fee + sum(fees), price)
    return sum(refunds) if price else 0


def settle_uncharged(session: Session, changes: dict[Slot, int], bill: Bill, time: int) -> None:
    """Deal with new items that nobody paid for: their deposit is empty, and has the time."""
    for slot, old in list(changes.items()):
        if old == slot.size == ABSENT:
            del changes[slot]
        elif old == ABSENT and slot not in bill:
            session.state.assign(slot, "deposit", Deposit(0, 0, time))


def _in_order(bill: Bill) -> list[int]:
    """Modules are charged last."""
    slots = sorted(bill, key=lambda slot: (slot.key.kind == "module", slot.key.order()))
    return [bill[slot][0] for slot in slots]


def describe(changes: dict[Slot, int], bill: Bill) -> list[Write]:
    writes = []
    for slot in sorted(changes, key=lambda slot: slot.key.order()):
        write = Write(slot.key, "modify", slot.encode(), slot.deposit)
        if slot.size == ABSENT:
            write.op = "delete"
        elif changes[slot] == ABSENT:
            write.op = "create"
        if slot in bill:
            write.charged = True
            write.io_gas, write.fee, write.refund, _ = bill[slot]
        write.type, write.key_type = slot.type.public if slot.type else None, slot.key_type
        writes.append(write)
    return writes
