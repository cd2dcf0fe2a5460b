"""Keeps a fork's answers on disk, and never mixes those of two chains."""

import functools
import hashlib
import json

from move_emu.errors import InputError
from move_emu.remote.client import archive
from move_emu.remote.client.database import Database
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.client.node import Ledger, Node, proof_of
from move_emu.remote.client.queries import Query


class CachedState:
    """The state at one version. If that is given, the node is left alone until it is needed."""

    def __init__(self, endpoint: Endpoint, version: int | None) -> None:
        self._endpoint = endpoint
        self._name = hashlib.sha256(endpoint.url.encode()).hexdigest()
        self._database = Database()
        self._used: dict[Query, bytes | None] = {}
        self._connected = False
        ledger = None
        if version is None:
            ledger = self._latest()
            version = ledger.version
        self.version = version
        self.latest_time = ledger.time if ledger else 0
        """The node's time, if `version` is its latest by default."""
        self._id, self._chain_id, self._proof = self._entry()
        rows = self._database.run("SELECT history FROM fork_histories WHERE fork = ?", self._id)
        self.history: str = rows[0][0] if rows else ""
        """See `archive.identify`. The chain's modules are kept under it, for every version."""
        if ledger:
            self._connect(ledger)

    @functools.cached_property
    def _node(self) -> Node:
        return Node(self._endpoint)

    @property
    def requests(self) -> int:
        return self._node.requests

    def identity(self) -> tuple[int, str]:
        """The chain's ID, and a hash of its history if the node keeps one."""
        if self._chain_id is None:
            self._connect(self._node.ledger())
        assert self._chain_id is not None
        return self._chain_id, self._proof

    def _latest(self) -> Ledger:
        try:
            return self._node.ledger()
        except InputError as error:
            statement = "SELECT version FROM forks WHERE node = ? ORDER BY id DESC LIMIT 1"
            for (version,) in self._database.run(statement, self._name):
                error.args = (f"{error} A fork at version {version} can run from the cache.",)
            raise

    def _entry(self) -> tuple[int | None, int | None, str]:
        statement = "SELECT id, chain, proof FROM forks WHERE node = ? AND version = ?"
        rows = self._database.run(statement, self._name, str(self.version))
        return rows[0] if rows else (None, None, "")

    def read(self, query: Query) -> bytes | None:
        name = query.name
        statement = "SELECT body FROM answers WHERE fork = ? AND query = ?"
        body: bytes | None
        if rows := self._database.run(statement, self._id, name):
            body = rows[0][0]
        else:
            body = self.ask(query)
            statement = "INSERT OR REPLACE INTO answers SELECT id, ?, ? FROM forks WHERE id = ?"
            self._database.run(statement, name, body, self._id)
        if not self._connected:
            self._used[query] = body
        return body

    def ask(self, query: Query) -> bytes | None:
        """Past the cache."""
        if not self._connected:
            self._connect(self._node.ledger())
        return self._node.read(query, self.version)

    def _connect(self, ledger: Ledger) -> None:
        """Drop what is cached unless it is of the chain that the node serves now."""
        node, run = self._node, self._database.run
        node.ledger_holding(self.version, ledger=ledger)
        proof = proof_of(found := node.by_version(self.version))
        same = (self._chain_id, self._proof) == (ledger.chain_id, proof)
        if not (same and (proof or self._still_true(self._answers()))):
            run("DELETE FROM forks WHERE id = ?", self._id)
            run("DELETE FROM answers WHERE fork = ?", self._id)
            if not self._still_true(self._used):
                raise node.error(
                    f"no longer has the state that was cached for version {self.version}. "
                    "That is now forgotten: run again."
                )
            fields = self._name, ledger.chain_id, str(self.version), proof
            run("INSERT OR IGNORE INTO forks VALUES (NULL, ?, ?, ?, ?)", *fields)
            self._id, self._chain_id, self._proof = self._entry()[0], ledger.chain_id, proof
            for query, body in self._used.items():
                run("INSERT OR IGNORE INTO answers VALUES (?, ?, ?)", self._id, query.name, body)
        self.history = archive.identify(node, ledger, self.version, found)
        if self._id is not None:
            run("REPLACE INTO fork_histories VALUES (?, ?)", self._id, self.history)
        self._connected = True

    def _answers(self) -> dict[Query, bytes | None]:
        rows = self._database.run("SELECT query, body FROM answers WHERE fork = ?", self._id)
        return {Query(*json.loads(query)): body for query, body in rows}

    def _still_true(self, answers: dict[Query, bytes | None]) -> bool:
        return all(self._node.read(query, self.version) == body for query, body in answers.items())
