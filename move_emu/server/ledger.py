"""The committed transactions of a chain, indexed as the API looks them up."""

import functools
from collections import defaultdict
from collections.abc import Iterator

import attrs

from move_emu.chain import Chain
from move_emu.move.address import Address
from move_emu.server.history import History, Past
from move_emu.vm.events import Event
from move_emu.vm.keys import Stored
from move_emu.vm.machine import CLOCK
from move_emu.vm.receipt import NoTrace, Receipt


def _handles(receipt: Receipt) -> Iterator[tuple[tuple[Address, int], Event]]:
    for event in receipt.events:
        if event.has_handle:
            yield (event.account, event.creation_number), event


class Ledger:
    def __init__(self, chain: Chain) -> None:
        self.chain = chain
        self.oldest = chain.version
        """The version that the chain came with. We have its state, but not its transaction."""
        self.history = History(chain)
        self.receipts: list[Receipt] = []
        """Without their traces, which are most of their size: see `rerun`."""
        self.by_hash: dict[bytes, Receipt] = {}
        self.by_sender: defaultdict[Address, list[Receipt]] = defaultdict(list)
        self.events: defaultdict[tuple[Address, int], list[tuple[int, Event]]] = defaultdict(list)
        """Each with its version, by account and creation number."""

    @property
    def version(self) -> int:
        return self.oldest + len(self.receipts)

    def at(self, version: int) -> Receipt | None:
        known = self.oldest < version <= self.version
        return self.receipts[version - self.oldest - 1] if known else None

    def append(self, receipt: Receipt) -> None:
        """Take in the transaction that the chain has just committed."""
        version, transaction = receipt.version, receipt.transaction
        self.history.put(CLOCK, version, self.chain.state.get(CLOCK))
        for write in receipt.writes:
            stored = None if write.value is None else Stored(write.value, write.deposit)
            self.history.put(write.key, version, stored)
        kept = attrs.evolve(receipt, trace=NoTrace())
        self.receipts.append(kept)
        self.by_hash[transaction.hash()] = kept
        self.by_sender[transaction.sender].append(kept)
        for handle, event in _handles(receipt):
            self.events[handle].append((version, event))

    def catch_up(self) -> None:
        """Call it when the chain was reverted, or changed outside a transaction."""
        while self.version > self.chain.version:
            receipt = self.receipts.pop()
            del self.by_hash[receipt.transaction.hash()]
            self.by_sender[receipt.transaction.sender].pop()
            for handle, _ in _handles(receipt):
                self.events[handle].pop()
        self.history.catch_up()

    @functools.cached_property
    def _past(self) -> Past:
        return Past(self.chain, self.history)

    def chain_at(self, version: int) -> Chain:
        """For views and simulations, until the next call."""
        return self.chain if version == self.version else self._past.at(version)

    def rerun(self, receipt: Receipt) -> Receipt:
        """The whole receipt of a committed transaction, from the state that it first ran on."""
        chain = self.chain_at(receipt.version - 1)
        chain.time = receipt.time
        return chain.execute(receipt.transaction, commit=False)
