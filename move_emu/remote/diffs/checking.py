"""Replays one of a node's transactions on the state just before it, and compares."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from move_emu.chain.remote import NodeError
from move_emu.engines.bytecode import MissingNativeError
from move_emu.errors import InputError, UnsupportedError
from move_emu.formats import items
from move_emu.formats.node_bcs import Committed
from move_emu.move import bcs
from move_emu.recordings import header
from move_emu.recordings.differences import Difference
from move_emu.remote.client.archive import Archive
from move_emu.remote.client.node import Json
from move_emu.remote.client.queries import Query
from move_emu.remote.diffs import block_index, comparing_bcs, comparing_json, json_transactions
from move_emu.remote.diffs.pages import Entry
from move_emu.remote.diffs.timeline import Items, Timeline
from move_emu.remote.diffs.verdicts import Cause, Verdict
from move_emu.remote.diffs.what_if import Proposal, WhatIf
from move_emu.remote.forks.mirroring import Mirror
from move_emu.vm.keys import Stored
from move_emu.vm.machine import CLOCK
from move_emu.vm.receipt import Receipt
from move_emu.vm.transaction import Transaction

_UNRESOLVED = ("LINKER_ERROR", "FUNCTION_RESOLUTION_FAILURE", "TYPE_RESOLUTION_FAILURE")


@attrs.frozen
class _Replay:
    receipt: Receipt
    differences: list[Difference]
    results: Json
    """The chain's, for a recording."""
    wrote: list[Json]
    after: Items | None = None
    """All that the transaction changed, where that is known and its write set is not at hand."""
    index: int = block_index.DEFAULT
    note: str = ""


def skipped_outright(entry: Entry) -> Verdict | None:
    """Its verdict, if it is plain without any state that it cannot be replayed."""
    if not entry.is_from_user:
        return Verdict.skip(entry, Cause.NOT_A_USERS, "not a user's transaction")
    if entry.unreadable:
        return Verdict.skip(entry, Cause.NOT_MODELLED, entry.unreadable)
    if entry.time is None:
        return Verdict.skip(entry, Cause.NOT_MODELLED, "the node's JSON has no timestamp")
    if entry.as_json and (reason := json_transactions.why_not_replayable(entry.as_json)):
        return Verdict.skip(entry, Cause.NO_PORT, reason)
    return None


class Checker:
    """A chain that can be moved to any of a node's versions at which its `mirror` holds.

    `options` are those of `Chain`, and name the engine. `record` asks for each verdict's `step`.
    """

    def __init__(
        self,
        archive: Archive,
        options: Mapping[str, Any],
        version: int,
        record: bool = False,
        proposal: Proposal | None = None,
    ) -> None:
        self._archive, self.record = archive, record
        self._notes: list[str] = []
        self._basis: dict[Query, bytes | None] = {}
        """What the mirror was built from."""
        self._timeline = timeline = Timeline(archive, version)
        self.mirror = Mirror(self._read_for_mirror, timeline.modules, options)
        timeline.fetch = self.mirror.item
        self.chain = self.mirror.chain(timeline.item, version)
        self.what_if = proposal and WhatIf(proposal, self.mirror, timeline.item, version)
        timeline.states = [self.chain.state, *([self.what_if.chain.state] if self.what_if else [])]

    def _read_for_mirror(self, query: Query) -> bytes | None:
        answer = self._basis[query] = self._timeline.read(query)
        return answer

    def holds_at(self, version: int) -> bool:
        """Whether the prices and the ports there are those that we have been using."""
        basis = (item for item in self._basis.items() if not item[0].key)
        return all(self._archive.read(query, version) == body for query, body in basis)

    def warnings(self) -> list[str]:
        """What users should know about the transactions that were checked since the last call."""
        notes, self._notes = self._notes, []
        notes += self.what_if.warnings() if self.what_if else ()
        return [*self.mirror.warnings(), *(f"{text}." for text in self.chain.caveats), *notes]

    def move_to(self, version: int) -> None:
        """Drop all that has run here, and read the node's state at `version` from now on."""
        self._timeline.move_to(version)
        self.chain.version = version

    def check_all(self, entries: Sequence[Entry]) -> Iterator[tuple[Verdict, Receipt | None]]:
        """In order, each while the chain is just before it. The receipt is ours, if it ran."""
        timeline, prefetched = self._timeline, 0
        timeline.horizon = entries[-1].version - 1
        for place, entry in enumerate(entries):
            skipped = skipped_outright(entry)
            if not skipped and timeline.version != entry.version - 1:
                timeline.move_to(entry.version - 1)
            if not skipped and place >= prefetched:
                run = list(_unbroken(entries[place:]))
                prefetched = place + len(run)
                if self.mirror.has_raw_state:
                    timeline.prefetch(
                        (isinstance(c.transaction, Transaction), c.changes) for c in run
                    )
            verdict, replay = (skipped, None) if skipped else self._check(entry)
            yield verdict, replay.receipt if replay else None
            if timeline.version == entry.version - 1:
                self._advance(entry, replay)

    def _advance(self, entry: Entry, replay: _Replay | None) -> None:
        if entry.committed:
            changes = entry.committed.changes
            after = {
                c.key: None if c.value is None else Stored(c.value, c.deposit) for c in changes
            }
            self._timeline.advance(after, after if entry.is_from_user else ())
        elif replay and replay.after and not replay.differences:
            self._timeline.advance(replay.after, replay.after)

    def _check(self, entry: Entry) -> tuple[Verdict, _Replay | None]:
        verdict = Verdict(entry.version, entry.subject)
        try:
            replay = self._replay(entry)
        except NodeError:
            raise
        except MissingNativeError as error:
            return Verdict.skip(entry, Cause.MISSING_NATIVE, error.args[0]), None
        except UnsupportedError as error:
            cause = Cause.NO_PORT if entry.as_json else Cause.NOT_MODELLED
            return Verdict.skip(entry, cause, str(error)), None
        except InputError as error:
            verdict.differences = [Difference("vm_status", _status(entry), str(error))]
            return verdict, None
        receipt = replay.receipt
        verdict.differences, verdict.index = replay.differences, replay.index
        if replay.note:
            self._notes.append(f"version {entry.version}: {replay.note}.")
        verdict.caveat = receipt.caveat
        if self.record:
            verdict.step = self._step(replay)
        if self.what_if and not receipt.discarded:
            self.what_if.judge(verdict, receipt)
        return verdict, replay

    def _prepare(self, entry: Entry) -> None:
        assert entry.time is not None
        self._timeline.put({CLOCK: Stored(bcs.u64(entry.time))})
        self.chain.version = entry.version - 1
        self.chain.caveats = self.mirror.caveats(self.chain)

    def _replay(self, entry: Entry) -> _Replay:
        self._prepare(entry)
        if not (committed := entry.committed):
            assert entry.as_json
            return self._from_json(entry.as_json)
        index = block_index.from_digest(committed.hashes.auxiliary_info)
        replay = self._from_bcs(committed, block_index.DEFAULT if index is None else index)
        is_proven = any(committed.hashes.accumulator)
        if replay.differences and self._timeline.is_derived and not is_proven:
            # Such a node is no real one, and may change its state outside any transaction.
            self._timeline.move_to(entry.version - 1)
            return self._replay(entry)
        return self._find_index(committed, replay) if index is None else replay

    def _from_bcs(self, committed: Committed, index: int) -> _Replay:
        assert isinstance(committed.transaction, Transaction)
        deposits = self.mirror.has_raw_state
        with self.chain.snapshot():
            receipt = self.chain.execute(committed.transaction, index=index)
            found = comparing_bcs.compare(committed, receipt, deposits)
            results = comparing_bcs.recorded(committed, receipt, deposits) if self.record else {}
            return _Replay(receipt, found, results, self._wrote(receipt), index=index)

    def _find_index(self, committed: Committed, first: _Replay) -> _Replay:
        """Where the ledger has no hash of it. It matters only to code that takes a counter."""
        if not first.receipt.record.counters:
            return first
        if (told := block_index.from_node(self._archive, committed.version)) is not None:
            return self._from_bcs(committed, told)
        if not first.differences:
            return first
        unknown = "it depends on its index in its block, which the node does not give"
        for index in block_index.TRIED:
            if not (replay := self._from_bcs(committed, index)).differences:
                return attrs.evolve(replay, note=f"{unknown}: {index} was tried, and fits")
        return attrs.evolve(first, note=f"{unknown}, and none below {len(block_index.TRIED)} fits")

    def _from_json(self, found: Json) -> _Replay:
        with self.chain.snapshot():
            receipt = self.chain.execute(json_transactions.transaction(self.chain, found))
            wrote = self._wrote(receipt)
        outcome, status = receipt.outcome, found.get("vm_status")
        if outcome.name in _UNRESOLVED and outcome.name not in str(status):
            raise UnsupportedError(outcome.detail)
        recorded, after = {"node": comparing_json.effects(found)}, None
        if receipt.discarded:
            differences = [Difference("vm_status", status, f"discarded: {outcome}")]
        else:
            if self.mirror.has_raw_state:
                before = {write.key: self._timeline.item(write.key) for write in receipt.writes}
                after = {
                    key: self.mirror.item(lambda q: self._archive.read(q, receipt.version), key)
                    for key in before
                }
                recorded |= comparing_json.writes(before, after)
            differences = comparing_json.compare(recorded, receipt, self.chain.network.release)
        results = comparing_json.recorded(found, receipt, recorded) if self.record else {}
        return _Replay(receipt, differences, results, wrote, after)

    def _wrote(self, receipt: Receipt) -> list[Json]:
        keys = [write.key for write in receipt.writes] if self.record else []
        return [items.item_json(key, self.chain.state.get(key)) for key in keys]

    def _step(self, replay: _Replay) -> Json:
        """A recording's step, with what `Recorder` needs to make it self-contained."""
        receipt, described = replay.receipt, header.from_chain(self.chain, ())
        news = self._timeline.take_news(write.key for write in receipt.writes)
        return {
            "kind": "submit",
            "time": receipt.time,
            "version": receipt.version,
            **({"index": replay.index} if replay.index != block_index.DEFAULT else {}),
            "signed": "0x" + receipt.transaction.encode().hex(),
            **replay.results,
            "header": described,
            "read": [items.item_json(*item) for item in news.items()],
            "wrote": replay.wrote,
        }


def _status(entry: Entry) -> object:
    if entry.committed:
        return comparing_bcs.status_text(entry.committed.status)
    return (entry.as_json or {}).get("vm_status")


def _unbroken(entries: Sequence[Entry]) -> Iterator[Committed]:
    """From the first, for as long as no version's write set is missing."""
    for version, entry in enumerate(entries, entries[0].version):
        if entry.version != version or not entry.committed:
            return
        yield entry.committed
