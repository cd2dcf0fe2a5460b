"""Ledger info, health, gas prices and blocks."""

import re
import time

from move_emu.formats import node_bcs, node_json
from move_emu.move import bcs
from move_emu.server import errors, wire
from move_emu.server.calls import Call, Routes
from move_emu.server.node import Node
from move_emu.server.routes import rendering

_FULL_NODE = b"\1"
_CHAIN_NAMES = {1: "mainnet", 2: "testnet", 3: "devnet", 4: "testing"}
_HEADER_NAMES = {
    "ledger_timestamp": "ledger_timestampusec",
    "oldest_ledger_version": "ledger_oldest_version",
}


def _facts(node: Node) -> dict[str, int]:
    """In the order of their BCS."""
    version, oldest = node.ledger.version, node.ledger.oldest
    return {
        "chain_id": node.chain.chain_id,
        "epoch": node.chain.epoch or 1,
        "ledger_version": version,
        "oldest_ledger_version": oldest,
        "ledger_timestamp": node.chain.time,
        "oldest_block_height": node.ledger.height(oldest),
        "block_height": node.ledger.height(version),
    }


def headers(node: Node) -> dict[str, str]:
    return {
        "x-aptos-" + _HEADER_NAMES.get(name, name).replace("_", "-"): str(fact)
        for name, fact in _facts(node).items()
    }


def _index(call: Call) -> object:
    facts = _facts(call.node)
    chain_id = facts.pop("chain_id")
    if call.wants_bcs:
        numbers = [bcs.blob(str(fact).encode()) for fact in facts.values()]  # Text even here.
        return b"".join([bytes([chain_id]), *numbers[:4], _FULL_NODE, *numbers[4:]])
    texts = {name: str(fact) for name, fact in facts.items()}
    return {"chain_id": chain_id, **texts, "node_role": "full_node", "git_hash": None}


def _info(call: Call) -> object:
    return {"chain_id": _CHAIN_NAMES.get(call.chain.chain_id, str(call.chain.chain_id))}


def _health(call: Call) -> object:
    allowed = call.number("duration_secs", 32)
    if allowed is not None and int(time.time()) - call.chain.time // 10**6 > allowed:
        message = f"The chain's time is more than {allowed} seconds behind the wall clock."
        raise errors.ApiError(503, "health_check_failed", message)
    return bcs.blob(b"aptos-node:ok") if call.wants_bcs else {"message": "aptos-node:ok"}


def _gas_price(call: Call) -> object:
    usual, prioritized = call.node.gas_prices()
    if call.wants_bcs:
        return bcs.u64(usual)
    return {
        "deprioritized_gas_estimate": usual,
        "gas_estimate": usual,
        "prioritized_gas_estimate": prioritized,
    }


def _block(call: Call, height: int) -> object:
    if not (entries := call.ledger.block(height)):
        raise errors.not_found("Block", f"Block height({height})")
    full, first, last = call.flag("with_transactions"), entries[0], entries[-1]
    if call.wants_bcs:
        numbers = b"".join(map(bcs.u64, (first.time, first.version, last.version)))
        listed = bcs.option(rendering.page_bcs(entries) if full else None)
        return bcs.u64(height) + node_bcs.NO_HASH + numbers + listed
    return {
        "block_height": str(height),
        "block_hash": node_json.NO_HASH,
        "block_timestamp": str(first.time),
        "first_version": str(first.version),
        "last_version": str(last.version),
        "transactions": [rendering.to_json(call, entry) for entry in entries] if full else None,
    }


def _block_by_height(call: Call) -> object:
    height = wire.number(call.path["height"], "the block")
    if height < call.ledger.height(call.ledger.oldest):
        raise errors.ApiError(410, "block_pruned", f"Block({height}) has been pruned")
    return _block(call, height)


def _block_by_version(call: Call) -> object:
    entry = call.ledger.at(wire.number(call.path["height"], "the version"))
    return _block(call, call.ledger.height(entry.version))


def _indexer(call: Call) -> object:
    """The one query that ts-sdk needs of an indexer: after funding, it waits for it to catch up."""
    if not re.match(r"\s*query getProcessorStatus\b", wire.field(call.json(), "query", str)):
        message = "move-emu has no indexer. Read events and resources from the node's routes."
        return {"errors": [{"message": message}]}
    updated = time.strftime("%Y-%m-%dT%H:%M:%S", time.gmtime())
    status = {
        "last_success_version": call.ledger.version,
        "processor": "move_emu",
        "last_updated": updated,
    }
    return {"data": {"processor_status": [status]}}


ROUTES: Routes = [
    ("GET", "", _index),
    ("GET", "/", _index),
    ("GET", "/info", _info),
    ("GET", "/-/healthy", _health),
    ("GET", "/estimate_gas_price", _gas_price),
    ("GET", "/blocks/by_height/{height}", _block_by_height),
    ("GET", "/blocks/by_version/{height}", _block_by_version),
    ("POST", "/graphql", _indexer),
]
