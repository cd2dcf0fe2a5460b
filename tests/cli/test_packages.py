"""The commands, on a package's build."""

import json
import shlex
import subprocess
import sys

import builds
import pytest
from compiled import PACKAGES, npm_code
from in_process import move_emu

RAISING = "account ace\nfund ace with 9 APT\nlet by = 1\nace: counter::raise(by)\n"


@pytest.fixture
def counter(tmp_path, monkeypatch):
    """A scenario beside a whole build, which is run from another folder."""
    package = builds.with_framework(builds.copy("counter", tmp_path / "l'été à deux"))
    (path := package / "raise.scenario").write_text(f'publish "."\n{RAISING}')
    monkeypatch.chdir(tmp_path)
    return path


@pytest.mark.parametrize("name", ["pool", "lab"])
def test_all_that_new_suggests_in_a_package_works(name, tmp_path, monkeypatch):
    monkeypatch.chdir(builds.with_framework(builds.copy(name, tmp_path / "mon café")))
    printed = move_emu("new", "emu").out
    commands = [shlex.split(line) for line in printed.splitlines() if line.startswith("    ")]
    *ours, tests = commands
    assert [command[1] for command in ours] == ["run", "estimate", "profile", "functions"]
    assert [move_emu(*command[1:]).status for command in ours] == [0] * 4
    calls = move_emu(*ours[0][1:], "--json").json()["transactions"][1:]
    assert sum(call["success"] for call in calls) >= 6
    assert "publish_package" not in move_emu(*ours[2][1:]).out
    done = subprocess.run([sys.executable, "-m", *tests], capture_output=True, text=True)
    assert "2 passed" in done.stdout


def test_new_in_a_package_that_is_not_compiled_writes_nothing(tmp_path):
    (tmp_path / "Move.toml").write_text("[package]\nname = 'a'")
    assert "aptos move compile" in move_emu("new", tmp_path / "emu").refusal()
    assert not (tmp_path / "emu").exists()


def test_functions_lists_a_build_with_no_framework(tmp_path, monkeypatch):
    swap = "swap(at: address, sells_x: bool, paid: u64, least: u64)"
    assert swap in move_emu("functions", PACKAGES / "pool").out
    assert swap in move_emu("functions", "pool::pool", "--code", PACKAGES / "pool").out
    listed = move_emu("functions", builds.payload_of("pool", tmp_path / "p.json"), "--json").json()
    assert [module["name"] for module in listed["modules"]] == ["pool", "tokens"]
    monkeypatch.chdir(PACKAGES / "pool/sources")
    assert swap in move_emu("functions").out
    assert swap not in move_emu("functions", "tokens").out


def test_every_command_gives_the_same_gas(counter, serve):
    published, raised = move_emu("run", counter, "--json", "--save", "state").json()["transactions"]
    estimate = move_emu("estimate", f'publish "{counter.parent}"', "--json").json()
    assert estimate["gas_used"] == published["gas_used"]
    swept = move_emu("sweep", counter, "--line", 5, "--vary", "by=1,2", "--json").json()
    assert [row["gas_used"] for row in swept["rows"]] == [raised["gas_used"]] * 2
    assert move_emu("profile", counter, "--json").json()["gas_used"] == raised["gas_used"]
    call = "ace: counter::raise(1)", "--json"
    after, saved = (move_emu("estimate", *s, *call).json() for s in ([counter], ["--state=state"]))
    assert after["gas_used"] == saved["gas_used"] < raised["gas_used"]
    owner, sender = published["sender"], raised["sender"]
    view = {"function": f"{owner}::counter::value", "type_arguments": [], "arguments": [sender]}
    assert serve("--scenario", counter).post("/v1/view", json=view).json() == ["1"]


def test_a_fork_is_listed_and_published_on(counter, serve):
    fork = "--fork", serve("--code", npm_code()).url
    assert "transfer<T0>(address, u64)" in move_emu("functions", "coin", *fork).out
    assert "framework::aptos_account" in move_emu("functions", "0x1", *fork).out
    here, there = (move_emu("run", counter, "--json", *more).json() for more in ((), fork))
    assert here["gas_used"] == there["gas_used"]


def test_code_puts_a_build_in_place(tmp_path):
    (path := tmp_path / "s").write_text(RAISING + "expect counter::value(counter) == 0")
    code = "--code", npm_code(), "--code", PACKAGES / "counter"
    assert json.loads(move_emu("run", path, *code, "--json").out)["success"]
    assert "needs the framework's" in move_emu("run", path, "--engine=bytecode").refusal()


def test_no_output_replaces_a_packages_files(counter):
    package = counter.parent
    for part in ("Move.toml", "sources/counter.move", "build/counter/BuildInfo.yaml"):
        for command in (
            ["run", "--save"],
            ["profile", "--html"],
            ["sweep", "--vary=by=1", "--csv"],
        ):
            refusal = move_emu(command[0], counter, *command[1:], package / part).refusal()
            assert "would be overwritten" in refusal
    (package / "state").touch()
    assert move_emu("run", counter, "--save", package / "state").status == 0
