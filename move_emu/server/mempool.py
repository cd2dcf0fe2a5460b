"""Transactions that wait for an earlier sequence number of their sender."""

from collections.abc import Iterable, Iterator

from move_emu.move.address import Address
from move_emu.server.errors import ApiError
from move_emu.vm.transaction import Transaction

CAPACITY = 10_000


def _check_update(old: Transaction, new: Transaction) -> None:
    """As on a node, only the gas price may change, and only upward."""
    if old.payload != new.payload:
        difference = "a different payload"
    elif old.expiration != new.expiration:
        difference = "a different expiration timestamp"
    elif old.max_gas_amount != new.max_gas_amount:
        difference = "a different max gas amount"
    elif old.gas_unit_price > new.gas_unit_price:
        difference = "a higher gas price"
    else:
        return
    message = f"Transaction already in mempool with {difference}"
    raise ApiError(400, "invalid_transaction_update", message)


class Mempool:
    def __init__(self, transactions: Iterable[Transaction] = ()) -> None:
        self._by_place: dict[tuple[Address, int], Transaction] = {}
        self._by_hash: dict[bytes, Transaction] = {}
        self._expiry: float = float("inf")
        """Nothing expires before this second."""
        for transaction in transactions:
            self.add(transaction)

    def __iter__(self) -> Iterator[Transaction]:
        return iter(self._by_place.values())

    def find(self, digest: bytes) -> Transaction | None:
        return self._by_hash.get(digest)

    def add(self, transaction: Transaction) -> None:
        place = transaction.sender, transaction.sequence_number
        if old := self._by_place.get(place):
            _check_update(old, transaction)
            self.take(*place)
        if len(self._by_place) >= CAPACITY:
            raise ApiError(507, "mempool_is_full", f"Mempool is full. Capacity: {CAPACITY}")
        self._by_place[place] = self._by_hash[transaction.hash()] = transaction
        self._expiry = min(self._expiry, transaction.expiration)

    def take(self, sender: Address, sequence_number: int) -> Transaction | None:
        transaction = self._by_place.pop((sender, sequence_number), None)
        if transaction:
            del self._by_hash[transaction.hash()]
        return transaction

    def expire(self, seconds: int) -> list[Transaction]:
        """Remove and return those that have expired by this time."""
        if seconds < self._expiry:
            return []
        expired = [transaction for transaction in self if transaction.expiration <= seconds]
        for transaction in expired:
            self.take(transaction.sender, transaction.sequence_number)
        self._expiry = min((each.expiration for each in self), default=float("inf"))
        return expired
