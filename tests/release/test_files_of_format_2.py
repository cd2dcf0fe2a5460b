"""Files that the release at commit f696610 wrote open whole, and give the results that it gave.

They are in f696610/, with those results. Never write them again with later code.
"""

import json
import lzma
import shutil
from pathlib import Path

import pytest
from compiled import PACKAGES, npm_code
from in_process import move_emu

from move_emu import Address, Chain, Transaction

RELEASED = Path(__file__).with_name("f696610")
RESULTS = json.loads((RELEASED / "results.json").read_text("utf-8"))
CALLS = {
    "ports": ("ace", "0x1::aptos_account::transfer", "0xb0b", 1),
    "bytecode": ("counter", "counter::counter::raise", 2),
}


def framework_items():
    return [
        {
            "address": str(Address.parse(module["abi"]["address"])),
            "module": module["abi"]["name"],
            "value": module["bytecode"],
        }
        for listing in sorted(npm_code().glob("0x*.json"))
        for module in json.loads(listing.read_text("utf-8"))
    ]


def released_state(name, folder):
    """The state of bytecode was written with the framework's modules, which we may not ship."""
    state = json.loads(lzma.decompress((RELEASED / f"{name}.json.xz").read_bytes()))
    if name == "bytecode":
        state["state"] += framework_items()
    (folder / "old.json").write_text(json.dumps(state), "utf-8")
    return state, Chain.load(folder / "old.json")


@pytest.mark.parametrize("name", ["ports", "bytecode", "fork"])
def test_a_state_that_is_saved_again_has_lost_nothing(name, tmp_path):
    old, chain = released_state(name, tmp_path)
    chain.save(tmp_path / "new.json")
    new = json.loads((tmp_path / "new.json").read_text("utf-8"))
    for state in (old, new):
        del state["format"]
        state["state"] = sorted(json.dumps(item, sort_keys=True) for item in state["state"])
    assert {field: new.get(field) for field in old} == old


@pytest.mark.parametrize("name", CALLS)
def test_a_state_gives_the_same_results(name, tmp_path):
    _, chain = released_state(name, tmp_path)
    receipt = chain.simulate(*CALLS[name]).check()
    assert RESULTS[name] == {
        "version": chain.version,
        "time": chain.time,
        "gas_used": receipt.gas_used,
        "execution": receipt.gas.execution,
        "writes": len(receipt.writes),
    }


def test_a_saved_fork_gives_the_same_gas_with_no_node():
    expected = RESULTS["fork"]
    transaction = Transaction.decode(bytes.fromhex(expected["signed"][2:]))
    receipt = Chain.load(RELEASED / "fork.json.xz").execute(transaction).check()
    assert receipt.gas_used == expected["gas_used"]


def test_a_recording_replays_with_no_differences():
    done = move_emu("replay", RELEASED / "recording.jsonl.xz", "--engine", "ports")
    assert (done.status, done.out.endswith(": no differences.\n")) == (0, True), done.out


def test_a_scenario_keeps_its_gas_on_the_network_that_it_was_written_for():
    done = move_emu("run", RELEASED / "paying.scenario", "--network", "aptos-1.45")
    assert done.status == 0, done.out


def test_a_gas_snapshot_still_holds_with_no_further_option(pytester, framework):
    pytester.makeini("[pytest]")
    shutil.copytree(PACKAGES / "counter", pytester.path / "counter")
    shutil.copy(RELEASED / "counting.py", pytester.path / "test_counting.py")
    shutil.copy(RELEASED / "gas-snapshot.json", pytester.path)
    done = pytester.runpytest_subprocess("--gas-snapshot=check")
    done.assert_outcomes(passed=2)
    done.stdout.fnmatch_lines(["Tests within their gas in gas-snapshot.json: 2."])
    done.stdout.no_fnmatch_line("*, was *")
