"""`move-emu diff` against what the real VM did, served over HTTP."""

import copy
import json
import re

import pytest
import recorded
from harness import NETWORKS
from in_process import move_emu

from move_emu.remote.diffs import batches

FIRST = 1001


@pytest.fixture
def lines():
    return recorded.read("aptos-1.45", "examples")


def diff(server, *options):
    done = move_emu("diff", "--node", server.url, *(options or ["--from", FIRST]), "--json")
    return done, json.loads(done.out)


def counts(found):
    return found["compared"], found["skipped"], found["differences"]


def order(lines):
    """The first step that writes a table item and has an event on a handle."""
    steps = recorded.committed(lines)
    return next(s for s in steps if "place_limit_order" in s["node"]["payload"]["function"])


@pytest.mark.parametrize(("network", "throttle"), [*zip(NETWORKS, [7, 0, 7], strict=True)])
def test_trading_has_no_differences_and_its_record_replays_offline(
    node, tmp_path, network, throttle
):
    lines = recorded.read(network, "trading-2", 260)
    server, saved = node(lines, throttle=throttle), tmp_path / "diff.jsonl.xz"
    done, found = diff(server, "--from", FIRST, "--record", saved)
    steps = recorded.committed(lines)
    assert (done.status, *counts(found)) == (0, len(steps), 0, 0)
    server.stop()
    replayed = move_emu("replay", saved, "--json").json()
    assert (replayed["compared"], replayed["differences"]) == (len(steps), 0)
    assert replayed["gas_used"] == sum(step["gas_used"] for step in steps)


@pytest.mark.parametrize("network", NETWORKS[:2])
def test_failures_sponsors_and_malformed_payloads_are_all_compared(node, network):
    lines = recorded.read(network, "envelope")
    assert counts(diff(node(lines))[1]) == (len(recorded.committed(lines)), 0, 0)


def alter_sequence_number(step):
    step["node"]["events"][0]["sequence_number"] = "99"


def alter_creation_number(step):
    step["node"]["events"][0]["guid"]["creation_number"] = "99"


def alter_event(step):
    step["node"]["events"][0]["data"]["price"] = "99"


def alter_gas(step):
    step["node"]["gas_used"] = "99"


def alter_resource(step):
    changes = [c for c in step["node"]["changes"] if c["type"] == "write_resource"]
    account = next(c for c in changes if c["data"]["type"] == "0x1::account::Account")
    account["data"]["data"]["sequence_number"] = "99"


def alter_table_item(step):
    change = max(step["node"]["changes"], key=lambda change: len(change.get("value", "")))
    change["value"] = "0x63" + change["value"][4:]


def drop_write(step):
    step["node"]["changes"].pop()


def alter_deposit(step):
    next(write for write in step["writes"] if write["op"] == "create")["deposit"][2] = 99


@pytest.mark.parametrize(
    ("alter", "field"),
    [
        (alter_sequence_number, r"events\[0\]\.sequence_number"),
        (alter_creation_number, r"events\[0\]\.guid\.creation_number"),
        (alter_event, r"events\[0\]\.data\.price"),
        (alter_gas, "gas_used"),
        (alter_resource, r"writes\[0x\w+/0x1::account::Account\]\.value\.sequence_number"),
        (alter_table_item, r"writes\[0x\w+/0x\w+ \(\w.*\)\]\.value\.\w.*"),
        (drop_write, r"writes\[.*\]"),
        (alter_deposit, r"writes\[.*\]\.deposit\[2\]"),
    ],
)
def test_one_alteration_is_caught_and_named(node, lines, tmp_path, alter, field):
    step, saved = order(lines), tmp_path / "diff.jsonl"
    alter(step)
    version = int(step["node"]["version"])
    last = version + (alter is not alter_deposit)  # The next transaction would inherit a deposit.
    done, found = diff(node(lines), "--from", last - 2, "--to", last, "--record", saved)
    assert (done.status, *counts(found)) == (1, 3, 0, 1)
    (transaction,) = found["transactions"]
    (difference,) = transaction["differences"]
    assert transaction["version"] == version
    assert re.fullmatch(field, difference["field"])
    assert difference["field"] in done.err
    assert move_emu("replay", saved).status == 1


def test_one_hash_or_one_account_can_be_chosen(node, lines, tmp_path):
    server, step = node(lines), order(lines)["node"]
    assert counts(diff(server, "--hash", step["hash"].upper(), "--strict")[1]) == (1, 0, 0)
    sent = [s["node"] for s in recorded.committed(lines) if s["node"]["sender"] == step["sender"]]
    saved = tmp_path / "ace.jsonl"
    found = diff(server, "--account", step["sender"], "--record", saved)[1]
    assert counts(found) == (len(sent), 0, 0)
    assert '"state":' in saved.read_text().split("\n", 1)[1]
    assert move_emu("replay", saved).status == 0
    span = "--from", sent[2]["version"], "--to", sent[4]["version"]
    assert counts(diff(server, "--account", step["sender"], *span)[1]) == (3, 0, 0)


KEYLESS = {"type": "single_sender", "public_key": {"type": "keyless", "value": "0x00"}}
FOREIGN = {"type": "entry_function_payload", "type_arguments": [], "arguments": ["1"]}


@pytest.mark.parametrize(
    ("fields", "counted_as"),
    [
        ({"payload": FOREIGN | {"function": "0x00beef::pool::swap"}}, "0xbeef::pool::swap"),
        ({"payload": FOREIGN | {"function": "0x1::stake::unlock"}}, "0x1::stake::unlock"),
        ({"payload": FOREIGN | {"function": "0x5::a::b", "arguments": []}}, "0x5::a::b"),
        ({"payload": {"type": "script_payload"}}, "script_payload"),
        ({"payload": {"type": "multisig_payload"}}, "multisig_payload"),
        ({"type": "block_metadata_transaction"}, "block_metadata_transaction"),
        ({"type": "state_checkpoint_transaction", "payload": None}, "state_checkpoint_transaction"),
        ({"replay_protection_nonce": "7"}, "place_limit_order_user_entry"),
        ({"signature": KEYLESS}, "place_limit_order_user_entry"),
        ({"max_gas_amount": None}, "place_limit_order_user_entry"),
    ],
)
def test_what_cannot_be_replayed_is_counted_and_spoils_nothing(
    node, lines, tmp_path, fields, counted_as
):
    step, saved = order(lines)["node"], tmp_path / "diff.jsonl"
    step |= fields | {"changes": []}
    version = int(step["version"])
    done, found = diff(node(lines), "--from", version - 2, "--to", version + 4, "--record", saved)
    assert (done.status, *counts(found)) == (0, 6, 1, 0)
    ((name, count),) = found["skipped_by_function"].items()
    assert (name.endswith(counted_as), count) == (True, 1)
    assert move_emu("replay", saved).status == 0


def test_comparing_nothing_is_not_called_a_pass(node, lines):
    step = order(lines)["node"]
    step["payload"] = {"type": "script_payload"}
    command = "diff", "--node", node(lines).url, "--hash", step["hash"]
    done = move_emu(*command)
    assert (done.status, move_emu(*command, "--strict").status) == (0, 2)
    assert "0 compared, 1 skipped" in done.out
    assert "not a pass" in done.err


@pytest.mark.parametrize(
    "signature",
    [
        {"type": "multi_ed25519_signature", "public_keys": [], "signatures": [], "threshold": 1},
        {"type": "single_sender", "public_key": {"type": "secp256k1_ecdsa", "value": "0x04"}},
        {"type": "single_sender", "public_keys": [], "signatures": [], "signatures_required": 1},
        None,
    ],
)
def test_other_schemes_of_signature_are_compared(node, lines, tmp_path, signature):
    step, saved = order(lines)["node"], tmp_path / "diff.jsonl"
    step["signature"] = signature
    assert counts(diff(node(lines), "--hash", step["hash"], "--record", saved)[1]) == (1, 0, 0)
    assert move_emu("replay", saved).status == 0


def test_addresses_may_have_their_leading_zeros(node, lines):
    def padded(parts, query, answer):
        if parts[1:] != ["transactions"]:
            return answer()
        address = r'(?<="address": ")0x(\w+)|(?<="account_address": ")0x(\w+)|0x(\w+)(?=::)'
        long = re.sub(address, lambda m: f"0x{m[0][2:]:0>64}", json.dumps(answer()))
        return json.loads(long)

    assert counts(diff(node(lines, fault=padded))[1]) == (len(recorded.committed(lines)), 0, 0)


def test_versions_that_the_node_does_not_list_are_reported(node, lines):
    del order(lines)["node"]
    done = move_emu("diff", "--node", node(lines).url, "--from", FIRST)
    assert "did not list 1 of the versions" in done.out
    assert done.out.endswith("0 skipped, 0 with differences.\n")


def test_a_change_of_prices_takes_effect_at_its_version(node, lines, tmp_path):
    server, steps = node(lines), recorded.committed(lines)
    key = "0x1", "0x1::gas_schedule::GasScheduleV2"
    dearer = copy.deepcopy(server.history.json[key][0][1])
    for entry in dearer["data"]["entries"]:
        if entry["key"] == "txn.min_transaction_gas_units":
            entry["val"] = str(2 * int(entry["val"]))
    server.history.json[key].append((int(steps[-4]["node"]["version"]), dearer))
    found = diff(server)[1]
    assert [t["version"] for t in found["transactions"]] == [
        int(step["node"]["version"]) for step in steps[-3:]
    ]
    done = move_emu("diff", "--node", server.url, "--from", FIRST, "--record", tmp_path / "r")
    assert (done.status, "prices or code change" in done.err) == (2, True)
    assert not list(tmp_path.iterdir())


def test_an_interrupted_diff_asks_for_nothing_twice(node, lines, monkeypatch):
    monkeypatch.setattr(batches, "SIZE", 5)
    failing = {"from": FIRST + 12}

    def fault(parts, query, answer):
        if int(query.get("ledger_version", 0)) >= failing.get("from", 10**9):
            raise ConnectionError
        asked.append(int(query.get("ledger_version", 10**9)))
        return answer()

    asked, server = [], node(lines, fault=fault)
    assert "cannot be reached" in move_emu("diff", "--node", server.url, "--from", FIRST).refusal()
    failing.clear()
    asked.clear()
    assert counts(diff(server)[1]) == (len(recorded.committed(lines)), 0, 0)
    assert min(asked) == FIRST + 12


def test_requests_are_counted_and_a_second_run_only_identifies_the_node(node, lines):
    server = node(lines, throttle=9)
    first = diff(server)[1]
    assert first["requests"] == (len(server.requests) * 9 - 1) // 8
    server.RequestHandlerClass.throttle = 0
    server.requests.clear()
    assert diff(server)[1] == first | {"requests": 2}
    assert [parts[1:] for parts, _ in server.requests] == [
        [],
        ["transactions", "by_version", "1044"],
    ]
    assert "Requests to the node: 2." in move_emu("diff", "--node", server.url, "--from", FIRST).out


def test_what_a_diff_read_is_not_used_for_another_history(node, lines):
    server, other = node(lines), recorded.read("aptos-1.45", "trading-1", 20)
    assert diff(server)[1]["differences"] == 0
    server.RequestHandlerClass.history = node(other).history
    assert counts(diff(server)[1]) == (len(recorded.committed(other)), 0, 0)


def test_workers_change_nothing(node, lines, monkeypatch, tmp_path):
    monkeypatch.setattr(batches, "SIZE", 8)
    alter_gas(order(lines))
    server, one, two = node(lines), tmp_path / "one", tmp_path / "two"
    alone = diff(server, "--from", FIRST, "--record", one)[1]
    monkeypatch.setenv("MOVE_EMU_CACHE", str(tmp_path / "cache"))
    together = diff(server, "--from", FIRST, "--record", two, "--jobs", 2)[1]
    assert together == alone | {"requests": together["requests"]}
    assert (alone["differences"], one.read_text()) == (1, two.read_text())


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ([], "give one of"),
        (["--hash", "0x12", "--from", 1], "give one of"),
        (["--hash", "0x12"], "32 bytes"),
        (["--hash", "0x" + "12" * 32], "no committed transaction"),
        (["--from", 1005, "--to", 1002], "is after"),
        (["--to", 1002], "needs --from"),
        (["--from", FIRST, "--to", 10**6], "has no version"),
        (["--account", "ace"], "not an address"),
        (["--from", FIRST, "--submit"], "go with a scenario"),
    ],
)
def test_bad_options_are_refused(node, lines, options, message):
    assert message in move_emu("diff", "--node", node(lines).url, *options).refusal()
