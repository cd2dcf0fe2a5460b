"""What a node, or the gateway in front of it, means when it does not answer."""

import re
from typing import NamedTuple

import httpx

from move_emu.chain.remote import NodeError

_NO_INDEXER = re.compile(r"indexer (reader )?(is none|doesn't exist|is not enabled)", re.I)
_PRUNED = re.compile(r"is pruned|has been pruned")
_OLDEST = re.compile(r"min available version is (\d{1,20})")
_LONGEST_REASON = 300


class Pruned(NodeError):
    """The node no longer holds a version. `oldest` is the first that it still does."""

    oldest = 0


class Reason(NamedTuple):
    code: str
    """A node's `error_code`. A gateway gives none."""
    message: str
    archive: str = ""
    """The URL of an archival node, which a public node may name for what it has pruned."""


def reason(response: httpx.Response) -> Reason:
    """From a node's JSON, a gateway's JSON or plain text, or else the status alone."""
    try:
        body = response.json()
    except (ValueError, RecursionError):
        body = response.text
    fields = body if isinstance(body, dict) else {"message": body}
    said = fields.get("message") or fields.get("error") or fields.get("detail")
    if isinstance(said, dict):
        said = said.get("message")
    message = " ".join(said.split()) if isinstance(said, str) else ""
    if not message or message.startswith("<"):  # A page of HTML says no more than its status.
        message = response.reason_phrase
    code, archive = (str(fields.get(name) or "") for name in ("error_code", "archival_endpoint"))
    return Reason(code, message[:_LONGEST_REASON].rstrip("."), archive[:_LONGEST_REASON])


def header_number(response: httpx.Response, name: str) -> int | None:
    text = response.headers.get(name, "")
    return int(text) if text.isdecimal() and len(text) <= 20 else None


def lacks_indexer(response: httpx.Response) -> bool:
    """Listing an account's transactions, resources or modules takes an index that is optional."""
    return response.status_code == 500 and bool(_NO_INDEXER.search(reason(response).message))


def is_pruned(response: httpx.Response) -> bool:
    """Where the API does not check the version itself, storage's own error comes as a 500."""
    status = response.status_code
    return status == 410 or (status == 500 and bool(_PRUNED.search(reason(response).message)))


def oldest_version(response: httpx.Response) -> int | None:
    """State may be pruned sooner than transactions, so storage's word goes before the header's."""
    if found := _OLDEST.search(reason(response).message):
        return int(found[1])
    return header_number(response, "X-Aptos-Ledger-Oldest-Version")


def is_transient(response: httpx.Response, needs: int) -> bool:
    """Whether to ask again. The answer depends on the ledger up to version `needs`.

    Behind a load balancer, one node may lag the one that answered before.
    """
    status = response.status_code
    if status in (200, 400, 404):
        reached = header_number(response, "X-Aptos-Ledger-Version")
        if reached is not None and reached < needs:
            return True
    if status in (400, 404):
        code, message, _ = reason(response)
        return code == "version_not_found" or "higher than the current ledger version" in message
    if lacks_indexer(response) or is_pruned(response):
        return False
    return status in (408, 429) or (status >= 500 and status != 501)
