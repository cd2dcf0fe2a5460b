"""A fork runs the node's own modules, and `code pull` saves them."""

import compiled
import histories
import pytest
import recorded
from in_process import move_emu
from recorded_history import canonical
from recorded_node import Refusal

from move_emu import Chain, InputError, Transaction
from move_emu.chain import pulled
from move_emu.formats.items import write_json
from move_emu.move.grammar import parse_tag
from move_emu.vm.keys import join_group

COUNTER = compiled.PACKAGES / "counter"


@pytest.fixture
def lines():
    return histories.read("swaps", 25)


def run_swap(chain, lines):
    step = recorded.committed(lines)[18]
    chain.time = step["time"]
    return step, chain.execute(Transaction.decode(bytes.fromhex(step["signed"][2:])))


def test_a_fork_gives_the_real_result_and_then_needs_no_node(served, lines, tmp_path, monkeypatch):
    server, saved = served(lines), tmp_path / "fork.json"
    for _ in range(2):
        chain = Chain.fork(server.url, 1018)
        with chain.snapshot():
            step, receipt = run_swap(chain, lines)
        assert (receipt.exact, list(map(write_json, receipt.writes))) == (True, step["writes"])
        assert len(server.modules) < 40
        server.stop()
    chain.save(saved)
    monkeypatch.setenv("MOVE_EMU_CACHE", str(tmp_path))
    assert run_swap(Chain.load(saved), lines)[1].gas_used == step["gas_used"]


def test_a_saved_fork_that_ran_nothing_still_runs_bytecode(served, lines, tmp_path):
    Chain.fork(served(lines).url, 1018).save(tmp_path / "fork.json")
    step, receipt = run_swap(Chain.load(tmp_path / "fork.json"), lines)
    assert receipt.gas_used == step["gas_used"]


def test_a_module_is_fetched_again_only_after_an_upgrade(served):
    lines = histories.read("publishing", 30)
    server, counter = served(lines), lines[0]["accounts"]["counter"]
    values = []
    for version in (1005, 1006, 1008):
        chain = Chain.fork(server.url, version)
        chain.fund("me", 10**9)
        (raised,) = chain.submit("me", f"{counter}::counter::raise", 1).events_named("Raised")
        values.append(raised.data["value"])
    assert values == [1, 1, 2]
    again = {key[1] for key in server.modules if server.modules.count(key) > 1}
    assert (again, len(server.modules)) == ({"module:counter"}, len(set(server.modules)) + 1)


def test_the_engine_is_bytecode_unless_something_is_for_ports(served, node, lines):
    url = served(lines).url
    choices = {}, {"engine": "ports"}, {"releases": {"econia": "4.0.2"}}
    assert [Chain.fork(url, **c).engine for c in choices] == ["bytecode", "ports", "ports"]
    with pytest.raises(InputError, match="serves no bytecode"):
        Chain.fork(node(recorded.read("aptos-1.45", "examples", 1)).url, engine="bytecode")


def test_code_replaces_what_is_deployed_and_initializes_what_is_not(served, lines):
    pool = next(item for item in lines[0]["state"] if item.get("module") == "pool")
    changed = histories.with_constant(bytes.fromhex(pool["value"][2:]), 9970, 9990)
    chain = Chain.fork(served(lines).url, 1018, code=[changed, COUNTER])
    step, receipt = run_swap(chain, lines)
    real = next(e["data"] for e in step["node"]["events"] if e["type"].endswith("Swapped"))
    assert receipt.events_named("Swapped")[0].data["received"] > int(real["received"])
    counter = histories.read("publishing", 1)[0]["accounts"]["counter"]
    assert chain.view(f"{counter}::counter::value", counter) == 0


def test_the_names_of_ports_and_of_builds_both_work(served, lines):
    chain = Chain.fork(served(lines).url, code=COUNTER)
    assert chain.tag("econia::market::Order") == Chain().tag("econia::market::Order")
    assert chain.view("counter::counter::value", "counter") == 0


def test_scenarios_and_estimates_run_on_a_fork(served, lines, tmp_path):
    fork, pool = ("--fork", served(lines).url, "--at", 1018), lines[0]["accounts"]["pool"]
    step = recorded.committed(lines)[18]["node"]
    at, sells_x, paid, _ = step["payload"]["arguments"]
    call = f"whale: {pool}::pool::swap(@{at}, {str(sells_x).lower()}, {paid}, 0)"
    (file := tmp_path / "a.scenario").write_text(f"account whale = {step['sender']}\n")
    assert move_emu("estimate", file, call, *fork, "--json").json()["gas_used"] == int(
        step["gas_used"]
    )
    file.write_text(f"{file.read_text()}{call}\nexpect Swapped.paid == {paid}\n")
    assert move_emu("run", file, *fork).status == 0


def test_a_module_that_was_not_read_yet_is_found_by_its_bare_name(served, lines, tmp_path):
    pool = lines[0]["accounts"]["pool"]
    at = recorded.committed(lines)[18]["node"]["payload"]["arguments"][0]
    (file := tmp_path / "a.scenario").write_text(
        "account me\nfund me with 1 APT\nme: aptos_account::transfer(@0xb0b, 5)\n"
        f"expect ESLIPPAGE == 1\nview pool::reserves(@{at})\n"
    )
    done = move_emu("run", file, "--fork", served(lines).url, "--package", f"amm={pool}")
    assert done.status == 0, done.err


def test_functions_lists_what_the_node_has(served, lines):
    server, pool = served(lines), lines[0]["accounts"]["pool"]
    assert (
        "swap("
        in move_emu("functions", "pool", "--fork", server.url, "--package", f"amm={pool}").out
    )
    assert "tokens" in move_emu("functions", pool, "--fork", server.url).out
    assert "aptos_account" in move_emu("functions", "0x1", "--fork", server.url).out
    assert len(server.modules) < 20


def test_without_raw_state_objects_are_read_from_listings(served, lines, caplog):
    def listing(parts, query, answer):
        if parts[-1] != "resources":
            return answer()
        history, version = server.history, int(query["ledger_version"])
        found = {
            parse_tag(name): value
            for owner, name in list(history.bcs)
            if owner == canonical(parts[2]) and "::" in name
            if (value := history.find(history.bcs, owner, name, version))
        }
        return join_group(found)

    server = served(lines, raw_state=False, fault=listing)
    step, receipt = run_swap(Chain.fork(server.url, 1018), lines)
    assert [event.to_json() for event in receipt.events] == step["node"]["events"]
    assert "estimates" in receipt.caveat
    url = served(lines, raw_state=False).url
    assert Chain.fork(url).engine == "ports"
    assert "only what has a port can run" in caplog.text
    with pytest.raises(InputError, match="needs one of them"):
        Chain.fork(url, engine="bytecode")


def unindexed(parts, query, answer):
    if parts[-1] == "modules":
        raise Refusal(500, "internal_error", "Indexer reader doesn't exist")
    return answer()


@pytest.mark.parametrize("fault", [None, unindexed])
def test_pulled_code_replays_the_history_with_no_node(served, tmp_path, fault):
    lines, out = histories.read("publishing", 35), tmp_path / "code"
    steps = recorded.committed(lines)
    user = next(w for s in steps for w in s["writes"] if w.get("module") == "user")
    server = served(lines, fault=fault)
    found = move_emu("code", "pull", "--node", server.url, user["address"], "--out", out, "--json")
    assert [names for at, names in found.json()["modules"].items() if len(at) > 3] == [
        ["counter"],
        ["user"],
    ]
    assert (out / user["address"] / "user.mv").read_bytes().hex() == user["value"][2:]
    assert (found.json()["requests"] < 20) == (fault is None)
    server.stop()
    assert move_emu("replay", recorded.write(tmp_path / "r", lines[:8]), "--code", out).status == 0


def test_pull_refuses_what_it_cannot_save(served, lines, tmp_path):
    def renamed(parts, query, answer):
        found = answer()
        return found.replace(b"0x1::acl", b"0x1::../") if parts[-1] == "modules" else found

    out = tmp_path / "code"
    command = "code", "pull", "--out", out, "--node"
    assert "no bytecode at 0xbeef" in move_emu(*command, served(lines).url, "0xbeef").refusal()
    assert "calls itself" in move_emu(*command, served(lines, fault=renamed).url).refusal()
    assert not list(out.iterdir())


def test_a_seed_is_supplied_where_the_last_block_drew_none(served, tmp_path):
    header = histories.read("natives", 1)[0]
    (item,) = (i for i in header["state"] if i.get("resource", "").endswith("PerBlockRandomness"))
    item["value"] = item["value"][: 2 + 2 * 16] + "00"
    server, sender = served([header]), next(iter(header["accounts"].values()))
    (lab,) = {i["address"] for i in header["state"] if i.get("module") == "natives"}
    Chain.fork(server.url).save(tmp_path / "fork.json")
    chains = Chain.fork(server.url), Chain.load(tmp_path / "fork.json")
    first, again = (c.submit(sender, f"{lab}::natives::roll", 10**9).check() for c in chains)
    assert first.events[0].data == again.events[0].data


def test_a_pulled_framework_is_the_default_and_needs_no_node(served, lines, monkeypatch):
    server = served(lines)
    assert "--out" in move_emu("code", "pull", "--node", server.url, "0xbeef").refusal()
    assert move_emu("code", "pull", "--node", server.url).status == 0
    server.stop()
    assert Chain().publish(COUNTER).receipt.success
    assert Chain().engine == "ports"
    pulled.path().write_text('{"format": 1}')
    with pytest.raises(InputError, match=r"framework.json is damaged.*code pull"):
        Chain().publish(COUNTER)
    monkeypatch.setenv("MOVE_EMU_FRAMEWORK", "none")
    with pytest.raises(InputError, match="holds no framework"):
        Chain().publish(COUNTER)
