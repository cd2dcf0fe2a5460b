"""Looking up transactions."""

import asyncio
from collections.abc import Sequence

from move_emu.errors import InputError
from move_emu.formats import node_bcs
from move_emu.formats.node_json import Json
from move_emu.move import bcs
from move_emu.move.address import parse_hex
from move_emu.server import errors, wire
from move_emu.server.calls import MAX_PAGE, Call, Routes
from move_emu.server.ledger import Entry
from move_emu.server.routes import rendering
from move_emu.vm.receipt import Receipt

_POLLS, _POLL_SECONDS = 50, 0.02
_INDEX = 1
"""Of a user's transaction in its block, as `Chain.execute` has it."""


def _read_hash(call: Call) -> bytes:
    digest = wire.parsed(parse_hex, call.path["hash"])
    if len(digest) != 32:
        raise errors.Malformed(f"a transaction's hash has 32 bytes, not {len(digest)}.")
    return digest


def find_by_hash(call: Call) -> Entry:
    digest = _read_hash(call)
    if not (entry := call.ledger.by_hash.get(digest)):
        raise errors.not_found("Transaction", f"Transaction hash(0x{digest.hex()})")
    return entry


def find_by_version(call: Call) -> Entry:
    version = wire.number(call.path["version"], "the version")
    if version > call.ledger.version:
        raise errors.not_found("Transaction", f"Ledger version({version})")
    return call.ledger.at(version)


def _one(call: Call, entry: Entry) -> object:
    if call.wants_bcs:
        return node_bcs.encode_found(rendering.committed(entry))
    return rendering.to_json(call, entry)


def _by_hash(call: Call) -> object:
    if not (waiting := call.node.mempool.find(_read_hash(call))):
        return _one(call, find_by_hash(call))
    if call.wants_bcs:
        return node_bcs.encode_found(waiting)
    return {"type": "pending_transaction", **rendering.pending(call, waiting)}


async def _wait_by_hash(call: Call) -> object:
    """As on a node, it waits a second for a pending transaction, and not for an unknown one."""
    digest = _read_hash(call)
    for _ in range(_POLLS):
        if not call.node.mempool.find(digest):
            break
        await asyncio.sleep(_POLL_SECONDS)
    return _by_hash(call)


def _by_version(call: Call) -> object:
    return _one(call, find_by_version(call))


def _entries(call: Call, start: int | None) -> Sequence[Entry]:
    ledger, limit = call.ledger, call.limit()
    if start is None:
        return ledger.entries[-limit:]
    if start > ledger.version:
        raise InputError(
            f"Given start value ({start}) is higher than the current ledger version, "
            f"it must be < {ledger.version}"
        )
    ledger.check_holds(start)
    return ledger.entries[start - ledger.oldest : start - ledger.oldest + limit]


def _list(call: Call) -> object:
    return rendering.page(call, _entries(call, call.number("start")))


def _auxiliary_info(call: Call) -> object:
    if (start := call.number("start_version")) is None:
        raise errors.Malformed("start_version is required.")
    by_user = [isinstance(entry, Receipt) for entry in _entries(call, start)]
    if call.wants_bcs:
        index = _INDEX.to_bytes(4, "little")
        return bcs.sequence(bcs.option(index if known else None) for known in by_user)
    return [{"transaction_index": _INDEX if known else None} for known in by_user]


def _by_account(call: Call) -> object:
    """Orderless transactions have no sequence number to be listed by."""
    sent = [r for r in call.ledger.by_sender.get(call.address(), ()) if r.transaction.nonce is None]
    return rendering.page(call, call.page(sent, sent[0].transaction.sequence_number if sent else 0))


def _replay_protector(receipt: Receipt) -> tuple[str, int]:
    sent = receipt.transaction
    return (
        ("sequence_number", sent.sequence_number) if sent.nonce is None else ("nonce", sent.nonce)
    )


def _summary_json(receipt: Receipt) -> Json:
    kind, number = _replay_protector(receipt)
    return {
        "sender": receipt.transaction.sender.short,
        "version": str(receipt.version),
        "transaction_hash": "0x" + receipt.transaction.hash().hex(),
        "replay_protector": {"type": kind, "value": str(number)},
    }


def _summary_bcs(receipt: Receipt) -> bytes:
    (kind, number), sent = _replay_protector(receipt), receipt.transaction
    protector = bytes([kind != "nonce"]) + bcs.u64(number)
    return b"\0" + sent.sender + bcs.u64(receipt.version) + sent.hash() + protector


def _summaries(call: Call) -> object:
    start, end = call.number("start_version"), call.number("end_version")
    versions = range(start or 0, (call.ledger.version if end is None else end) + 1)
    sent = [r for r in call.ledger.by_sender.get(call.address(), ()) if r.version in versions]
    limit = call.limit(MAX_PAGE)
    page = sent[-limit:] if start is None else sent[:limit]
    return bcs.sequence(map(_summary_bcs, page)) if call.wants_bcs else [*map(_summary_json, page)]


ROUTES: Routes = [
    ("GET", "/transactions", _list),
    ("GET", "/transactions/by_hash/{hash}", _by_hash),
    ("GET", "/transactions/wait_by_hash/{hash}", _wait_by_hash),
    ("GET", "/transactions/by_version/{version}", _by_version),
    ("GET", "/transactions/auxiliary_info", _auxiliary_info),
    ("GET", "/accounts/{address}/transactions", _by_account),
    ("GET", "/accounts/{address}/transaction_summaries", _summaries),
]
