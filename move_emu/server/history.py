"""Every value that each stored item has had, so that any version can be read."""

import bisect
import operator
from collections import defaultdict
from typing import Literal

from move_emu.chain import Chain
from move_emu.chain.blocks import BLOCKS
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.server import errors
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import CLOCK
from move_emu.vm.receipt import Write

_VERSION = operator.itemgetter(0)


class History:
    """It holds the first state once, and after that only what changes."""

    def __init__(self, chain: Chain) -> None:
        self._chain = chain
        self._first: dict[StateKey, Stored | None] = {}
        self._later: dict[StateKey, list[tuple[int, Stored | None]]] = {}
        self._log: list[tuple[int, StateKey]] = []
        self._by_account: defaultdict[Address, set[StateKey]] = defaultdict(set)
        self._source = chain.state.source
        if self._source:
            chain.state.source = self._original
        for key, stored in chain.state.known():
            self._first[key] = stored
            self._index(key)

    def _index(self, key: StateKey) -> None:
        if key.kind != "table":
            self._by_account[key.owner].add(key)

    def _original(self, key: StateKey) -> Stored | None:
        if self._source and key not in self._first:
            try:
                self._first[key] = self._source(key)
            except InputError as error:
                raise errors.upstream(error) from None
            self._index(key)
        return self._first.get(key)

    def get(self, key: StateKey, version: int) -> Stored | None:
        values = self._later.get(key, ())
        count = bisect.bisect_right(values, version, key=_VERSION)
        return values[count - 1][1] if count else self._original(key)

    def keys(self, account: Address) -> set[StateKey]:
        """The resources, groups and modules that an account has ever had."""
        return self._by_account.get(account, set())

    def put(self, key: StateKey, version: int, stored: Stored | None) -> None:
        if key not in self._later:
            self._later[key] = []
            self._index(key)
        self._later[key].append((version, stored))
        self._log.append((version, key))

    def rewind(self, version: int) -> None:
        while self._log and self._log[-1][0] > version:
            self._later[self._log.pop()[1]].pop()

    def unrecorded(self) -> list[Write]:
        """What the chain has changed outside transactions, but for its clock.

        This reads the whole state, so it is kept rare.
        """
        state, writes = self._chain.state, []
        for key in [slot.key for slot in state.slots.values() if not slot.group]:
            old, new = self.get(key, self._chain.version), state.get(key)
            if key != CLOCK and old != new and (latest := new or old):
                op: Literal["create", "modify", "delete"] = (
                    "modify" if old and new else "create" if new else "delete"
                )
                writes.append(Write(key, op, new.value if new else None, latest.deposit))
        return sorted(writes, key=lambda write: write.key.order())


class Past:
    """A second chain that can be moved to any version, to run views and transactions there."""

    def __init__(self, chain: Chain, history: History) -> None:
        self._history = history
        self._version = chain.version
        self._held: dict[StateKey, Stored | None] = {}
        self._chain = chain.with_source(self._fetch)

    def _fetch(self, key: StateKey) -> Stored | None:
        stored = self._held[key] = self._history.get(key, self._version)
        return stored

    def at(self, version: int) -> Chain:
        """Nothing may be committed to it, though its time and height may be set."""
        self._version = self._chain.version = version
        for key, held in list(self._held.items()):
            if (stored := self._fetch(key)) is not held or key in (CLOCK, BLOCKS):
                self._chain.state.put(key, stored)
        return self._chain
