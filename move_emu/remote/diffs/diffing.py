"""Compares a stretch of a node's history with the emulator, and resumes if it was interrupted."""

import contextlib
from collections.abc import Iterable, Iterator

from move_emu.remote.client.cache import Cache
from move_emu.remote.diffs import batches, what_if
from move_emu.remote.diffs.batches import CheckedBatch, Job
from move_emu.remote.diffs.pages import Entry
from move_emu.remote.diffs.tally import Tally
from move_emu.remote.diffs.verdicts import Verdict
from move_emu.remote.log import log
from move_emu.support import parallel


def verdicts(
    job: Job,
    transactions: Iterable[Entry],
    tally: Tally,
    jobs: int | None = None,
    scheduler: str | None = None,
) -> Iterator[Verdict]:
    """One for each transaction, in order, whatever the number of workers.

    The workers' requests are added to `tally`.

    Finished batches are kept in the cache until the last is done. So a run that was interrupted
    goes on where it stopped, and one that finished is checked afresh, on the state that it read.
    """
    kept, resumed = Cache() / "diffs" / job.name, 0
    warned: set[str] = set()
    loaded: set[str] = set()
    digests = []

    def tasks() -> Iterator[CheckedBatch | list[Entry]]:
        nonlocal resumed
        for batch in batches.cut(transactions):
            digest = batches.digest_of(batch)
            if fields := kept.get_json(digest):
                resumed += len(batch)
                yield CheckedBatch.from_json(digest, fields)
            else:
                yield batch

    with contextlib.closing(
        parallel.map_ordered(batches.Worker(job), tasks(), jobs=jobs, scheduler=scheduler)
    ) as finished:
        for done in finished:
            if job.history:
                kept.put_json(done.digest, done.to_json())
            digests.append(done.digest)
            tally.requests += done.requests
            loaded.update(done.loaded)
            for warning in done.warnings:
                if warning not in warned:
                    warned.add(warning)
                    log.warning("warning: %s", warning)
            yield from done.verdicts
    for digest in digests:
        kept.remove(digest)
    if resumed:
        log.warning("Resumed: %s transactions were checked by an interrupted run.", f"{resumed:,}")
    if job.proposal and job.proposal.modules and not loaded:
        example = what_if.module_name(next(iter(job.proposal.modules)))
        log.warning(
            "warning: no transaction needed any of your modules, such as %s. "
            "Were they built for the address at which they are deployed?",
            example,
        )
