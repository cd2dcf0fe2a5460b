"""The committed transactions of a chain, indexed as the API looks them up."""

import bisect
import functools
from collections import defaultdict
from collections.abc import Iterator

import attrs

from move_emu.chain import Chain
from move_emu.chain.blocks import BLOCKS, number_in, set_height
from move_emu.formats.system_transactions import SystemTransaction
from move_emu.move.address import Address
from move_emu.server import errors
from move_emu.server.history import History, Past
from move_emu.vm.events import Event
from move_emu.vm.keys import Stored
from move_emu.vm.machine import CLOCK
from move_emu.vm.receipt import NoTrace, Receipt, Write


@attrs.frozen
class Checkpoint:
    """A version with no user's transaction: the first, or changes that were made by fiat."""

    version: int
    time: int
    writes: list[Write]

    @property
    def transaction(self) -> SystemTransaction:
        return SystemTransaction.checkpoint(self.version.to_bytes(32))


Entry = Receipt | Checkpoint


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
        first = Checkpoint(chain.version, chain.time, [])
        self.entries: list[Entry] = [first]
        """One for each version. Traces, which are most of a receipt, are left out: see `rerun`."""
        self._scenes = [chain.state.scene]
        """One for each version too, as a scenario may replace a function for only a while."""
        self.by_hash: dict[bytes, Entry] = {first.transaction.hash(): first}
        self.by_sender: defaultdict[Address, list[Receipt]] = defaultdict(list)
        self.events: defaultdict[tuple[Address, int], list[tuple[int, Event]]] = defaultdict(list)
        """Each with its version, by account and creation number."""

    @property
    def version(self) -> int:
        return self.entries[-1].version

    def at(self, version: int) -> Entry:
        self.check_holds(version)
        return self.entries[version - self.oldest]

    def check_holds(self, version: int) -> None:
        if version > self.version:
            raise errors.too_new(version)
        if version < self.oldest:
            raise errors.pruned(version)

    def _height_in_move(self, version: int) -> int:
        return number_in(self.history.get(BLOCKS, version))

    def height(self, version: int) -> int:
        """Of the block that holds a version. Until a user makes a block, each is one of its own."""
        if not self.chain.state.scene.has_blocks:
            return version
        if height := self._height_in_move(version):
            return height
        # Move had counted no block yet. It either took up the count of versions, or began from 0.
        versions = range(self.oldest, self.version + 1)
        place = bisect.bisect_right(versions, 0, hi=len(versions) - 1, key=self._height_in_move)
        return version if self._height_in_move(versions[place]) >= versions[place] else 0

    def block(self, height: int) -> list[Entry]:
        """Empty for one that was skipped."""

        def key(entry: Entry) -> int:
            return self.height(entry.version)

        start = bisect.bisect_left(self.entries, height, key=key)
        return self.entries[start : bisect.bisect_right(self.entries, height, start, key=key)]

    def _add(self, entry: Entry) -> None:
        state = self.chain.state
        for key in (CLOCK, BLOCKS) if state.scene.has_blocks else (CLOCK,):
            self.history.put(key, entry.version, state.get(key))
        for write in entry.writes:
            stored = None if write.value is None else Stored(write.value, write.deposit)
            self.history.put(write.key, entry.version, stored)
        self.entries.append(entry)
        self._scenes.append(state.scene)
        self.by_hash[entry.transaction.hash()] = entry

    def append(self, receipt: Receipt) -> None:
        """Take in the transaction that the chain has just committed."""
        kept = attrs.evolve(receipt, trace=NoTrace())
        self._add(kept)
        self.by_sender[receipt.transaction.sender].append(kept)
        for handle, event in _handles(receipt):
            self.events[handle].append((receipt.version, event))

    def catch_up(self) -> None:
        """Call it when the chain was reverted, or changed outside a transaction.

        Such a change gets a version of its own, as a committed one must never change.
        """
        chain = self.chain
        while self.version > chain.version:
            entry = self.entries.pop()
            self._scenes.pop()
            del self.by_hash[entry.transaction.hash()]
            if isinstance(entry, Receipt):
                self.by_sender[entry.transaction.sender].pop()
                for handle, _ in _handles(entry):
                    self.events[handle].pop()
        self.history.rewind(chain.version)
        if writes := self.history.unrecorded():
            chain.version += 1
            self._add(Checkpoint(chain.version, chain.time, writes))

    @functools.cached_property
    def _past(self) -> Past:
        return Past(self.chain, self.history)

    def _before(self, state_at: int, scene_at: int) -> Chain:
        chain = self._past.at(state_at)
        chain.state.scene = self._scenes[scene_at - self.oldest]
        return chain

    def chain_at(self, version: int) -> Chain:
        """For views and simulations, until the next call."""
        is_now = version == self.version and self.chain.time == self.entries[-1].time
        return self.chain if is_now else self._before(version, version)

    def rerun(self, receipt: Receipt) -> Receipt:
        """The whole receipt of a committed transaction, from the state that it first ran on."""
        chain = self._before(receipt.version - 1, receipt.version)
        chain.time = receipt.time
        if self.chain.state.scene.has_blocks:
            set_height(chain.state, self._height_in_move(receipt.version))
        with chain.debug.muted():
            return chain.execute(receipt.transaction, commit=False)
