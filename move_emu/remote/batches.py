"""The unit of a diff's work, which one worker does and an interruption cannot split."""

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
from move_emu.remote import rebuilding
from move_emu.remote.caching import CachedHistory
from move_emu.remote.checking import Checker, Verdict
from move_emu.remote.endpoints import Endpoint, chain_options
from move_emu.remote.mirroring import read_schedule
from move_emu.remote.node import Json, Node
from move_emu.remote.queries import ReadAt
from move_emu.remote.refusals import Pruned

SIZE = 100

_PRUNED = "the node pruned the state before it while the diff ran"


@attrs.frozen
class Job:
    endpoint: Endpoint
    chain_id: int
    options: Mapping[str, Any]
    """Those of `Chain`."""
    record: bool
    follows_pruner: bool = False
    """Whether to skip what is pruned while the diff runs, where it would otherwise stop."""

    def digest(self, *more: object) -> str:
        installed = [(package.name, package.release) for package in packages.installed()]
        facts = self.endpoint.url, self.chain_id, self.options, self.record
        installed.append(("move-emu", metadata.version("move-emu")))
        text = json.dumps([facts, installed, more], sort_keys=True, default=repr)
        return hashlib.sha256(text.encode()).hexdigest()


@attrs.define
class Checked:
    digest: str
    verdicts: list[Verdict]
    warnings: list[str]
    requests: int = 0
    """Those that this run made for it."""

    def dump(self) -> str:
        return json.dumps([[attrs.astuple(v, recurse=False) for v in self.verdicts], self.warnings])

    @staticmethod
    def parse(digest: str, text: str) -> "Checked":
        rows, warnings = json.loads(text)
        verdicts = [Verdict(*row) for row in rows]
        for verdict in verdicts:
            verdict.differences = [Difference(*fields) for fields in verdict.differences]
        return Checked(digest, verdicts, warnings)


def cut(transactions: Iterable[Json]) -> Iterator[list[Json]]:
    remaining = iter(transactions)
    while batch := list(itertools.islice(remaining, SIZE)):
        yield batch


def check(job: Job, task: Checked | tuple[str, list[Json]]) -> Checked:
    """A task is a batch with its digest, or one that an interrupted run already did."""
    if isinstance(task, Checked):
        return task
    digest, batch = task
    done = Checked(digest, [], [])
    runnable = []
    for found in batch:
        if reason := rebuilding.obstacle(found):
            done.verdicts.append(Verdict.unreplayed(found, reason))
        else:
            runnable.append(found)
    if runnable:
        node = Node(job.endpoint)
        _replay_held(job, CachedHistory(node, job.chain_id, runnable).read, runnable, done)
        done.requests = node.requests
    done.verdicts.sort(key=lambda verdict: verdict.version)
    return done


def _replay_held(job: Job, read: ReadAt, batch: list[Json], done: Checked) -> None:
    while batch:
        try:
            _replay(job, read, batch, done)
        except Pruned as pruned:
            checked = {verdict.version for verdict in done.verdicts}
            batch = [found for found in batch if int(found["version"]) not in checked]
            lost = [found for found in batch if int(found["version"]) <= pruned.oldest]
            if not (job.follows_pruner and lost):
                raise
            done.verdicts += [Verdict.unreplayed(found, _PRUNED) for found in lost]
            batch = batch[len(lost) :]
        else:
            return


def _replay(job: Job, read: ReadAt, batch: list[Json], done: Checked) -> None:
    """If prices or code change within the batch, each half is done again on its own."""
    first, last = (int(found["version"]) - 1 for found in (batch[0], batch[-1]))
    try:
        checker = Checker(read, chain_options(job.chain_id, job.options), first)
    except UnsupportedError as error:
        verdicts, warnings = [Verdict.unreplayed(found, str(error)) for found in batch], []
        unchanged = _feature_version(read, first) == _feature_version(read, last)
    else:
        verdicts = [checker.check(found, job.record)[0] for found in batch]
        warnings = [*checker.mirror.warnings(), *(f"{text}." for text in checker.chain.caveats)]
        unchanged = first == last or (checker.holds_at(first) and checker.holds_at(last))
    if unchanged:
        done.verdicts += verdicts
        done.warnings += warnings
    else:
        middle = len(batch) // 2
        _replay(job, read, batch[:middle], done)
        _replay(job, read, batch[middle:], done)


def _feature_version(read: ReadAt, version: int) -> int:
    return read_schedule(lambda query: read(query, version)).feature_version
