"""The unit of a diff's work, which one worker does and an interruption cannot split."""

import functools
import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from typing import Any

import attrs

from move_emu.engines.ports import packages
from move_emu.errors import UnsupportedError
from move_emu.recordings.differences import Difference
from move_emu.remote.client.archive import Archive
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.client.node import Node
from move_emu.remote.client.refusals import Pruned
from move_emu.remote.diffs.checking import Checker, skipped_outright
from move_emu.remote.diffs.pages import Entry
from move_emu.remote.diffs.verdicts import Cause, Verdict
from move_emu.remote.diffs.what_if import Proposal
from move_emu.remote.forks.mirroring import read_schedule

SIZE = 100

_PRUNED = "the node pruned the state before it while the diff ran"


@attrs.frozen(slots=False)
class Job:
    endpoint: Endpoint
    history: str
    """See `archive.name_history`."""
    options: Mapping[str, Any]
    """Those of `Chain`, with the engine."""
    record: bool
    follows_pruner: bool = False
    """Whether to skip what is pruned while the diff runs, where it would otherwise stop."""
    proposal: Proposal | None = None

    @functools.cached_property
    def name(self) -> str:
        """The same for two runs whose verdicts must be the same."""
        installed = [(package.name, package.release) for package in packages.installed()]
        installed.append(("move-emu", metadata.version("move-emu")))
        facts = self.history, self.options, self.record, self.proposal, installed
        return hashlib.sha256(json.dumps(facts, sort_keys=True, default=repr).encode()).hexdigest()


@attrs.define
class CheckedBatch:
    digest: str
    verdicts: list[Verdict]
    warnings: list[str]
    loaded: list[str] = attrs.Factory(list)
    """The modules of a what-if that were needed."""
    requests: int = 0
    """Those that this run made for it."""

    def to_json(self) -> list[Any]:
        rows = [attrs.astuple(verdict, recurse=False) for verdict in self.verdicts]
        return [rows, self.warnings, self.loaded]

    @staticmethod
    def from_json(digest: str, data: list[Any]) -> "CheckedBatch":
        rows, *rest = data
        verdicts = [Verdict(*row) for row in rows]
        for verdict in verdicts:
            verdict.differences = [Difference(*fields) for fields in verdict.differences]
            verdict.changes = [Difference(*fields) for fields in verdict.changes]
        return CheckedBatch(digest, verdicts, *rest)


def cut(transactions: Iterable[Entry]) -> Iterator[list[Entry]]:
    remaining = iter(transactions)
    while batch := list(itertools.islice(remaining, SIZE)):
        yield batch


def digest_of(batch: list[Entry]) -> str:
    return hashlib.sha256(repr([entry.version for entry in batch]).encode()).hexdigest()


class Worker:
    """Checks batches. Given them in order, it carries what it knows of the state to the next.

    One that is sent to another process has not been called yet, and so starts afresh.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._checker: Checker | None = None

    @functools.cached_property
    def _archive(self) -> Archive:
        return Archive(Node(self._job.endpoint), self._job.history)

    def __call__(self, task: CheckedBatch | list[Entry]) -> CheckedBatch:
        """A task is a batch, or one that an interrupted run already did."""
        if isinstance(task, CheckedBatch):
            return task
        done, before = CheckedBatch(digest_of(task), [], []), self._archive.node.requests
        self._replay_held(task, done)
        done.requests = self._archive.node.requests - before
        done.verdicts.sort(key=lambda verdict: verdict.version)
        return done

    def _replay_held(self, batch: list[Entry], done: CheckedBatch) -> None:
        while batch:
            try:
                self._replay(batch, done)
            except Pruned as pruned:
                checked = {verdict.version for verdict in done.verdicts}
                batch = [entry for entry in batch if entry.version not in checked]
                lost = [entry for entry in batch if entry.version <= pruned.oldest]
                if not (self._job.follows_pruner and lost):
                    raise
                done.verdicts += [Verdict.skip(entry, Cause.PRUNED, _PRUNED) for entry in lost]
                batch = batch[len(lost) :]
            else:
                return

    def _replay(self, batch: list[Entry], done: CheckedBatch) -> None:
        """If prices or ports change within the batch, each half is done again on its own."""
        job, checker, self._checker = self._job, self._checker, None
        versions = [entry.version - 1 for entry in batch if not skipped_outright(entry)]
        if not (versions or checker):
            done.verdicts += filter(None, map(skipped_outright, batch))
            return
        if checker and versions and not checker.holds_at(versions[-1]):
            checker = None
        try:
            checker = checker or Checker(
                self._archive, job.options, versions[0], job.record, job.proposal
            )
        except UnsupportedError as error:
            if self._feature_version(versions[0]) != self._feature_version(versions[-1]):
                self._halve(batch, done)
                return
            done.verdicts += [
                skipped_outright(entry) or Verdict.skip(entry, Cause.NOT_MODELLED, str(error))
                for entry in batch
            ]
            return
        verdicts = [verdict for verdict, _ in checker.check_all(batch)]
        if len(versions) > 1 and not checker.holds_at(versions[-1]):
            self._halve(batch, done)
            return
        done.verdicts += verdicts
        done.warnings += checker.warnings()
        done.loaded += sorted(checker.what_if.loaded) if checker.what_if else []
        # Ports are chosen by the sizes of modules, and that choice is not followed from here on.
        self._checker = checker if checker.chain.program.is_compiled else None

    def _halve(self, batch: list[Entry], done: CheckedBatch) -> None:
        middle = len(batch) // 2
        self._replay(batch[:middle], done)
        self._replay(batch[middle:], done)

    def _feature_version(self, version: int) -> int:
        return read_schedule(lambda query: self._archive.read(query, version)).feature_version
