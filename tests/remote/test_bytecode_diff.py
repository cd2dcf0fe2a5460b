"""`move-emu diff` on the node's own bytecode, against what the real VM did."""

import hashlib
import json
import re

import histories
import pytest
import recorded
from histories import alter, committed
from in_process import move_emu
from recorded_node import Refusal

from move_emu.engines.bytecode import natives
from move_emu.formats.status_bcs import ExecutionStatus
from move_emu.remote.diffs import batches
from move_emu.vm.keys import salt

FIRST = 1001


@pytest.fixture
def lines():
    return histories.read("swaps", 30)


def diff(server, *options):
    span = () if {"--from", "--account"} & set(options) else ("--from", FIRST)
    return json.loads(move_emu("diff", "--node", server.url, *span, *options, "--json").out)


def counts(found):
    return found["compared"], found["skipped"], found["differences"]


def swap(lines):
    return next(
        s for s in lines[1:] if s["node"].get("payload", {}).get("function", "")[-4:] == "swap"
    )


@pytest.mark.parametrize("name", ["framework", "envelopes", "publishing"])
def test_every_transaction_is_compared_and_the_record_needs_no_node(served, tmp_path, name):
    lines, saved = histories.read(name), tmp_path / "diff.jsonl"
    server, total = served(lines), len(recorded.committed(lines))
    found = diff(server, "--record", saved)
    assert counts(found) == (total, 0, 0)
    assert found["requests"] == len(server.requests) < 100 + total // 5
    assert len(set(server.modules)) == len(server.modules)
    assert diff(server) == found | {"requests": 2}
    server.stop()
    replayed = move_emu("replay", saved, "--json").json()
    assert (replayed["compared"], replayed["differences"]) == (total, 0)


def test_a_ledger_in_the_newer_forms_is_compared(served, lines):
    total, lines = len(recorded.committed(lines)), histories.in_blocks(lines)
    for step in lines[1:]:
        step["node_bcs"] = "0x" + histories.newer_form(bytes.fromhex(step["node_bcs"][2:])).hex()
    found = diff(served(lines))
    assert (found["compared"], found["differences"]) == (total, 0)
    assert found["skipped_by_cause"] == {"not_a_users": total}


def test_blocks_give_the_time_and_their_writes_are_followed(served, lines, tmp_path, monkeypatch):
    monkeypatch.setattr(batches, "SIZE", 7)
    plain, total = diff(served(lines)), len(recorded.committed(lines))
    server = served(histories.in_blocks(lines))
    found = diff(server, "--record", tmp_path / "r")
    assert counts(found) == (total, total, 0)
    assert found["skipped_by_cause"] == {"not_a_users": total}
    assert found["requests"] <= plain["requests"] + total // 3
    pages = [headers["Accept"] for parts, headers in server.requests if parts[-1] == "transactions"]
    assert pages == ["application/x-bcs"]
    assert move_emu("replay", tmp_path / "r").status == 0


def test_a_missing_native_is_counted_and_spoils_nothing(served, lines, monkeypatch, tmp_path):
    find, total = natives.find, len(recorded.committed(lines))
    lacking = "generate_unique_address"
    monkeypatch.setattr(
        natives, "find", lambda at, name: None if name == lacking else find(at, name)
    )
    found = diff(served(histories.in_blocks(lines)), "--record", tmp_path / "r")
    assert counts(found) == (total - 1, total + 1, 0)
    assert found["skipped_by_cause"] == {"not_a_users": total, "missing_native": 1}
    assert move_emu("replay", tmp_path / "r").status == 0


def test_a_transaction_that_cannot_be_read_costs_only_itself(served, lines):
    total, lines = len(recorded.committed(lines)), histories.in_blocks(lines)
    step, encrypted = swap(lines), "05"
    payload = 2 + 2 * (8 + 1 + 32 + 8)
    step["node_bcs"] = step["node_bcs"][:payload] + encrypted + step["node_bcs"][payload + 2 :]
    found = diff(served(lines))
    assert counts(found) == (total - 1, total + 1, 0)
    assert found["skipped_by_cause"]["not_modelled"] == 1


def test_an_accounts_history_follows_upgrades_that_others_sent(served, tmp_path):
    lines = histories.read("publishing")
    steps = [step["node"] for step in recorded.committed(lines)]
    sender = next(node["sender"] for node in steps if node["version"] == "1009")
    server = served(lines)
    found = diff(server, "--account", sender, "--record", tmp_path / "r")
    assert counts(found) == (sum(node["sender"] == sender for node in steps), 0, 0)
    framework = [key for key in server.modules if int(key[0], 16) == 1]
    assert len(set(framework)) == len(framework) < len(server.modules) - 2
    assert move_emu("replay", tmp_path / "r").status == 0


def test_a_table_that_a_transaction_makes_is_never_asked_for(served):
    lines = histories.read("limits")
    steps = [step["node"] for step in recorded.committed(lines)]
    failed = next(
        n for n in steps if n["payload"]["function"].endswith("::scatter") and not n["success"]
    )
    found = diff(served(lines), "--from", failed["version"], "--to", failed["version"])
    assert (counts(found), found["requests"] < 60) == ((1, 0, 0), True)


def test_another_range_fetches_no_module_again(served):
    server = served(histories.read("publishing"))
    assert counts(diff(server, "--from", 1001, "--to", 1008)) == (8, 0, 0)
    assert counts(diff(server, "--from", 1009, "--to", 1012)) == (4, 0, 0)
    assert len(set(server.modules)) == len(server.modules)


def changed_event(found):
    event = next(e for e in found.events if e.tag.name == "Swapped")
    other = event._replace(data=event.data[:-1] + b"\1")
    return {"events": tuple(other if e is event else e for e in found.events)}


def changed_account(found, **fields):
    account = next(c for c in found.changes if str(c.key.name) == "0x1::account::Account")
    fields = fields or {"value": account.value[:33] + b"\x63" + account.value[34:]}
    return {"changes": tuple(c._replace(**fields) if c is account else c for c in found.changes)}


@pytest.mark.parametrize(
    ("fields", "field"),
    [
        (lambda found: {"gas_used": 99}, "gas_used"),
        (lambda found: {"status": ExecutionStatus("OutOfGas")}, "vm_status"),
        (changed_event, r"events\[\d\]\.data\.received"),
        (changed_account, r"writes\[0x\w+/0x1::account::Account\]\.value\.sequence_number"),
        (lambda found: changed_account(found, deposit=None), r"writes\[.*\]\.deposit"),
        (lambda found: {"changes": found.changes[1:]}, r"writes\[.*\]"),
    ],
)
def test_one_alteration_is_caught_and_named(served, lines, tmp_path, fields, field):
    step = swap(lines)
    alter(step, **fields(committed(step)))
    (transaction,) = diff(served(lines), "--record", tmp_path / "r")["transactions"]
    (difference,) = transaction["differences"]
    assert transaction["version"] == int(step["node"]["version"])
    assert re.fullmatch(field, difference["field"])
    assert move_emu("replay", tmp_path / "r").status == 1


def test_events_that_a_node_rewords_are_judged_by_their_hash(served):
    def digest(name, data):
        return hashlib.sha3_256(salt(name) + data).digest()

    lines = histories.read("framework", 60)
    step = next(s for s in recorded.committed(lines) if len(committed(s).events) == 3)
    found = committed(step)
    a, b, c = (digest("ContractEvent", event.encode()) for event in found.events)
    halves = a + b, c + b"ACCUMULATOR_PLACEHOLDER_HASH\0\0\0\0"
    root = digest("EventAccumulator", b"".join(digest("EventAccumulator", h) for h in halves))
    older = found.events[0]._replace(handle=(found.transaction.sender, 2)), *found.events[1:]
    for hashed, differences in ((root, 0), (a, 1)):
        alter(step, events=older, hashes=found.hashes._replace(events=hashed))
        span = "--from", found.version, "--to", found.version
        assert diff(served(lines), *span)["differences"] == differences


def test_a_quota_is_waited_out(served, lines, clock):
    server = served(lines, quota=(7, 40), clock=lambda _: clock.now)
    assert counts(diff(server)) == (len(recorded.committed(lines)), 0, 0)
    assert len(set(server.modules)) == len(server.modules)
    assert clock.now > 200


def test_workers_change_nothing(served, lines, monkeypatch, tmp_path):
    monkeypatch.setattr(batches, "SIZE", 16)
    alter(swap(lines), gas_used=99)
    options = "--set", "txn.storage_fee_per_state_slot=1"
    alone = diff(served(lines), *options)
    together = diff(served(lines), *options, "--jobs", 2, "--record", tmp_path / "r")
    assert (alone["differences"], together) == (1, alone | {"requests": together["requests"]})
    assert move_emu("replay", tmp_path / "r", "--json").out.count('"differences": 1') == 1


def test_ports_can_be_asked_for(served, lines):
    found = diff(served(lines), "--engine", "ports")
    assert found["skipped_by_cause"] == {"no_port": len(recorded.committed(lines))}


def test_a_node_that_gives_no_bcs_says_what_to_use(served, lines):
    def json_only(parts, query, answer):
        if isinstance(found := answer(), bytes) and "transactions" in parts:
            raise Refusal(403, "api_disabled", "BCS output is disabled on this endpoint")
        return found

    done = move_emu("diff", "--node", served(lines, fault=json_only).url, "--from", FIRST)
    assert "Try --engine ports" in done.refusal()
