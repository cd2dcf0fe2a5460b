"""Follows a node's state from version to version, asking for as little as it can."""

import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor

from move_emu.chain.remote import NodeError
from move_emu.formats.node_bcs import Change
from move_emu.formats.package_metadata import REGISTRY
from move_emu.move.address import Address
from move_emu.remote.client import queries
from move_emu.remote.client.archive import Archive
from move_emu.remote.client.queries import Query, Read
from move_emu.remote.forks import modules
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.state import State

THREADS = 8
"""The most requests that are in flight at once."""
_MOST_ITEMS = 200_000
"""Past this many, what is known is dropped, so that a long range needs no more memory."""

Items = Mapping[StateKey, Stored | None]


class Timeline:
    """The state just after `version`, for the `states` that have `item` behind their source."""

    fetch: Callable[[Read, StateKey], Stored | None]
    """Reads anything but a module. It is set once it is known how the node gives items."""

    def __init__(self, archive: Archive, version: int) -> None:
        self._archive = archive
        self.version = version
        self.horizon = version
        """The last version that it is expected to move to."""
        self.modules = modules.Modules(
            self.read, lambda query: archive.node.read(query, self.version), lambda: archive.history
        )
        self.states: list[State] = []
        self.is_derived = False
        """Whether anything that it knows comes from a write set."""
        self._known: dict[StateKey, Stored | None] = {}
        self._served: set[StateKey] = set()
        self._news: dict[StateKey, None] = {}
        self._later_stamps: dict[tuple[Address, int], str] = {}

    def read(self, query: Query) -> bytes | None:
        return self._archive.read(query, self.version)

    def item(self, key: StateKey) -> Stored | None:
        if key not in self._known:
            is_code = key.kind == "module"
            self._known[key] = self.modules.get(key) if is_code else self.fetch(self.read, key)
        self._served.add(key)
        self._news[key] = None
        return self._known[key]

    def take_news(self, written: Iterable[StateKey]) -> Items:
        """Each item that was first read, or was changed, since the last call.

        The next call also has those that are `written` now, as the node has them by then.
        """
        news = {key: self._known[key] for key in self._news if key in self._known}
        self._news = dict.fromkeys(written)
        return news

    def move_to(self, version: int) -> None:
        """Drop all that has run here, and read the node's state at `version` from now on."""
        if version != self.version:
            steady = self.version < version <= self.horizon
            stamps = self.modules.stamps.items()
            self.modules.stamps = {a: s for a, s in stamps if steady and s and s == self._later(a)}
        self.version, self.is_derived = version, False
        self._known, self._served, self._news = {}, set(), {}
        for state in self.states:
            state.forget()

    def _later(self, address: Address) -> str:
        """Each publication counts up in a registry, so one that is the same later never changed."""
        place = address, self.horizon
        if place not in self._later_stamps:
            query = queries.resource(address, REGISTRY)
            self._later_stamps[place] = modules.stamp_of(self._archive.read(query, self.horizon))
        return self._later_stamps[place]

    def put(self, changed: Items, held: Iterable[StateKey] = ()) -> None:
        """Say what these items are now. The states may have made a place for those `held`."""
        self._known |= changed
        self._served.update(held)
        for key in changed:
            for state in self.states if key in self._served else ():
                assert state.source
                state.put(key, state.source(key))

    def advance(self, changed: Items, held: Iterable[StateKey] = ()) -> None:
        """Go on to the next version, given all that its transaction changed."""
        stamps = self.modules.stamps
        for key, stored in changed.items():
            if key.name == REGISTRY:
                stamps[key.owner] = modules.stamp_of(stored.value if stored else None)
        for key, stored in changed.items():
            if key.kind == "module" and StateKey("resource", key.owner, REGISTRY) in changed:
                self.modules.keep(stamps[key.owner], key, stored)
        self.version, self.is_derived = self.version + 1, True
        for state in self.states:
            state.new_tables.clear()  # They are the node's now.
        self.put(changed, held)
        if len(self._known) > _MOST_ITEMS:
            self.move_to(self.version)

    def prefetch(self, write_sets: Iterable[tuple[bool, Iterable[Change]]]) -> None:
        """Learn from the write sets of the next versions, each with whether it will be run.

        An item stays as it is now until it is first written. If that creates it, it is absent.
        Otherwise it is sure to be read, and is fetched at once, together with the others.
        """
        seen, wanted = set(self._known), []
        for version, (is_run, changes) in enumerate(write_sets, self.version):
            for key, op, *_ in changes:
                if key not in seen and op == "create":
                    self._known[key] = None
                elif key not in seen and is_run and key.kind != "module":
                    wanted.append((key, version))
                seen.add(key)
        refused = threading.Event()

        def fetch(key: StateKey, version: int) -> None:
            """What is refused is left for `item`, which waits as the node asks."""
            try:
                if not refused.is_set():
                    stored = self.fetch(lambda q: self._archive.read(q, version, False), key)
                    self._known[key] = stored
            except NodeError:
                refused.set()

        with ThreadPoolExecutor(THREADS) as pool:
            try:
                list(pool.map(lambda task: fetch(*task), wanted))
            finally:
                refused.set()
