"""A node's transactions, a page at a time: in BCS for bytecode, and in JSON for ports."""

import json
from collections.abc import Callable
from typing import NamedTuple

from move_emu.errors import InputError
from move_emu.formats.node_bcs import Committed
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.remote.client import queries
from move_emu.remote.client.archive import Archive
from move_emu.remote.client.node import Json, Route
from move_emu.remote.diffs import json_transactions
from move_emu.vm.machine import ACCOUNT
from move_emu.vm.transaction import Transaction

PAGE = 100
"""The most transactions that a node gives at once, by default."""

_NO_ACCOUNTS = "In place of --account, give --hash, or --from and --to, or another node."


class Entry(NamedTuple):
    """A committed transaction. It has either `as_json` or `committed`, or is `unreadable`."""

    version: int
    subject: str
    """What it is counted under: its function, or else its kind."""
    is_from_user: bool
    time: int | None
    sequence_number: int = -1
    as_json: Json | None = None
    committed: Committed | None = None
    """As it was read from BCS."""
    unreadable: str = ""
    """Why its BCS cannot be read."""

    @staticmethod
    def from_json(found: Json) -> "Entry":
        time, number = (str(found.get(name)) for name in ("timestamp", "sequence_number"))
        return Entry(
            int(found["version"]),
            json_transactions.subject(found),
            found.get("type") == "user_transaction",
            int(time) if time.isdecimal() and not int(time) >> 64 else None,
            int(number) if number.isdecimal() else -1,
            found,
        )


def _from_bcs(committed: Committed, time: int | None) -> Entry:
    """`time` is that of the transaction before, if it is known."""
    sent, version = committed.transaction, committed.version
    if not isinstance(sent, Transaction):
        time = time if sent.time is None else sent.time
        return Entry(version, sent.kind, False, time, committed=committed)
    kind = "multisig_payload" if sent.multisig else "script_payload" if sent.script else ""
    subject = kind or sent.function.path
    return Entry(version, subject, True, time, sent.sequence_number, committed=committed)


class Pages:
    def __init__(self, archive: Archive, binary: bool) -> None:
        self._archive, self._binary = archive, binary
        self.node = archive.node
        self._clock: tuple[int, int | None] = -1, None
        """The last version that was read in BCS, and its time."""

    def transactions(self, start: int, limit: int) -> list[Entry]:
        """One page, which may be shorter than `limit`."""
        query = {"start": start, "limit": min(limit, PAGE)}
        return self._page(Route("/transactions", query, f"version {start}", start))

    def sent_by(self, address: Address, start: int, last: int) -> list[Entry]:
        """One page, from the sequence number `start`, of a ledger that has the version `last`."""
        path, query = f"/accounts/{address}/transactions", {"start": start, "limit": PAGE}
        return self._page(Route(path, query, f"the transactions of {address}", last, _NO_ACCOUNTS))

    def by_version(self, version: int, found: Json | None = None) -> Entry | None:
        """`found` is its JSON, if that has been read."""
        known = found and Entry.from_json(found)
        if known and not self._binary:
            return known
        return next(iter(self._page(Route.by_version(version), known or None)), None)

    def sequence_number(self, address: Address, version: int) -> int:
        """How many transactions an account had sent by `version`."""
        body = self._archive.read(queries.resource(address, ACCOUNT), version)
        reader = bcs.Reader(body or bytes(9))
        reader.blob()
        return reader.integer(8)

    def _kept(self, route: Route, form: str, fetch: Callable[[], bytes]) -> bytes:
        """An empty page is not kept: a node that is busy may give one."""
        name = json.dumps([route.path, route.query, form])
        if kept := self._archive.recall(route.needs, name):
            return kept.body or b""
        if (body := fetch()) not in (b"[]", b"\0"):
            self._archive.keep(route.needs, name, body)
        return body

    def _page(self, route: Route, known: Entry | None = None) -> list[Entry]:
        if not self._binary:
            body = self._kept(route, "json", lambda: json.dumps(self.node.page(route)).encode())
            return list(map(Entry.from_json, json.loads(body)))
        reader = bcs.Reader(self._kept(route, "bcs", lambda: self.node.page_in_bcs(route)))
        outlines = {known.version: known._replace(as_json=None)} if known else {}
        page: list[Entry] = []

        def outline(version: int) -> Entry:
            for source in (route, Route.by_version(version)):
                if version not in outlines:
                    outlines.update(self._outlines(source))
            if version not in outlines:
                raise self.node.error(f"gives version {version} in BCS, but not in JSON.")
            return outlines[version]

        for _ in range(reader.length()):
            version = int.from_bytes(reader.data[reader.offset : reader.offset + 8], "little")
            try:
                committed = Committed.read(reader)
            except InputError as error:  # Nothing says where the next starts, so the page ends.
                return [*page, outline(version)._replace(unreadable=str(error))]
            entry = _from_bcs(committed, self._clock[1] if self._clock[0] == version - 1 else None)
            page.append(entry)
            self._clock = version, entry.time
            if entry.is_from_user and entry.time is None:
                page[-1] = entry._replace(time=outline(version).time)
        return page

    def _outlines(self, route: Route) -> dict[int, Entry]:
        """What only JSON tells: the time of a transaction whose block's start was not read."""

        def fetch() -> bytes:
            page = map(Entry.from_json, self.node.page(route))
            return json.dumps([entry._replace(as_json=None) for entry in page]).encode()

        return {row[0]: Entry(*row) for row in json.loads(self._kept(route, "outline", fetch))}
