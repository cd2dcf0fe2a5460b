"""Which of a node's transactions a diff is to compare, and on which engine."""

import contextlib
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from move_emu.engines import is_compiled
from move_emu.errors import InputError, UnsupportedError
from move_emu.move.address import Address, parse_hex
from move_emu.remote.client.archive import Archive, name_history
from move_emu.remote.client.endpoints import chain_options
from move_emu.remote.client.node import Json, Ledger, Node
from move_emu.remote.diffs import ranges
from move_emu.remote.diffs.pages import Entry, Pages
from move_emu.remote.diffs.timeline import Timeline
from move_emu.remote.forks import engine_choice
from move_emu.remote.log import log


class Selection(NamedTuple):
    archive: Archive
    options: dict[str, Any]
    """Those of `Chain`, with the engine, and the addresses that the node's chain is known for."""
    transactions: Iterable[Entry] = ()
    total: int | None = None
    """How many there should be, if that is known."""

    @property
    def pages(self) -> Pages:
        return Pages(self.archive, is_compiled(self.options["engine"]))


def with_engine(archive: Archive, given: Mapping[str, Any], *versions: int) -> dict[str, Any]:
    """The engine is that for the first of `versions` whose rules are modelled."""
    for version in versions:
        with contextlib.suppress(UnsupportedError):
            timeline = Timeline(archive, max(version, 0))
            return {**given, "engine": engine_choice.choose(timeline.read, timeline.modules, given)}
    return {**given, "engine": given.get("engine") or "ports"}


def _open(
    node: Node, ledger: Ledger, given: Mapping[str, Any], first: int, last: int, found: Json | None
) -> Selection:
    """`found` is the transaction at `last`."""
    archive = Archive(node, name_history(node, ledger, last, found))
    options = chain_options(ledger.chain_id, given)
    return Selection(archive, with_engine(archive, options, first - 1, last))


def one(node: Node, given: Mapping[str, Any], digest: str | None, version: int | None) -> Selection:
    """By its hash, or else by its version."""
    if digest is not None:
        if len(raw := parse_hex(digest)) != 32:
            raise InputError(f"--hash: a transaction's hash has 32 bytes, not {len(raw)}.")
        ledger = node.ledger()
        if not (found := node.by_hash(raw)):
            raise node.error(
                f"has no committed transaction {digest}. It may be pruned: "
                f"the oldest version it holds is {ledger.oldest}."
            )
    else:
        assert version is not None
        ledger = node.ledger_holding(version)
        if not (found := node.by_version(version)):
            raise node.error(f"has no transaction at version {version}.")
    version = int(found["version"])
    chosen = _open(node, ledger, given, version, version, found)
    if not (entry := chosen.pages.by_version(version, found)):
        raise node.error(f"gives version {version} in JSON, but not in BCS.")
    return chosen._replace(transactions=[entry], total=1)


def several(
    node: Node, given: Mapping[str, Any], first: int | None, last: int | None, account: str | None
) -> Selection:
    """`given` are options of `Chain`, and the rest are the arguments of `move-emu diff`."""
    if first is None and account is None:
        raise InputError("--to needs --from, or --account.")
    if first is not None and last is not None and first > last:
        raise InputError(f"--from {first} is after --to {last}.")
    address = None if account is None else Address.parse(account)
    ledger = node.ledger_holding(*(version for version in (first, last) if version is not None))
    last = ledger.version if last is None else last
    if first == ledger.oldest > 0:
        if first == last:
            raise node.pruned(f"the state before version {first}", ledger)
        first += 1
        log.warning("Starting at %d: the node does not hold the state before %d.", first, first - 1)
    start = last + 1 if first is None else first
    chosen = _open(node, ledger, given, start, last, node.by_version(last))
    if address is None:
        listed = ranges.between(chosen.pages, start, last)
        return chosen._replace(transactions=listed, total=last - start + 1)
    if first is not None:
        return chosen._replace(transactions=ranges.sent_by(chosen.pages, address, first, last))
    listed = ranges.still_held(chosen.pages, address, ledger.oldest + 1, last)
    return chosen._replace(transactions=listed)
