"""A node's past, kept on disk. What one chain answered is never used for another.

A testnet that is reset keeps its URL and its chain ID. So a chain is told by a *witness*: the
latest transaction that we saw on it, which no other chain has at that version.
"""

import hashlib
import json
import secrets
from collections.abc import Callable
from typing import NamedTuple

from move_emu.remote.client.cache import Cache, Kept
from move_emu.remote.client.node import Json, Ledger, Node, proof_of
from move_emu.remote.client.queries import Query
from move_emu.remote.client.refusals import Pruned


class _History(NamedTuple):
    name: str
    chain_id: int
    version: int
    witness: str
    time: int
    """The node's, when it had that version."""


def _cache_of(node: Node) -> Cache:
    """Under a digest of its URL, which may hold a key."""
    return Cache() / "nodes" / hashlib.sha256(node.endpoint.url.encode()).hexdigest()


def forks_of(node: Node) -> Cache:
    """Where forks keep what they read. It is cleared once the node is seen to have been reset."""
    return _cache_of(node) / "forks"


def _witness(found: Json | None) -> str:
    """Stands for the history up to a transaction: its proof, or failing that all that it did."""
    text = json.dumps(found, sort_keys=True)
    return proof_of(found) or (hashlib.sha256(text.encode()).hexdigest() if found else "")


def _witness_at(node: Node, ledger: Ledger, version: int) -> str:
    try:
        held = ledger.oldest <= version <= ledger.version
        return _witness(node.by_version(version)) if held else ""
    except Pruned:
        return ""


def _last_seen(node: Node) -> _History | None:
    fields = _cache_of(node).get_json("history")
    return _History(*fields) if fields else None


def _disproves(ledger: Ledger, witness: str, seen: _History) -> bool:
    """`witness` is the node's at the version of `seen`. Empty, it proves nothing."""
    # A node that merely lags has an earlier time as well.
    began_again = ledger.version < seen.version and ledger.time > seen.time
    return began_again or ledger.chain_id != seen.chain_id or witness not in ("", seen.witness)


def forget_if_reset(node: Node, ledger: Ledger) -> bool:
    """Whether the node is sure to have another chain than it had. Its cache is then dropped."""
    seen = _last_seen(node)
    if not (seen and _disproves(ledger, _witness_at(node, ledger, seen.version), seen)):
        return False
    _cache_of(node).clear()
    return True


def name_history(node: Node, ledger: Ledger, version: int, found: Json | None) -> str:
    """A name for the node's history, at least up to `version`, where it has `found`.

    The name stays the same for as long as the node has the latest transaction that we saw there.
    It is empty if there is no transaction to go by.
    """
    if not (witness := _witness(found)):
        return ""
    cache, name = _cache_of(node), secrets.token_hex(16)
    if seen := _last_seen(node):
        now = witness if seen.version == version else _witness_at(node, ledger, seen.version)
        if _disproves(ledger, now, seen):
            cache.clear()
        elif now != seen.witness:  # It may be the same chain, but it cannot show that.
            (cache / "reads").clear()
        elif version <= seen.version:
            return seen.name
        else:
            name = seen.name
    cache.put_json("history", _History(name, ledger.chain_id, version, witness, ledger.time))
    return name


class Archive:
    """`history` is a name from `name_history`. Without one, nothing is kept."""

    def __init__(self, node: Node, history: str) -> None:
        self.node = node
        self.history = history
        self._reads = _cache_of(node) / "reads" / history

    def recall(self, version: int, name: str) -> Kept | None:
        return (self._reads / version).get(name)

    def keep(self, version: int, name: str, body: bytes | None) -> None:
        if self.history:
            (self._reads / version).put(name, body)

    def once(self, version: int, name: str, fetch: Callable[[], bytes | None]) -> bytes | None:
        return (self._reads / version).once(name, fetch) if self.history else fetch()

    def read(self, query: Query, version: int, patient: bool = True) -> bytes | None:
        return self.once(version, query.name, lambda: self.node.read(query, version, patient))
