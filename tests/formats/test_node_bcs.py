"""Committed transactions in BCS, against what the real VM's node gave."""

import pytest
import recorded
from fuzzing import mutations
from histories import newer_form

from move_emu import Chain, InputError, Transaction
from move_emu.formats import items, node_bcs
from move_emu.formats.system_transactions import SystemTransaction
from move_emu.move import bcs
from move_emu.vm import statuses


def real(name, steps=None):
    found = recorded.committed(recorded.read("bytecode", name, steps))
    return [(step, bytes.fromhex(step["node_bcs"][2:])) for step in found]


@pytest.mark.parametrize("name", ["envelopes", "publishing", "limits"])
def test_a_nodes_page_is_read_and_written_back(name):
    steps = real(name)
    reader = bcs.Reader(b"".join(data for _, data in steps))
    page = [node_bcs.Committed.read(reader) for _ in steps]
    for found, (step, data) in zip(page, steps, strict=True):
        assert found.encode() == data
        assert "0x" + found.transaction.encode().hex() == step["signed"]
        outcome, status = step["outcome"], found.status
        assert (status.status, status.module) == (outcome["status"], outcome.get("module"))
        if status.status == "MoveAbort":
            assert status.code == int(outcome["code"])
        if status.status == "MiscellaneousError":
            assert status.code == statuses.numbers()[outcome["code"]]
        assert [change.key for change in found.changes] == list(map(items.read_key, step["writes"]))
        assert [e.tag.node_name for e in found.events] == [
            e["type"] for e in step["node"]["events"]
        ]


def test_our_receipts_have_the_nodes_bytes():
    chain = Chain.load(recorded.path("bytecode", "econia-trading"))
    for step, data in real("econia-trading", 150):
        chain.time = step["time"]
        receipt = chain.execute(Transaction.decode(bytes.fromhex(step["signed"][2:])))
        assert node_bcs.Committed.of(receipt).encode() == data


def test_the_newer_forms_hold_the_same():
    hashes = node_bcs.Hashes(*(bytes([n]) * 32 for n in range(1, 6)))
    for _, data in real("envelopes", 8):
        older = node_bcs.Committed.read(bcs.Reader(data))._replace(hashes=hashes)
        reader = bcs.Reader(newer_form(older.encode()))
        assert node_bcs.Committed.read(reader) == older
        reader.finish()


BLOCK = bytes(80) + b"\1\xff" + b"\1\7\0\0\0" + bcs.u64(99)
SECRET = b"\1" + bytes(16) + b"\2ab"


@pytest.mark.parametrize(
    ("data", "kind", "time"),
    [
        (b"\2" + BLOCK, "block_metadata", 99),
        (b"\5\1" + BLOCK + SECRET, "block_metadata", 99),
        (b"\5\2" + BLOCK + b"\0" + SECRET, "block_metadata", 99),
        (b"\5\3" + BLOCK + SECRET + SECRET + bcs.u64(7), "block_metadata", 99),
        (b"\5\3" + BLOCK + SECRET + b"\0", "block_metadata", 99),
        (b"\3" + bytes(32), "state_checkpoint", None),
        (b"\4\0" + bytes(40) + b"\1t", "validator", None),
        (b"\4\1\1i" + bytes(8) + b"\1\1t\1d" + b"\1\xff\1\1s", "validator", None),
        (b"\4\2" + bytes(40) + b"\1t" + b"\1\xff\0" + b"\1k", "validator", None),
        (b"\6\0" + bytes(32 + 19), "block_epilogue", None),
        (
            b"\6\2" + bytes(32 + 19) + b"\0\1" + bytes(16) + b"\1\1" + bytes(33),
            "block_epilogue",
            None,
        ),
    ],
)
def test_a_system_transaction_is_walked_to_its_end(data, kind, time):
    """No recording has one, so these follow the types in aptos-core."""
    reader = bcs.Reader(data + b"next")
    assert SystemTransaction.read(reader) == (f"{kind}_transaction", data, time)


def test_damaged_bytes_are_bad_input():
    refused = 0
    for data in mutations([newer_form(data) for _, data in real("envelopes", 8)], 300):
        try:
            node_bcs.Committed.read(bcs.Reader(data))
        except InputError:
            refused += 1
    assert refused > 50
