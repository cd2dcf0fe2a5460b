"""The unit of a diff's work, which one worker does and an interruption cannot split."""

import hashlib
import itertools
import json
from collections.abc import Iterable, Iterator, Mapping
from importlib import metadata
from typing import Any

import attrs

from move_emu.engines.ports import packages
from move_emu.recordings.differences import Difference
from move_emu.remote import rebuilding
from move_emu.remote.checking import Checker, Verdict
from move_emu.remote.endpoints import Endpoint
from move_emu.remote.node import Json, Node

SIZE = 100


@attrs.frozen
class Job:
    endpoint: Endpoint
    options: Mapping[str, Any]
    """Those of `Chain`."""
    record: bool

    def digest(self, *more: object) -> str:
        installed = [(package.name, package.release) for package in packages.installed()]
        facts = self.endpoint.url, self.options, self.record, metadata.version("move-emu")
        text = json.dumps([facts, installed, more], sort_keys=True, default=repr)
        return hashlib.sha256(text.encode()).hexdigest()


@attrs.define
class Checked:
    digest: str
    verdicts: list[Verdict]
    warnings: list[str]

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
        _replay(job, Node(job.endpoint), runnable, done)
    done.verdicts.sort(key=lambda verdict: verdict.version)
    return done


def _replay(job: Job, node: Node, batch: list[Json], done: Checked) -> None:
    """If prices or code change within the batch, each half is done again on its own."""
    first, last = (int(found["version"]) - 1 for found in (batch[0], batch[-1]))
    checker = Checker(node, job.options, first)
    warnings = list(checker.mirror.warnings())
    verdicts = [checker.check(found, job.record)[0] for found in batch]
    if first == last or (checker.holds_at(first) and checker.holds_at(last)):
        done.verdicts += verdicts
        done.warnings += warnings
    else:
        middle = len(batch) // 2
        _replay(job, node, batch[:middle], done)
        _replay(job, node, batch[middle:], done)
