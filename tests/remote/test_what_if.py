"""`move-emu diff` with other code or prices."""

import json
import shutil

import compiled
import histories
import pytest
import recorded
from in_process import move_emu

from move_emu import Chain

COUNTER = compiled.PACKAGES / "counter"


@pytest.fixture
def lines():
    return histories.read("swaps", 40)


def deployed(lines, name):
    return bytes.fromhex(next(i for i in lines[0]["state"] if i.get("module") == name)["value"][2:])


def what_if(server, *options):
    done = move_emu("diff", "--node", server.url, "--from", 1001, *options, "--json")
    return done.status, json.loads(done.out)


def called(lines, name):
    steps = (step["node"] for step in recorded.committed(lines))
    return [node for node in steps if node["payload"]["function"].endswith(name)]


def test_a_changed_build_shows_in_just_the_transactions_that_it_affects(served, lines, tmp_path):
    server, build = served(lines), tmp_path / "pool.mv"
    build.write_bytes(deployed(lines, "pool"))
    status, found = what_if(server, "--code", build)
    assert (status, found["what_if"]["changed"]) == (0, 0)
    assert not any(gas["changed"] for gas in found["what_if"]["gas_by_function"].values())
    build.write_bytes(histories.with_constant(deployed(lines, "pool"), 9970, 9990))
    status, found = what_if(server, "--code", build)
    swaps = [int(node["version"]) for node in called(lines, "::swap") if node["success"]]
    assert (status, [t["version"] for t in found["transactions"]]) == (1, swaps)
    assert found["requests"] == 2
    for transaction in found["transactions"]:
        assert (transaction["changed"], transaction["differences"]) == (["events", "state"], [])
        (change,) = (c for c in transaction["changes"] if c["field"].endswith(".received"))
        assert int(change["after"]) > int(change["before"])


def test_a_change_of_outcome_is_shown(served):
    options = "--from", 1009, "--to", 1011, "--code", COUNTER
    out = move_emu("diff", "--node", served(histories.read("publishing", 20)).url, *options).out
    assert "::counter::reset changes its outcome, state" in out
    assert 'vm_status: was "Executed successfully", would be "FUNCTION_RESOLUTION_FAILURE' in out


@pytest.mark.parametrize("engine", ["bytecode", "ports"])
def test_other_prices_change_gas_and_what_the_fee_writes_is_no_change(served, node, lines, engine):
    lines = lines if engine == "bytecode" else recorded.read("aptos-1.45", "examples", 20)
    server = served(lines) if engine == "bytecode" else node(lines)
    least = Chain().schedule["txn.min_transaction_gas_units"]
    status, found = what_if(server, "--set", f"txn.min_transaction_gas_units={least + 10**6}")
    assert (status, found["what_if"]["changed"]) == (0, 0)
    for function, gas in found["what_if"]["gas_by_function"].items():
        used = [int(node["gas_used"]) for node in called(lines, function)]
        calls = len(used)
        assert gas == {
            "calls": calls,
            "changed": calls,
            "before": sum(used),
            "after": sum(used) + calls,
        }
    assert len(found["what_if"]["gas_by_function"]) > 3


def test_another_schedule_is_reported_by_function(served, lines):
    options = "--from", 1001, "--schedule", "v1.40.1"
    out = move_emu("diff", "--node", served(lines).url, *options).out
    assert next(line for line in out.splitlines() if line.endswith("::swap")).split()[3][0] == "-"


def test_your_modules_stay_in_force_across_upgrades(served, caplog):
    server = served(histories.read("publishing"))
    done = move_emu(
        "diff", "--node", server.url, "--from", 1005, "--to", 1019, "--code", COUNTER, "--json"
    )
    changed = {t["version"]: t["changed"] for t in json.loads(done.out)["transactions"]}
    assert changed == {1009: ["events", "state"], 1011: ["outcome", "state"]}
    assert "version 1008 is left out of the what-if" in caplog.text
    assert "the chain would refuse your upgrade" in caplog.text


def test_a_builds_dependencies_replace_nothing(served, lines, tmp_path, caplog):
    shutil.copytree(COUNTER / "build", tmp_path / "build")
    folder = tmp_path / "build/counter/bytecode_modules/dependencies/pool"
    folder.mkdir(parents=True)
    (folder / "pool.mv").write_bytes(histories.with_constant(deployed(lines, "pool"), 9970, 0))
    server = served(lines)
    assert what_if(server, "--code", tmp_path / "build")[0] == 0
    assert "no transaction needed any of your modules" in caplog.text
    assert what_if(server, "--code", folder)[0] == 1


def test_what_makes_no_sense_is_refused(served, lines, tmp_path):
    command = "diff", "--node", served(lines).url, "--code", COUNTER
    assert "go with no scenario" in move_emu(*command, tmp_path / "a.scenario").refusal()
    assert "--engine ports" in move_emu(*command, "--from", 1001, "--engine", "ports").refusal()
    assert "has no price" in move_emu(*command, "--from", 1001, "--set", "txn.no=1").refusal()
