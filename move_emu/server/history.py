"""Every value that each stored item has had, so that any version can be read."""

import bisect
import operator
from collections import defaultdict

from move_emu.chain import Chain
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.server.errors import ApiError
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import CLOCK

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
            for slot in chain.state.slots.values():
                self._first[slot.key] = None
        for key, stored in chain.state.items():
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
                raise ApiError(503, "internal_error", f"The forked node failed: {error}") from None
            self._index(key)
        return self._first.get(key)

    def get(self, key: StateKey, version: int) -> Stored | None:
        if key == CLOCK and version == self._chain.version:
            return self._chain.state.get(key)  # It moves on between transactions.
        values = self._later.get(key, ())
        count = bisect.bisect_right(values, version, key=_VERSION)
        return values[count - 1][1] if count else self._original(key)

    def keys(self, account: Address) -> set[StateKey]:
        """The resources and groups that an account has ever had."""
        return self._by_account.get(account, set())

    def put(self, key: StateKey, version: int, stored: Stored | None) -> None:
        if key not in self._later:
            self._later[key] = []
            self._index(key)
        self._later[key].append((version, stored))
        self._log.append((version, key))

    def catch_up(self) -> None:
        """Follow the chain through a revert, or changes made outside transactions.

        Those become part of the latest version. This reads the whole state, so it is kept rare.
        """
        state, version = self._chain.state, self._chain.version
        while self._log and self._log[-1][0] > version:
            self._later[self._log.pop()[1]].pop()
        for key in [slot.key for slot in state.slots.values() if not slot.group]:
            if (stored := state.get(key)) != self.get(key, version):
                self.put(key, version, stored)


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
        """Nothing may be committed to it, though its time may be set."""
        self._version = self._chain.version = version
        for key, held in list(self._held.items()):
            if (stored := self._fetch(key)) is not held or key == CLOCK:
                self._chain.state.put(key, stored)
        return self._chain
