"""A node's past, kept on disk. What one chain answered is never used for another."""

import hashlib
import json
import secrets
from collections.abc import Callable

from move_emu.remote.client.database import Database
from move_emu.remote.client.node import Json, Ledger, Node, proof_of
from move_emu.remote.client.queries import Query
from move_emu.remote.client.refusals import Pruned


def _witness(found: Json | None) -> str:
    """Stands for the history up to a transaction: its proof, or failing that all that it did."""
    text = json.dumps(found, sort_keys=True)
    return proof_of(found) or (hashlib.sha256(text.encode()).hexdigest() if found else "")


def identify(node: Node, ledger: Ledger, version: int, found: Json | None) -> str:
    """A name for the node's history, at least up to `version`, where it has `found`.

    The name stays the same for as long as the node has the latest transaction that we saw there.
    It is empty if there is no transaction to go by.
    """
    if not (witness := _witness(found)):
        return ""
    run, url = Database().run, hashlib.sha256(node.endpoint.url.encode()).hexdigest()
    latest = f"{version:020}", witness  # SQLite's numbers stop short of a u64.
    statement = "SELECT name, chain, version, witness FROM histories WHERE node = ?"
    for name, chain_id, text, seen in run(statement, url):
        at = int(text)
        if chain_id == ledger.chain_id and seen == (
            witness if at == version else _witness_at(node, ledger, at)
        ):
            statement = (
                "UPDATE histories SET version = ?, witness = ? WHERE name = ? AND version < ?"
            )
            run(statement, *latest, name, latest[0])
            return str(name)
        run("DELETE FROM reads WHERE witness = ?", name)
    name = secrets.token_hex(16)
    run("REPLACE INTO histories VALUES (?, ?, ?, ?, ?)", url, name, ledger.chain_id, *latest)
    return name


def _witness_at(node: Node, ledger: Ledger, version: int) -> str:
    try:
        held = ledger.oldest <= version <= ledger.version
        return _witness(node.by_version(version)) if held else ""
    except Pruned:
        return ""


class Archive:
    """`history` is a name from `identify`. Without one, nothing is kept."""

    def __init__(self, node: Node, history: str) -> None:
        self.node = node
        self.history = history
        self._database = Database()

    def recall(self, version: int, name: str) -> list[bytes | None]:
        """The one answer that was kept under `name`, or none."""
        statement = "SELECT body FROM reads WHERE witness = ? AND version = ? AND query = ?"
        return [body for (body,) in self._database.run(statement, self.history, str(version), name)]

    def keep(self, version: int, name: str, body: bytes | None) -> None:
        if self.history:
            place = self.history, str(version), name
            self._database.run("REPLACE INTO reads VALUES (?, ?, ?, ?)", *place, body)

    def once(self, version: int, name: str, fetch: Callable[[], bytes | None]) -> bytes | None:
        for body in self.recall(version, name):
            return body
        self.keep(version, name, body := fetch())
        return body

    def read(self, query: Query, version: int, patient: bool = True) -> bytes | None:
        return self.once(version, query.name, lambda: self.node.read(query, version, patient))
