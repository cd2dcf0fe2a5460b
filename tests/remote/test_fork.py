"""A fork reads a node lazily, at one version, and keeps what it read."""

import pytest
import recorded
from harness import NETWORKS
from in_process import move_emu

from move_emu import Chain, InputError, Transaction
from move_emu.formats.items import write_json
from move_emu.remote.client import endpoints


def last_order(lines):
    *_, step = (
        s for s in recorded.committed(lines) if "place_" in s["node"]["payload"]["function"]
    )
    return step, Transaction.decode(bytes.fromhex(step["signed"][2:])), int(step["node"]["version"])


@pytest.mark.parametrize("network", NETWORKS)
def test_a_fork_gives_the_real_result_and_then_needs_no_node(node, network):
    lines = recorded.read(network, "examples")
    server, (step, transaction, version) = node(lines), last_order(lines)
    for _ in range(2):
        chain = Chain.fork(server.url, version - 1)
        chain.time = step["time"]
        receipt = chain.execute(transaction)
        assert (chain.network.name, chain.schedule.name) == (network, lines[0]["gas_schedule"])
        assert receipt.gas_used == step["gas_used"]
        assert [write_json(w, chain.network.release.storage_fees) for w in receipt.writes] == step[
            "writes"
        ]
        server.stop()
    with pytest.raises(InputError, match=f"A fork at version {version - 1} can run from the cache"):
        Chain.fork(server.url)


def test_a_cache_of_one_chain_is_not_used_for_another(node):
    first = recorded.read("aptos-1.45", "examples")
    server = node(first)
    who = first[1]["node"]["sender"]
    assert Chain.fork(server.url, 1003).sequence_number(who) > 0
    other = node([first[0] | {"version": 1003, "chain_id": 9}])
    server.RequestHandlerClass.history = other.history
    assert Chain.fork(server.url).sequence_number(who) == 0


def test_any_account_can_be_impersonated_from_a_scenario(node, tmp_path):
    lines = recorded.read("aptos-1.45", "examples")
    file, server = tmp_path / "whale.scenario", node(lines)
    file.write_text(
        f"account whale = {lines[1]['node']['sender']}\naccount me\n"
        "whale: aptos_account::transfer(me, 5)\nexpect balance<APT>(me) == 5\n"
    )
    for command in ("run", "profile"):
        assert move_emu(command, file, "--fork", server.url, "--at", 1004).status == 0
    assert not any(parts[1:] == ["transactions"] for parts, _ in server.requests)


def test_without_raw_state_fees_are_called_estimates(node, caplog):
    lines = recorded.read("aptos-1.45", "examples")
    step, transaction, version = last_order(lines)
    chain = Chain.fork(node(lines, raw_state=False).url, version - 1)
    chain.time = step["time"]
    events = [event.to_json() for event in chain.execute(transaction).events]
    assert events[:-1] == step["node"]["events"][:-1]
    assert caplog.text.count("Fees on growing items, and refunds, are estimates") == 1


def test_a_newer_chain_and_a_resized_module_are_each_reported_once(node, caplog):
    lines = recorded.read("aptos-1.45", "examples")
    sizes = Chain().program.packages["econia"].sizes
    size = sizes["market"]

    def newer(parts, query, answer):
        if parts[2:4] == [lines[0]["packages"]["econia"], "module"]:
            return bytes(sizes[parts[-1]] + 9 * (parts[-1] == "market"))
        found = answer()
        if parts[-1].endswith("GasScheduleV2"):
            return found | {"data": found["data"] | {"feature_version": "99"}}
        return found

    step, transaction, version = last_order(lines)
    server = node(lines, fault=newer)
    chain = Chain.fork(server.url, version - 1)
    chain.time = step["time"]
    recorded_size = Chain().program.packages["econia"].older_sizes["market"]
    saved = (recorded_size - size - 9) * chain.schedule["txn.dependency_per_byte"]
    receipt = chain.execute(transaction)
    assert receipt.gas.dependencies == step["gas"]["dependencies"] - saved
    assert not chain.older_build
    assert receipt.caveat.count("feature version 99 are not") == 1
    assert caplog.text.count(f"econia::market has {size + 9:,} bytes, not {size:,}") == 1


def test_a_damaged_cache_is_done_without(node, caplog, monkeypatch, tmp_path):
    monkeypatch.setenv("MOVE_EMU_CACHE", str(tmp_path))
    (tmp_path / "nodes.sqlite").write_text("not a database, but long enough to be read as one")
    assert Chain.fork(node(recorded.read("aptos-1.4", "examples")).url).chain_id == 4
    assert "going on without the cache" in caplog.text


def test_addresses_go_by_the_chains_id_and_can_be_overridden(node):
    lines = recorded.read("aptos-1.45", "examples", 1)
    server = node([lines[0] | {"chain_id": 2}])
    for _ in range(2):  # The second fork is from the cache.
        addresses = Chain.fork(server.url, 1000).program.addresses
        assert str(addresses["econia"]).startswith("0xc0de11")
    chosen = Chain.fork(server.url, addresses={"econia": "0x5"}).program.addresses
    assert (chosen["econia"].short, chosen["faucet"]) == ("0x5", addresses["faucet"])
    with pytest.raises(InputError, match="Did you mean testnet"):
        endpoints.find("tesnet")


def test_an_estimate_on_a_fork_is_that_on_the_same_state(node):
    chain = Chain.load(recorded.path("aptos-1.45", "examples"))
    expected = chain.estimate("econia", "0x1::aptos_account::transfer", "0xb0b", 1).check()
    fork = "--fork", node(recorded.read("aptos-1.45", "examples")).url, "--at", chain.version
    call = "econia: aptos_account::transfer(@0xb0b, 1)"
    found = move_emu("estimate", call, *fork, "--json").json()
    assert (found["min_max_gas"], found["fee"]) == (expected.min_max_gas, expected.fee)
