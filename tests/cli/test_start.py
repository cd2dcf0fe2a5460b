"""`new` and `functions`: what someone with only the wheel starts with."""

import re
import shlex
import subprocess
import sys

import pytest
from in_process import move_emu

from move_emu import Chain, cli


def test_every_command_that_new_suggests_works(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    printed = move_emu("new", "l'été/my work").out
    commands = [shlex.split(line) for line in printed.splitlines() if line.startswith("    ")]
    assert [command[1] for command in commands[:2]] == ["run", "estimate"]
    for program, *arguments in commands:
        if program == "pytest":
            done = subprocess.run([sys.executable, "-m", "pytest", *arguments], capture_output=True)
            assert b"4 passed" in done.stdout
        else:
            assert move_emu(*arguments).status == 0


def test_new_overwrites_nothing(tmp_path):
    (mine := tmp_path / "test_first.py").write_text("mine")
    assert "already exists" in move_emu("new", tmp_path).refusal()
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")
    assert "cannot make the folder" in move_emu("new", mine).refusal()


@pytest.mark.parametrize("command", [*cli.COMMANDS, "book"])
def test_no_help_points_at_a_file_that_the_wheel_lacks(command):
    assert not re.search(r"examples/|docs/|tests/", move_emu(command, "--help").out)


def test_functions_lists_modules():
    assert re.search(r"econia::market +9 +32 ", move_emu("functions").out)
    listed = move_emu("functions", "faucet", "--json").json()["modules"]
    assert [module["name"] for module in listed] == ["faucet"]
    assert "econia::" not in move_emu("functions", "0x1").out


@pytest.mark.parametrize("name", ["coin", "0x1::coin", "aptos_framework::coin"])
def test_functions_gives_a_modules_signatures(name):
    entries, views = move_emu("functions", name).out.split("Views")
    assert "  transfer<T0>(to: address, amount: u64)\n" in entries
    assert "  balance<T0>(owner: address): u64\n" in views
    assert "withdraw" not in entries + views


def test_functions_as_json_follows_the_saved_chain(tmp_path):
    Chain(addresses={"econia": "0xcafe"}).save(state := tmp_path / "state")
    [module] = move_emu("functions", "user", "--state", state, "--json").json()["modules"]
    assert int(module["address"], 16) == 0xCAFE
    assert {f["name"]: f for f in module["functions"]}["withdraw_to_coinstore"] == {
        "name": "withdraw_to_coinstore",
        "is_entry": True,
        "is_view": False,
        "type_parameters": 1,
        "signers": 1,
        "parameters": [{"name": "market_id", "type": "u64"}, {"name": "amount", "type": "u64"}],
        "returns": [],
    }


def test_functions_of_a_fork(serve):
    assert "cancel_order_user(" in move_emu("functions", "market", "--fork", serve().url).out


def test_an_unknown_module_gets_a_suggestion():
    assert "Did you mean market?" in move_emu("functions", "markte").refusal()
