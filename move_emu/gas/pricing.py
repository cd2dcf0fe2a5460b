"""The pricing rules for storage: one small function each, and the two ways they combine.

Gas is in internal units. Fees, deposits and refunds are in octas.
"""

import functools
from typing import NamedTuple

from move_emu.gas.schedule import Schedule

ABSENT = -1
"""The size of an item that does not exist."""
PAGE = 4096


class Deposit(NamedTuple):
    """What was paid to store an item, and comes back when it is deleted."""

    slot: int
    bytes: int
    created: int


NO_DEPOSIT = Deposit(0, 0, 0)


class StorageGas(NamedTuple):
    """The prices in the `0x1::storage_gas::StorageGas` resource."""

    per_item_read: int
    per_item_create: int
    per_item_write: int
    per_byte_read: int
    per_byte_create: int
    per_byte_write: int


def ceil_div(amount: int, divisor: int) -> int:
    return -(-amount // divisor)


def excess(size: int, quota: int) -> int:
    return size - quota if size > quota else 0


def intrinsic_gas(schedule: Schedule, transaction_size: int) -> int:
    large = excess(transaction_size, schedule["txn.large_transaction_cutoff"])
    return (
        schedule["txn.min_transaction_gas_units"] + large * schedule["txn.intrinsic_gas_per_byte"]
    )


def dependency_gas(schedule: Schedule, module_size: int) -> int:
    return schedule["txn.dependency_per_module"] + module_size * schedule["txn.dependency_per_byte"]


def fee_as_gas(fee: int, scale: int, gas_price: int) -> int:
    """A fee in octas is charged as the gas that would cost as much."""
    return ceil_div(fee * scale, gas_price)


def growth_deposit(growth: int, size: int, paid: int, per_byte: int) -> int:
    """An item pays for the bytes it gains, unless its deposit covers them from a larger past."""
    return min(growth * per_byte, excess(size * per_byte, paid)) if growth > 0 else 0


class DepositPricing:
    """Since 2024: IO gas by the page or byte, and refundable deposits by the slot and byte."""

    table_access = 0

    def __init__(self, schedule: Schedule) -> None:
        self._slot_read = schedule["txn.storage_io_per_state_slot_read"]
        self._page_read = schedule["txn.storage_io_per_state_byte_read"] * PAGE
        self._slot_write = schedule["txn.storage_io_per_state_slot_write"]
        self._byte_write = schedule["txn.storage_io_per_state_byte_write"]
        self._event_byte = schedule["txn.storage_io_per_event_byte_write"]
        self._transaction_byte = schedule["txn.storage_io_per_transaction_byte_write"]
        self._slot_fee = schedule["txn.storage_fee_per_state_slot"]
        self._byte_fee = schedule["txn.storage_fee_per_state_byte"]
        self.read = self.table_read = functools.lru_cache(1024)(self._read)

    def _read(self, size: int) -> int:
        return self._slot_read + self._page_read * -(-size // PAGE)

    def write(
        self, key_size: int, old: int, new: int, deposit: Deposit | None, time: int
    ) -> tuple[int, int, int, Deposit | None]:
        """IO gas, fee, refund and the deposit afterwards, for an item of size `old`, then `new`."""
        if new == ABSENT:
            gas = self._slot_write + self._byte_write * key_size
            return gas, 0, deposit.slot + deposit.bytes if deposit else 0, deposit
        deposit = deposit or NO_DEPOSIT  # An item older than deposits gets an empty one.
        if old >= new:
            return self._slot_write + self._byte_write * (key_size + new), 0, 0, deposit
        size = key_size + new
        gas = self._slot_write + self._byte_write * size
        if old == ABSENT:
            deposit = Deposit(self._slot_fee, self._byte_fee * size, time)
            return gas, deposit.slot + deposit.bytes, 0, deposit
        if fee := growth_deposit(new - old, size, deposit.bytes, self._byte_fee):
            return gas, fee, 0, deposit._replace(bytes=deposit.bytes + fee)
        return gas, 0, 0, deposit

    def history(self, transaction_size: int, event_size: int) -> tuple[int, int, int]:
        """IO gas for the transaction, IO gas for its events, and the fee for keeping both."""
        return transaction_size * self._transaction_byte, event_size * self._event_byte, 0

    def new_account_fee(self) -> int:
        """What a sender with no account must be able to pay: a slot of 300 bytes."""
        return self._slot_fee + 300 * self._byte_fee


class PerItemPricing:
    """Until 2023: gas by the item and byte at prices kept on chain. Version 7 added fees."""

    def __init__(self, schedule: Schedule, prices: StorageGas, each_access: bool) -> None:
        self._schedule = schedule
        self._prices = prices
        self._quota = schedule["txn.free_write_bytes_quota"]
        self._slot_fee = schedule["txn.storage_fee_per_state_slot_create"]
        self._byte_fee = schedule["txn.storage_fee_per_excess_state_byte"]
        self.table_access = prices.per_item_read if each_access else 0

    def read(self, size: int) -> int:
        return self._prices.per_item_read + self._prices.per_byte_read * size

    def table_read(self, size: int) -> int:
        return self.read(size) - self.table_access

    def write(
        self, key_size: int, old: int, new: int, deposit: Deposit | None, time: int
    ) -> tuple[int, int, int, Deposit | None]:
        if new == ABSENT:
            return 0, 0, 0, None
        prices, size = self._prices, excess(key_size + new, self._quota)
        if old == ABSENT:
            gas = prices.per_item_create + prices.per_byte_create * size
            return gas, self._slot_fee + self._byte_fee * size, 0, None
        return prices.per_item_write + prices.per_byte_write * size, self._byte_fee * size, 0, None

    def history(self, transaction_size: int, event_size: int) -> tuple[int, int, int]:
        schedule = self._schedule
        events = excess(event_size, schedule["txn.free_event_bytes_quota"])
        large = excess(transaction_size, schedule["txn.large_transaction_cutoff"])
        fee = events * schedule["txn.storage_fee_per_event_byte"]
        return 0, 0, fee + large * schedule["txn.storage_fee_per_transaction_byte"]

    def new_account_fee(self) -> int:
        return self._slot_fee


Pricing = DepositPricing | PerItemPricing
