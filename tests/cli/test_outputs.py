"""No command overwrites its input, or loses its work to an output that fails."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from in_process import move_emu
from recorded import FOLDER as RECORDINGS

from move_emu import Chain
from move_emu.chain import schedules

SCENARIO = """account ace
fund ace with 1_000 APT
let n = 1
repeat n { ace: aptos_account::transfer(@0xb0b, 1) }
"""
COMMAND = [sys.executable, "-m", "move_emu"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("s").write_text(SCENARIO)
    Chain().save("state")
    shutil.copy(RECORDINGS / "aptos-1.45/examples.jsonl.xz", "r")
    shutil.copy("r", "aptos-1.45.json")
    shutil.copy(schedules.DATA / "prices/v1.45.0.json", "prices")
    Path("sub").mkdir()
    Path("here").symlink_to(".")
    Path("link").symlink_to("s")
    os.link("s", "hard")


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


@pytest.mark.parametrize(
    "command",
    [
        *(f"run s --save {name}" for name in ("s", "./sub/../s", "here/s", "link", "hard")),
        "run link --save s",
        "run s --state r --save r",
        "run s --schedule prices --save prices",
        "profile s --html s",
        "profile r --folded r",
        "profile s --state state --html state",
        "profile s --schedule prices --folded prices",
        "sweep s --vary n=1 --csv s",
        "sweep s --vary n=1 --state state --plot state",
        "sweep s --vary schedule=v1.45.0,prices --csv prices",
        "replay r --write here/r",
        "replay r --schedule prices --write prices",
        "book s --market 1 --svg hard",
        "calibrate aptos-1.45.json --out .",
        "serve --port 0 --scenario s --save link",
        "serve --port 0 --state r --save r",
    ],
)
def test_an_output_may_not_be_an_input(command):
    before = contents()
    assert "overwrite its input" in move_emu(*command.split()).refusal()
    assert contents() == before


@pytest.mark.parametrize(
    "command", ["profile s --html x --folded here/x", "sweep s --vary n=1 --csv x --plot x"]
)
def test_two_outputs_may_not_be_one_file(command):
    assert "two outputs" in move_emu(*command.split()).refusal()


def test_a_state_may_be_saved_again():
    assert move_emu("run", "s", "--state", "state", "--save", "here/state").status == 0
    assert Chain.load("state").balance("0xb0b") == 1


def test_a_device_takes_any_number_of_outputs():
    assert move_emu("profile", "s", "--html", os.devnull, "--folded", os.devnull).status == 0


@pytest.mark.parametrize("path", ["no/such/file", "sub", "s/file", "loop"])
@pytest.mark.parametrize(
    "command",
    ["run s --save", "sweep s --vary n=1 --csv", "profile s --html", "book s --market 1 --svg"],
)
def test_an_output_is_checked_before_the_work(command, path):
    Path("loop").symlink_to("loop")
    Path("s").write_text("let n = 1\nprint 1 / 0")
    assert f"{path}: cannot write it" in move_emu(*command.split(), path).refusal()


needs_full = pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")


@needs_full
def test_a_sweep_shows_its_rows_though_the_disk_is_full():
    done = move_emu("sweep", "s", "--vary", "n=1,2", "--csv", "/dev/full")
    assert (done.status, done.out.count(" ok")) == (2, 2)


@pytest.mark.parametrize("passes", [1, 300])
def test_a_closed_pipe_does_not_cost_the_file(passes):
    command = [*COMMAND, "run", "s", "--all", "--let", f"n={passes}", "--save", "out"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as child:
        child.stdout.close()
        assert (child.stderr.read(), child.wait()) == (b"", 0)
    assert Chain.load("out").balance("0xb0b") == passes


@needs_full
@pytest.mark.parametrize("command", ["run s --save out", "schedules v1.45.0", "--help"])
def test_a_full_disk_is_a_message(command):
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, *command.split()], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr == b"error: cannot write to standard output: No space left on device.\n"
    assert Path("out").exists() == ("--save" in command)


@pytest.mark.parametrize("output", ["link", ".aptos/config.yaml"])
def test_diff_keeps_its_scenario_and_its_keys(serve, output):
    Path(".aptos").mkdir()
    Path(".aptos/config.yaml").write_text("profiles: {}")
    done = move_emu("diff", "s", "--node", serve().url, "--submit", "--record", output)
    assert "overwrite its input" in done.refusal()


def test_an_output_may_be_a_pipe():
    command = [*COMMAND, "sweep", "s", "--vary", "n=1", "--csv", "/dev/stdout"]
    assert "\nn,steps,gas_used," in subprocess.check_output(command, text=True)
