"""Keeps a fork's answers on disk, and never mixes those of two chains."""

import json
from typing import NamedTuple

from move_emu.chain.remote import Bookmark, NodeError
from move_emu.errors import InputError
from move_emu.remote.client import archive
from move_emu.remote.client.cache import Cache, Kept
from move_emu.remote.client.endpoints import Endpoint, presets
from move_emu.remote.client.node import Ledger, Node, proof_of
from move_emu.remote.client.queries import Query
from move_emu.remote.client.refusals import Pruned
from move_emu.remote.log import log

Answers = dict[Query, bytes | None]


class Identity(NamedTuple):
    """Which chain a node has, at one version."""

    chain_id: int
    proof: str
    """A hash of its history up to there, if the node keeps one."""
    history: str
    """See `archive.name_history`. The chain's modules are kept under it, for every version."""

    @property
    def is_mainnet(self) -> bool:
        """A local fork of mainnet has its ID too, but no proof."""
        return self.chain_id == presets()["mainnet"].chain_id and bool(self.proof)


class CachedState:
    """The state at one version, by default the node's latest.

    What is cached is used once the node shows that it still has that chain, or cannot say. That is
    not asked of mainnet, which is never reset, nor if the cache is of the chain that is `expected`.
    """

    identity: Identity

    def __init__(
        self, endpoint: Endpoint, version: int | None, expected: Bookmark | None = None
    ) -> None:
        self._node = Node(endpoint)
        self._forks = archive.forks_of(self._node)
        self._is_confirmed = False
        self._used_unconfirmed: Answers = {}
        self.latest_time = 0
        """The node's time, if `version` is its latest by default."""
        if version is None:
            ledger = self._latest()
            self.version, self.latest_time = ledger.version, ledger.time
            self._confirm(ledger)
            return
        self.version = version
        if not (fields := self._forks.get_json(str(version))):
            self._confirm(self._node.ledger())
            return
        self.identity = cached = Identity(*fields)
        wanted = expected and (expected.chain_id, expected.proof)
        if not cached.is_mainnet and wanted != (cached.chain_id, cached.proof):
            self._confirm_if_able()

    @property
    def requests(self) -> int:
        return self._node.requests

    def _answers_of(self, chain: Identity) -> Cache:
        return self._forks / self.version / chain.chain_id / chain.proof

    def _latest(self) -> Ledger:
        try:
            return self._node.ledger()
        except InputError as error:
            if (version := self._forks.get_json("latest")) is not None:
                error.args = (f"{error} A fork at version {version} can run from the cache.",)
            raise

    def read(self, query: Query) -> bytes | None:
        if kept := self._answers_of(self.identity).get(query.name):
            body = kept.body
        else:
            body = self.read_uncached(query)
            self._answers_of(self.identity).put(query.name, body)
        if not self._is_confirmed:
            self._used_unconfirmed[query] = body
        return body

    def read_uncached(self, query: Query) -> bytes | None:
        if not self._is_confirmed:
            self._confirm(self._node.ledger())
        return self._node.read(query, self.version)

    def _confirm_if_able(self) -> None:
        ledger = None
        try:
            self._confirm(ledger := self._node.ledger(patient=False))
        except NodeError as error:
            if ledger and archive.forget_if_reset(self._node, ledger):
                raise self._node.error(
                    f"has been reset, and no longer has the chain that was cached for version "
                    f"{self.version}. Its versions are now {ledger.oldest} to {ledger.version}."
                ) from None
            if ledger and self.version > ledger.version:
                raise
            cause = "has pruned it" if isinstance(error, Pruned) else "does not answer"
            log.warning(
                "warning: version %d is read from the cache. The node at %s %s, so it is not known "
                "whether it still has the same chain.",
                *(self.version, self._node.endpoint, cause),
            )

    def _confirm(self, ledger: Ledger) -> None:
        """From here on, use only what is of the chain that the node serves now."""
        node = self._node
        node.ledger_holding(self.version, ledger=ledger)
        proof = proof_of(found := node.by_version(self.version))
        now = Identity(
            ledger.chain_id, proof, archive.name_history(node, ledger, self.version, found)
        )
        answers = self._answers_of(now)
        if not (proof or self._still_true(_by_query(answers.entries()))):
            answers.clear()
        unproven = {
            query: body
            for query, body in self._used_unconfirmed.items()
            if answers.get(query.name) != Kept(body)
        }
        if not self._still_true(unproven):
            self._forks.remove(str(self.version))
            raise node.error(
                f"no longer has the state that was cached for version {self.version}. "
                "That is now forgotten: run again."
            )
        self.identity = now
        self._forks.put_json(str(self.version), now)
        self._forks.put_json("latest", self.version)
        self._is_confirmed = True

    def _still_true(self, answers: Answers) -> bool:
        return all(self._node.read(query, self.version) == body for query, body in answers.items())


def _by_query(entries: dict[str, bytes | None]) -> Answers:
    return {Query(*json.loads(name)): body for name, body in entries.items()}
