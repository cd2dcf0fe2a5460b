"""The routes of a fullnode's REST API that we use, and what their refusals mean."""

import re
import time
from typing import Any, NamedTuple

import httpx

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.remote import queries
from move_emu.remote.endpoints import Endpoint
from move_emu.remote.queries import Query
from move_emu.remote.transport import KEY_VARIABLE, NodeError, Transport, error_of
from move_emu.vm.machine import ACCOUNT
from move_emu.vm.transaction import Transaction

Json = dict[str, Any]

BCS = "application/x-bcs"
PAGE = 100
"""The most transactions that a node gives at once, by default."""

_ABSENT = {
    f"{thing}_not_found"
    for thing in ("account", "resource", "module", "table_item", "state_value", "transaction")
}
_CLOSED = (400, 403, 404, 405, 406, 415, 501)
"""What nodes and their proxies answer on a route that they do not serve."""
_POLL = 0.25


class Ledger(NamedTuple):
    chain_id: int
    version: int
    oldest: int
    time: int


class Rejection(NodeError):
    """The node would not take a transaction."""


def proof_of(transaction: Json | None) -> str:
    """A hash of the whole history up to `transaction`, or nothing if the node keeps none."""
    root = str((transaction or {}).get("accumulator_root_hash"))
    return root if re.fullmatch(r"0x0*[1-9a-f][0-9a-f]*", root) else ""


class Node:
    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._transport = Transport(endpoint)
        self.error = self._transport.error

    def _pruned(self, wanted: str, oldest: object) -> NodeError:
        return self.error(
            f"has pruned {wanted}: the oldest version it holds is {oldest}. "
            "Choose a later version, or an archival node."
        )

    def _body(self, response: httpx.Response, wanted: str) -> bytes | None:
        """None if the node says that there is no such thing."""
        status = response.status_code
        if response.is_success:
            return response.content
        code, message = error_of(response)
        if status == 404 and code in _ABSENT:
            return None
        if status == 410 and response.request.url.path.rstrip("/").rpartition("/")[2] != "v1":
            oldest = response.headers.get("X-Aptos-Ledger-Oldest-Version")
            raise self._pruned(wanted, oldest or self.ledger().oldest)
        advice = f" It may need an API key in {KEY_VARIABLE}." * (status in (401, 403, 429))
        raise self.error(f"answered {status} for {wanted}: {message.rstrip('.')}.{advice}")

    def _json(self, path: str, wanted: str, **query: int) -> Any:
        response = self._transport.send("GET", path, query)
        try:
            return None if self._body(response, wanted) is None else response.json()
        except NodeError:
            raise
        except (ValueError, RecursionError):
            raise self.error(f"did not give JSON for {wanted}. Is it an Aptos node?") from None

    def ledger(self) -> Ledger:
        info = self._json("", "its ledger")
        try:
            names = "chain_id", "ledger_version", "oldest_ledger_version", "ledger_timestamp"
            ledger = Ledger(*(int(info[name]) for name in names))
        except (ValueError, LookupError, TypeError):
            raise self.error("did not describe its ledger. Is it an Aptos node?") from None
        if self.endpoint.chain_id not in (None, ledger.chain_id):
            raise self.error(f"serves chain {ledger.chain_id}, not {self.endpoint.chain_id}.")
        return ledger

    def check_holds(self, ledger: Ledger, version: int) -> None:
        if version < ledger.oldest:
            raise self._pruned(f"version {version}", ledger.oldest)
        if version > ledger.version:
            raise self.error(f"has no version {version} yet: its latest is {ledger.version}.")

    def read(self, query: Query, version: int) -> bytes | None:
        """The answer to `query` as of `version`, or None if there is no such item."""
        response = self._transport.send(
            "POST" if query.key else "GET",
            query.path,
            {"ledger_version": version},
            headers={"Accept": BCS if query.binary else "application/json"},
            json={"key": query.key} if query.key else None,
        )
        closed = response.status_code in _CLOSED and error_of(response)[0] != "version_not_found"
        if closed and query.optional:
            return None
        body = self._body(response, f"the state at version {version}")
        if (
            body is not None
            and query.binary
            and BCS not in response.headers.get("Content-Type", "")
        ):
            if query.optional:
                return None
            raise self.error(f"did not answer {query.path} in BCS.")
        return body

    def sequence_number(self, address: Address, version: int) -> int:
        """How many transactions an account had sent by `version`."""
        reader = bcs.Reader(self.read(queries.resource(address, ACCOUNT), version) or bytes(9))
        reader.blob()
        return reader.integer(8)

    def _committed(self, found: Any) -> Json:
        if not isinstance(found, dict) or not str(found.get("version")).isdecimal():
            raise self.error("gave a transaction that has no version.")
        return found

    def _page(self, path: str, wanted: str, start: int, limit: int) -> list[Json]:
        page = self._json(path, wanted, start=start, limit=min(limit, PAGE))
        if not isinstance(page, list | None):
            raise self.error(f"did not give a list for {wanted}.")
        return [self._committed(found) for found in page or ()]

    def transactions(self, start: int, limit: int) -> list[Json]:
        """One page, which may be shorter than `limit`."""
        return self._page("/transactions", f"version {start}", start, limit)

    def sent_by(self, address: str, start: int) -> list[Json]:
        """One page, from the sequence number `start`."""
        wanted = f"the transactions of {address} from number {start}"
        return self._page(f"/accounts/{address}/transactions", wanted, start, PAGE)

    def by_version(self, version: int) -> Json | None:
        found = self._json(f"/transactions/by_version/{version}", f"version {version}")
        return None if found is None else self._committed(found)

    def by_hash(self, digest: bytes) -> Json | None:
        """None unless it is committed."""
        name = f"0x{digest.hex()}"
        found = self._json(f"/transactions/by_hash/{name}", f"the transaction {name}")
        if found is None or (
            isinstance(found, dict) and found.get("type") == "pending_transaction"
        ):
            return None
        return self._committed(found)

    def submit(self, transaction: Transaction, patience: float) -> Json:
        """Send a signed transaction, and wait up to `patience` seconds for it to be committed."""
        response = self._transport.send(
            "POST",
            "/transactions",
            {},
            headers={"Content-Type": "application/x.aptos.signed_transaction+bcs"},
            content=transaction.encode(),
        )
        digest = transaction.hash()
        if response.status_code == 400:
            # A retry is refused if the first attempt arrived, and only its answer was lost.
            if found := self.by_hash(digest):
                return found
            raise Rejection(*self.error(f"refused it: {error_of(response)[1]}").args)
        self._body(response, "a new transaction")
        deadline = time.monotonic() + patience
        while not (found := self.by_hash(digest)):
            if time.monotonic() > deadline:
                raise self.error(
                    f"has not committed 0x{digest.hex()} after {patience:g} seconds. It still may."
                )
            time.sleep(_POLL)
        return found
