"""The server on a chain that runs bytecode."""

import json
import logging

import mapped
import pytest
import recorded
from compiled import PACKAGES, npm_code
from publishers import ACE, BARE, module, publication

from move_emu import Chain
from move_emu.display.tracing import Tracing
from move_emu.formats import node_json
from move_emu.move import bcs
from move_emu.server.calls import BCS
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.transaction import Transaction

SCRIPT = PACKAGES / "lab/build/lab/bytecode_scripts/split.mv"
SHOP = module(BARE, "public fun f()")
UNVERIFIED = "x-move-emu-unverified"


@pytest.fixture
def api(connect):
    api = connect(Chain(code=[npm_code()]))
    api.fund("ace", 10**12)
    return api


def as_json(api, transaction):
    return node_json.request(api.chain.program, transaction, True)


def as_served(node):
    """A recording names a single sender's scheme where a node does not."""
    if node["signature"]["type"] in ("single_key_signature", "multi_key_signature"):
        return node | {"signature": node["signature"] | {"type": "single_sender"}}
    return node


@pytest.mark.parametrize("name", ["envelopes", "publishing", "framework"])
def test_recordings_return_what_the_real_node_did(connect, name):
    """Then views and profiles are asked for from the end of the history."""
    api = connect(Chain.load(recorded.path("bytecode-npm", name), code=[npm_code()]))
    views, gas = [], {}
    for step in recorded.read("bytecode-npm", name)[1:]:
        api.http.post("/emu/time", json={"microseconds": step["time"]}).raise_for_status()
        if step["kind"] == "view":
            views.append((api.chain.version, step))
        elif step["kind"] == "submit" and "discarded" not in step:
            found = api.commit(Transaction.decode(bytes.fromhex(step["signed"][2:])))
            expected = as_served(step["node"])
            for shown in (found, expected):
                shown["changes"].sort(key=json.dumps)
            if expected["vm_status"].endswith("): "):  # Recordings drop the framework's comments.
                found["vm_status"] = found["vm_status"][: len(expected["vm_status"])]
            assert found == expected
            gas[found["version"]] = int(found["gas_used"])
    for version, step in views[::-1]:
        answer = api.http.post(f"/v1/view?ledger_version={version}", json=step["request"])
        assert answer.json() == step["result"] if "result" in step else answer.status_code == 400
    for version, used in list(gas.items())[::-3]:
        assert api.http.get(f"/emu/profiles/by_version/{version}").json()["gas_used"] == used


def test_each_payload_is_read_from_json(connect):
    api = connect(Chain.load(recorded.path("bytecode-npm", "envelopes"), code=[npm_code()]))
    kinds = set()
    for step in recorded.read("bytecode-npm", "envelopes")[1:]:
        if step["kind"] == "submit" and "discarded" not in step:
            api.http.post("/emu/time", json={"microseconds": step["time"]})
            signed = Transaction.decode(bytes.fromhex(step["signed"][2:]))
            only_bcs = signed.config_version or "serialized" in getattr(signed.script, "kinds", ())
            if step["node"]["success"] and not only_bcs:
                answer = api.http.post("/v1/transactions", json=as_served(step["node"]))
                assert answer.status_code == 202, answer.text
                assert answer.json()["payload"] == step["node"]["payload"]
                kinds.add(step["node"]["payload"]["type"])
            else:
                api.post(signed).raise_for_status()
    assert kinds == {"entry_function_payload", "script_payload", "multisig_payload"}


def test_orderless_transactions_leave_the_queue_alone(api):
    ace, soon = api.chain.account("ace"), api.chain.time // 10**6 + 30
    waiting = api.signed(sequence_number=1)
    assert api.post(waiting).status_code == 202
    first = ace.sign(api.unsigned(expiration=soon)._replace(nonce=1))
    assert api.commit(first)["success"]
    assert "NONCE_ALREADY_USED" in api.post(first).text
    second = ace.sign(first._replace(nonce=2, sequence_number=2**64 - 1))
    request = as_json(api, second) | {"sequence_number": "0"}
    assert api.http.post("/v1/transactions", json=request).json()["hash"] == request["hash"]
    assert api.find(waiting).json()["type"] == "pending_transaction"
    api.commit(api.signed())
    assert api.find(waiting).json()["success"]
    assert len(api.get(f"/accounts/{ACE}/transactions")) == 2
    assert len(api.get(f"/accounts/{ACE}/transaction_summaries")) == 4


def test_each_version_has_its_own_bytecode_and_abi(api):
    ace, start, route = api.chain.account("ace"), api.chain.version, f"/accounts/{ACE}/module"
    snapshot = api.http.post("/emu/snapshots").json()["id"]
    codes = [SHOP, module(BARE, "public fun f()", "public fun g()")]
    for code in codes:
        assert api.commit(ace.sign(publication(api.chain, code)))["success"]
    assert api.get(route + "s", ledger_version=start) == []
    assert api.http.get(f"/v1{route}/shop?ledger_version={start}").status_code == 404
    for count, code in enumerate(codes, 1):
        (found,) = api.get(route + "s", ledger_version=start + count)
        assert len(found["abi"]["exposed_functions"]) == count
        assert api.bcs(route + "/shop", ledger_version=start + count) == code
    api.http.post(f"/emu/snapshots/{snapshot}/revert").raise_for_status()
    assert api.get(route + "s") == []


def test_a_signature_that_cannot_be_verified_is_named(api, caplog):
    proof = b"\0" + bcs.blob(bytes(64)) + bcs.blob(b"") * 2
    passkey = Signature("single_key", bytes(65), proof, "secp256r1_ecdsa", "web_authn")
    address = api.chain.impersonate("0x" + passkey.authentication_key.hex()).address
    api.fund(address)
    sent = api.unsigned(address)._replace(authenticator=Authenticator("single_sender", passkey))
    assert api.simulate(sent)["success"]

    forged = ACE, api.signed().authenticator.sender
    sponsored = sent._replace(authenticator=Authenticator("fee_payer", passkey, (), forged))
    assert "INVALID_SIGNATURE" in api.post(sponsored).text
    with caplog.at_level(logging.WARNING, "move_emu.server"):
        assert api.post(sent).headers[UNVERIFIED] == "passkey"
    assert "its passkey signature was not verified" in caplog.text
    assert api.find(sent).json()["success"]
    assert UNVERIFIED not in api.post(api.signed()).headers


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"code": {"bytecode": "0x00"}}, "is not compiled Move"),
        ({"arguments": []}, "takes 4 arguments [address, address, u64, vector<u8>], not 0"),
        ({"arguments": ["0x1", "0x2", "many", "0x"]}, "arguments[2]"),
        ({"type_arguments": ["0x5::no::Coin"]}, "there is no module 0x5::no"),
    ],
)
def test_a_bad_script_in_json_is_refused_in_words(api, changes, words):
    code = {"bytecode": "0x" + SCRIPT.read_bytes().hex()}
    payload = {"type": "script_payload", "code": code, "type_arguments": [], "arguments": []}
    request = as_json(api, api.signed()) | {"payload": payload | changes}
    answer = api.http.post("/v1/transactions", json=request)
    assert (answer.status_code, words in answer.text) == (400, True)


def test_a_saved_state_serves_its_modules_with_no_code_given(serve, tmp_path):
    state = tmp_path / "state.json"
    first = serve("--code", npm_code(), "--save", state, "--clock", "manual")
    first.post("/fund", json={"address": str(ACE)}).raise_for_status()
    chain = Chain(code=[npm_code()])
    signed = chain.account("ace").sign(publication(chain, SHOP)).encode()
    first.post("/v1/transactions", content=signed, headers={"content-type": BCS}).raise_for_status()
    first.post("/emu/save").raise_for_status()
    second = serve("--state", state)
    assert second.get("/emu").json()["engine"] == "bytecode"
    assert second.get(f"/v1/accounts/{ACE}/module/shop").json()["bytecode"] == "0x" + SHOP.hex()


def test_a_fork_runs_its_nodes_modules_and_publishes_over_them(serve, connect):
    first = serve("--code", npm_code(), "--clock", "manual")
    first.post("/fund", json={"address": str(ACE)}).raise_for_status()
    api = connect(Chain.fork(first.url, engine="bytecode"))
    sent = api.commit(api.chain.account("ace").sign(publication(api.chain, SHOP)))
    assert sent["success"]
    assert [m["abi"]["name"] for m in api.get(f"/accounts/{ACE}/modules")] == ["shop"]
    assert api.get("/accounts/0x4/modules") == first.get("/v1/accounts/0x4/modules").json()
    assert first.get(f"/v1/accounts/{ACE}/modules").json() == []
    profile = api.http.get(f"/emu/profiles/by_hash/{sent['hash']}").json()
    assert profile["gas_used"] == int(sent["gas_used"])


def test_a_profile_has_the_lines_of_a_build_that_was_given(connect):
    api = connect(Chain(code=[npm_code(), PACKAGES / "counter"]))
    api.fund("ace")
    raising = api.chain.transaction("ace", f"{api.address('counter')}::counter::raise", 1)
    sent = api.commit(api.chain.account("ace").sign(raising))
    assert "counter.move" in api.http.get(f"/emu/profiles/by_hash/{sent['hash']}").text


def test_the_log_has_a_failures_values_and_on_request_each_trace(connect, caplog):
    api = connect(mapped.chain_with("counter"))
    ace = api.chain.account("ace")
    with caplog.at_level(logging.WARNING, "move_emu.server"):
        api.commit(ace.sign(api.chain.transaction(ace, "counter::counter::raise", 1)))
        assert not caplog.text
        api.commit(ace.sign(api.chain.transaction(ace, "counter::counter::raise", 101)))
        assert "arguments: owner = signer(@ace), by = 101" in caplog.text
    with caplog.at_level(logging.INFO, "move_emu.server"):
        api.node.tracing = Tracing()
        api.commit(ace.sign(api.chain.transaction(ace, "counter::counter::raise", 5)))
    assert "counter::raise(owner: signer(@ace), by: 5)" in caplog.text
    assert "by: 101" not in caplog.text


def test_the_log_names_a_dependency_that_is_missing(api, caplog):
    needs = [(api.chain.address("bee"), "Bank")]
    sent = api.commit(api.chain.account("ace").sign(publication(api.chain, SHOP, needs=needs)))
    assert "EPACKAGE_DEP_MISSING" in sent["vm_status"]
    assert "needs the package Bank at 0x" in caplog.text
