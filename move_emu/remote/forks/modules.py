"""Reads modules from a node, and keeps each by its digest.

Publishing always changes the `PackageRegistry` at the modules' address. So a digest of that, the
address's *stamp*, shows whether the modules that were fetched at another version still hold.
"""

import hashlib
from collections.abc import Callable

from move_emu.formats import state_bcs
from move_emu.formats.package_metadata import REGISTRY
from move_emu.gas.pricing import Deposit
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.remote.client import queries
from move_emu.remote.client.cache import Cache
from move_emu.remote.client.queries import Read
from move_emu.vm.keys import StateKey, Stored


def stamp_of(registry: bytes | None) -> str:
    """Stands for all the code at an address. Empty where there is no registry to go by."""
    return hashlib.sha256(registry).hexdigest() if registry else ""


def listed(read: Read, address: Address) -> dict[str, bytes]:
    """Every module at an address, by name."""
    found = {}
    for page in map(bcs.Reader, queries.pages(read(queries.listing(address, "modules")))):
        for _ in range(page.length()):
            name = page.text().rpartition("::")[2]
            found[name] = page.blob()
    return found


class Modules:
    """Those at one version. To move it to another, correct `stamps`.

    `history` gives the chain's name: see `archive.name_history`.
    """

    def __init__(self, read: Read, read_uncached: Read, history: Callable[[], str]) -> None:
        self._read, self._read_uncached, self._history = read, read_uncached, history
        self._cache = Cache()
        self._held: dict[tuple[str, StateKey], Stored | None] = {}
        self._has_raw_state: bool | None = None
        self.stamps: dict[Address, str] = {}

    def get(self, key: StateKey) -> Stored | None:
        if key.owner not in self.stamps:
            self.stamps[key.owner] = stamp_of(self._read(queries.resource(key.owner, REGISTRY)))
        if not (stamp := self.stamps[key.owner]):
            return self._fetch(self._read, key)
        if (stamp, key) not in self._held:
            self._held[stamp, key] = self._through_cache(stamp, key)
        return self._held[stamp, key]

    def _through_cache(self, stamp: str, key: StateKey) -> Stored | None:
        if not self._history():
            return self._fetch(self._read, key)
        match (self._cache / "modules" / self._history() / stamp).get_json(str(key)):
            case []:
                return None
            case [digest, deposit] if code := (self._cache / "bytecode").get(digest):
                return Stored(code.body or b"", deposit and Deposit(*deposit))
        self.keep(stamp, key, stored := self._fetch(self._read_uncached, key))
        return stored

    def keep(self, stamp: str, key: StateKey, stored: Stored | None) -> None:
        """Note what a module is under this stamp."""
        self._held[stamp, key] = stored
        if not (stamp and (history := self._history())):
            return
        listing: list[object] = []  # Empty for a module that does not exist.
        if stored:
            digest = hashlib.sha3_256(stored.value).hexdigest()
            (self._cache / "bytecode").put(digest, stored.value)
            listing = [digest, stored.deposit]
        (self._cache / "modules" / history / stamp).put_json(str(key), listing)

    def _fetch(self, read: Read, key: StateKey) -> Stored | None:
        if self._has_raw_state is None:
            self._has_raw_state = queries.has_raw_state(self._read)
        if self._has_raw_state:
            body = read(queries.raw_value(key))
            return None if body is None else state_bcs.decode_stored(body)
        body = read(queries.module(key.owner, str(key.name)))
        return Stored(body) if body else None
