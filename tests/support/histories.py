"""Recordings of bytecode, made to look more like a real node's history."""

import functools
import hashlib
import json
import os
from pathlib import Path

import pytest
import recorded

from move_emu.formats.node_bcs import Change, Committed, Hashes
from move_emu.formats.status_bcs import ExecutionStatus
from move_emu.formats.system_transactions import SystemTransaction
from move_emu.move import bcs
from move_emu.vm.machine import CLOCK


@functools.cache
def _text(name, steps):
    return json.dumps(recorded.read("bytecode-npm", name, steps))


def read(name, steps=None):
    return json.loads(_text(name, steps))


def of_mainnet(version="*"):
    """The recordings of single transactions of mainnet, which we may not ship."""
    folder = os.environ.get("MOVE_EMU_TEST_MAINNET")
    reason = "MOVE_EMU_TEST_MAINNET names no folder of recordings: see docs/architecture.md"
    skipped = pytest.param(None, marks=pytest.mark.skip(reason=reason))
    return sorted(Path(folder).glob(f"{version}.jsonl.xz")) if folder else [skipped]


def committed(step):
    return Committed.read(bcs.Reader(bytes.fromhex(step["node_bcs"][2:])))


def alter(step, **fields):
    step["node_bcs"] = "0x" + committed(step)._replace(**fields).encode().hex()


def newer_form(data):
    """A committed transaction, written again with `TransactionInfo::V1` and `WriteSet::V1`."""
    found, spare = Committed.read(bcs.Reader(data)), b"\1" + b"\xee" * 32
    sent, hashes = found.transaction, found.hashes
    position = b"\3\0" + bytes(96)
    return b"".join(
        [
            bcs.u64(found.version),
            sent.data if isinstance(sent, SystemTransaction) else b"\0" + sent.encode(),
            b"\1" + bcs.u64(found.gas_used) + found.status.encode(),
            found.hash + hashes.events + hashes.changes + bcs.option(hashes.checkpoint),
            spare + bcs.option(hashes.auxiliary_info) + spare + bytes(7),
            bcs.sequence(event.encode() for event in found.events) + hashes.accumulator,
            b"\1" + bcs.sequence(sorted(change.encode() for change in found.changes)),
            bcs.sequence([CLOCK.encode(), b"\2" + bcs.blob(b"raw"), position]),
            b"\1\0" + bcs.sequence([position + b"\1" + bcs.blob(b"new")]),
        ]
    )


def _block_start(time):
    key = b"\1" + bytes(8 + 8) + bcs.blob(b"key") + bcs.u64(1)
    data = b"\5\3" + bytes(32 + 8 + 8 + 32) + b"\0\0" + bcs.u64(time) + b"\0" + key
    sent = SystemTransaction.read(bcs.Reader(data))
    clock = Change(CLOCK, "modify", bcs.u64(time), None)
    found = Committed(0, sent, sent.hash(), 0, ExecutionStatus("Success"), (), (clock,))
    node = {"type": sent.kind, "hash": "0x" + sent.hash().hex(), "timestamp": str(time)}
    return {
        "kind": "submit",
        "time": time,
        "writes": [],
        "node": node | {"sender": "0x0", "changes": []},
        "node_bcs": "0x" + found.encode().hex(),
    }


def in_blocks(lines):
    """Each transaction gets a block of its own, and each version a hash of the history so far."""
    steps = [s for step in recorded.committed(lines) for s in (_block_start(step["time"]), step)]
    proof = b""
    for version, step in enumerate(steps, lines[0]["version"] + 1):
        proof = hashlib.sha3_256(proof + step["node_bcs"].encode()).digest()
        alter(step, version=version, hashes=Hashes(accumulator=proof))
        step["node"] |= {"version": str(version), "accumulator_root_hash": "0x" + proof.hex()}
    return [lines[0], *steps]


def with_constant(module, old, new):
    """A changed build: the same bytecode with another u64."""
    assert module.count(bcs.u64(old)) == 1
    return module.replace(bcs.u64(old), bcs.u64(new))
