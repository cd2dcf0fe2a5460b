"""Compares a stretch of a node's history with the emulator, and resumes if it was interrupted."""

import collections
import contextlib
import functools
from collections.abc import Iterable, Iterator
from typing import Any

import attrs

from move_emu.remote import batches
from move_emu.remote.batches import Checked, Job
from move_emu.remote.checking import Verdict
from move_emu.remote.database import Database, log
from move_emu.remote.node import Json
from move_emu.support import parallel

FORMAT = 1
"""Of the JSON."""
LISTED = 1000
"""The most differing transactions whose fields the JSON lists."""


@attrs.define
class Tally:
    compared: int = 0
    differences: int = 0
    """The transactions that differ."""
    skipped: collections.Counter[str] = attrs.Factory(collections.Counter)
    reasons: dict[str, str] = attrs.Factory(dict)
    """For each function or kind in `skipped`, why the first was."""
    differing: list[Verdict] = attrs.Factory(list)
    requests: int = 0
    """Those sent to the node, retries included."""

    def add(self, verdict: Verdict) -> None:
        if verdict.skipped:
            self.skipped[verdict.subject] += 1
            self.reasons.setdefault(verdict.subject, verdict.skipped)
            return
        self.compared += 1
        self.differences += bool(verdict.differences)
        if verdict.differences and len(self.differing) < LISTED:
            self.differing.append(attrs.evolve(verdict, step=None))

    def to_json(self) -> dict[str, Any]:
        return {
            "format": FORMAT,
            "compared": self.compared,
            "skipped": self.skipped.total(),
            "differences": self.differences,
            "requests": self.requests,
            "skipped_by_function": dict(self.skipped.most_common()),
            "transactions": [
                {
                    "version": verdict.version,
                    "function": verdict.subject,
                    "caveat": verdict.caveat or None,
                    "differences": [difference._asdict() for difference in verdict.differences],
                }
                for verdict in self.differing
            ],
        }


def verdicts(
    job: Job,
    transactions: Iterable[Json],
    tally: Tally,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Verdict]:
    """One for each transaction, in order, whatever the number of workers.

    The workers' requests are added to `tally`.

    Finished batches are kept in the cache until the last is done. So a run that was interrupted
    goes on where it stopped, and one that finished is checked afresh, on the state that it read.
    """
    database, name, resumed = Database(), job.digest(), 0
    warned: set[str] = set()
    digests = []

    def tasks() -> Iterator[Checked | tuple[str, list[Json]]]:
        nonlocal resumed
        for batch in batches.cut(transactions):
            digest = job.digest(batch)
            statement = "SELECT verdicts FROM batches WHERE diff = ? AND digest = ?"
            if rows := database.run(statement, name, digest):
                resumed += len(batch)
                yield Checked.parse(digest, rows[0][0])
            else:
                yield digest, batch

    work = functools.partial(batches.check, job)
    with contextlib.closing(
        parallel.map_ordered(work, tasks(), jobs=jobs, scheduler=scheduler)
    ) as finished:
        for done in finished:
            database.run(
                "INSERT OR IGNORE INTO batches VALUES (?, ?, ?)", name, done.digest, done.dump()
            )
            digests.append(done.digest)
            tally.requests += done.requests
            for warning in done.warnings:
                if warning not in warned:
                    warned.add(warning)
                    log.warning("warning: %s", warning)
            yield from done.verdicts
    for digest in digests:
        database.run("DELETE FROM batches WHERE diff = ? AND digest = ?", name, digest)
    if resumed:
        log.warning("Resumed: %s transactions were checked by an interrupted run.", f"{resumed:,}")
