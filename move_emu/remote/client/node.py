"""The routes of a fullnode's REST API that we use, and what their refusals mean."""

import re
import time
from collections.abc import Mapping
from typing import Any, NamedTuple

import httpx

from move_emu.chain.remote import NodeError
from move_emu.move import bcs
from move_emu.remote.client import refusals
from move_emu.remote.client.endpoints import Endpoint
from move_emu.remote.client.queries import Query
from move_emu.remote.client.refusals import Pruned
from move_emu.remote.client.transport import KEY_VARIABLE, Transport
from move_emu.vm.transaction import Transaction

Json = dict[str, Any]

BCS = "application/x-bcs"

_ABSENT = {
    f"{thing}_not_found"
    for thing in ("account", "resource", "module", "table_item", "state_value", "transaction")
}
_CLOSED = (400, 403, 404, 405, 406, 415, 501)
"""What nodes and their proxies answer on a route that they do not serve."""
_POLL = 0.25
_LAGGING_LEDGERS = 3
"""How often to ask again before believing that a version does not exist yet."""
_PRUNER_MARGIN = 100_000
"""The most versions by which to stay ahead of the pruner: some minutes of a public network."""


class Ledger(NamedTuple):
    chain_id: int
    version: int
    oldest: int
    time: int

    @property
    def safe_start(self) -> int:
        """A version whose transaction and earlier state will still be held a little later."""
        margin = min((self.version - self.oldest) // 1000, _PRUNER_MARGIN)
        return min(self.oldest + 1 + margin, self.version)


class Route(NamedTuple):
    """A request for transactions."""

    path: str
    query: Mapping[str, int]
    wanted: str
    """What it asks for, in words."""
    needs: int = 0
    """The version that the node must have reached."""
    instead: str = ""
    """The advice if the route is closed."""

    @staticmethod
    def by_version(version: int) -> "Route":
        return Route(f"/transactions/by_version/{version}", {}, f"version {version}", version)

    @property
    def is_listing(self) -> bool:
        return bool(self.query)


class Rejection(NodeError):
    """The node would not take a transaction."""


def proof_of(transaction: Json | None) -> str:
    """A hash of the whole history up to `transaction`, or nothing if the node keeps none."""
    root = str((transaction or {}).get("accumulator_root_hash"))
    return root if re.fullmatch(r"0x0*[1-9a-f][0-9a-f]*", root) else ""


def _accept(query: Query) -> dict[str, str]:
    return {"Accept": BCS if query.binary else "application/json"}


class Node:
    def __init__(self, endpoint: Endpoint) -> None:
        self.endpoint = endpoint
        self._transport = Transport(endpoint)
        self.error = self._transport.error

    @property
    def requests(self) -> int:
        return self._transport.requests

    def pruned(self, wanted: str, ledger: Ledger, archive: str = "") -> Pruned:
        error = Pruned(
            self._transport.describe(
                f"has pruned {wanted}: the oldest version it holds is {ledger.oldest}. "
                f"Start from version {ledger.safe_start} or later, or use "
                + (
                    f"the archival node that it names: {archive}"
                    if archive
                    else "an archival node."
                )
            )
        )
        error.oldest = ledger.oldest
        return error

    def _body(self, response: httpx.Response, wanted: str, instead: str = "") -> bytes | None:
        """None if there is no such thing. `instead` is the advice if the route is closed."""
        status = response.status_code
        if response.is_success:
            return response.content
        code, message, archive = refusals.reason(response)
        if status == 404 and code in _ABSENT:
            return None
        if refusals.is_pruned(response) and not response.request.url.path.endswith("/v1"):
            oldest = refusals.oldest_version(response)
            latest = refusals.header_number(response, "X-Aptos-Ledger-Version")
            ledger = self.ledger() if oldest is None or latest is None else Ledger(0, latest, 0, 0)
            raise self.pruned(wanted, ledger._replace(oldest=oldest or ledger.oldest), archive)
        advice = ""
        if refusals.lacks_indexer(response):
            advice = f" It runs without the indexer that this takes. {instead}"
        elif instead and (code == "api_disabled" or status in (404, 405, 501)):
            advice = f" {instead}"
        elif status in (401, 403) and not self.endpoint.gets_key:
            advice = f" {KEY_VARIABLE} goes only to a node that you name: give it with --fork."
        elif status == 429:
            advice = (
                f" Run it again later: what was read is cached. A key in {KEY_VARIABLE} may help."
            )
        elif status in (401, 402, 403):
            advice = f" It may need an API key in {KEY_VARIABLE}, or another one."
        elif response.has_redirect_location:
            advice = f" It redirects to {response.headers['Location']} : give that node instead."
        if "Retry-After" in response.headers:
            advice += f" Its Retry-After is {response.headers['Retry-After']}."
        raise self.error(f"answered {status} for {wanted}: {message}.{advice}".rstrip())

    def _json(self, route: Route, patient: bool = True) -> Any:
        path, query, wanted, needs, instead = route
        response = self._transport.send("GET", path, query, needs, patient)
        try:
            return None if self._body(response, wanted, instead) is None else response.json()
        except NodeError:
            raise
        except (ValueError, RecursionError):
            raise self.error(f"did not give JSON for {wanted}. Is it an Aptos node?") from None

    def ledger(self, patient: bool = True) -> Ledger:
        info = self._json(Route("", {}, "its ledger"), patient)
        try:
            names = "chain_id", "ledger_version", "oldest_ledger_version", "ledger_timestamp"
            ledger = Ledger(*(int(info[name]) for name in names))
        except (ValueError, LookupError, TypeError):
            raise self.error("did not describe its ledger. Is it an Aptos node?") from None
        if self.endpoint.chain_id not in (None, ledger.chain_id):
            raise self.error(f"serves chain {ledger.chain_id}, not {self.endpoint.chain_id}.")
        return ledger

    def ledger_holding(self, *versions: int, ledger: Ledger | None = None) -> Ledger:
        """The ledger, once it is seen to hold these versions. `ledger` is one just read."""
        ledger, last = ledger or self.ledger(), max(versions, default=0)
        for _ in range(_LAGGING_LEDGERS):
            if last > ledger.version:
                time.sleep(_POLL)
                ledger = self.ledger()
        if last > ledger.version:
            raise self.error(f"has no version {last} yet: its latest is {ledger.version}.")
        if (first := min(versions, default=ledger.oldest)) < ledger.oldest:
            self.by_version(first)  # Its own refusal may name an archival node.
            raise self.pruned(f"version {first}", ledger)
        return ledger

    def read(self, query: Query, version: int, patient: bool = True) -> bytes | None:
        """The answer to `query` as of `version`, or None if there is no such item."""
        if query.paged:
            pages = self._listing(query, version)
            return None if pages is None else b"".join(map(bcs.blob, pages))
        return self.read_with(query, {"ledger_version": version}, version, patient)

    def read_with(
        self, query: Query, parameters: Mapping[str, int], version: int, patient: bool = True
    ) -> bytes | None:
        """The same, for a route that names the version by `parameters` of its own."""
        response = self._transport.send(
            "POST" if query.key else "GET",
            query.path,
            parameters,
            patient=patient,
            headers=_accept(query),
            json={"key": query.key} if query.key else None,
        )
        closed = response.status_code in _CLOSED and not refusals.is_transient(response, version)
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

    def _committed(self, found: Any) -> Json:
        if not isinstance(found, dict) or not str(found.get("version")).isdecimal():
            raise self.error("gave a transaction that has no version.")
        return found

    def page(self, route: Route) -> list[Json]:
        page = self._json(route)
        if page is not None and not route.is_listing:
            page = [page]
        if not isinstance(page, list | None):
            raise self.error(f"did not give a list for {route.wanted}.")
        return [self._committed(found) for found in page or ()]

    def page_in_bcs(self, route: Route) -> bytes:
        """A sequence of committed transactions, though the route be for one."""
        path, query, wanted, needs, instead = route
        response = self._transport.send("GET", path, query, needs, headers={"Accept": BCS})
        closed = response.is_error and "BCS" in " ".join(refusals.reason(response)).upper()
        body = None if closed else self._body(response, wanted, instead)
        if closed or (body and BCS not in response.headers.get("Content-Type", "")):
            raise self.error(
                f"does not give {wanted} in BCS, as bytecode needs. Try --engine ports."
            )
        if not body:
            return b"\0"
        # One transaction comes after a byte that says it is committed. A count takes its place.
        return body if route.is_listing else b"\1" + body[1:]

    def by_version(self, version: int) -> Json | None:
        return next(iter(self.page(Route.by_version(version))), None)

    def _listing(self, query: Query, version: int) -> list[bytes] | None:
        """Every page of an account's resources or modules."""
        pages: dict[str, bytes] = {}
        wanted, cursor = f"{query.path} at version {version}", ""
        while cursor not in pages:
            asked = {"ledger_version": version} | ({"start": cursor} if cursor else {})
            response = self._transport.send("GET", query.path, asked, headers=_accept(query))
            closed = response.status_code in _CLOSED and not refusals.is_transient(
                response, version
            )
            if query.optional and (closed or refusals.lacks_indexer(response)):
                return None
            body = self._body(response, wanted, "Ask for each by its name, or fork another node.")
            if body is None:
                return []
            if query.binary and BCS not in response.headers.get("Content-Type", ""):
                raise self.error(f"did not answer {query.path} in BCS.")
            pages[cursor] = body
            if not (cursor := response.headers.get("X-Aptos-Cursor", "")):
                return list(pages.values())
        raise self.error(f"pages through {wanted} in a circle.")

    def by_hash(self, digest: bytes) -> Json | None:
        """None unless it is committed."""
        name = f"0x{digest.hex()}"
        found = self._json(Route(f"/transactions/by_hash/{name}", {}, f"the transaction {name}"))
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
            raise Rejection(*self.error(f"refused it: {refusals.reason(response).message}").args)
        self._body(response, "a new transaction")
        deadline = time.monotonic() + patience
        while not (found := self.by_hash(digest)):
            if time.monotonic() > deadline:
                raise self.error(
                    f"has not committed 0x{digest.hex()} after {patience:g} seconds. It still may."
                )
            time.sleep(_POLL)
        return found
