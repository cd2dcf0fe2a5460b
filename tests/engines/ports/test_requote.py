"""The package of docs/writing-modules.md, installed on its own and used in each way."""

import os
import re
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
from in_process import move_emu

EXAMPLE = Path(__file__).parents[3] / "examples/requote"


@pytest.fixture
def installed(tmp_path, monkeypatch):
    """Lays it out as an installer would, where only child processes will find it."""
    project = tomllib.loads((EXAMPLE / "pyproject.toml").read_text())["project"]
    site = tmp_path / "site"
    shutil.copytree(EXAMPLE / "requote", site / "requote")
    (info := site / "requote-1.0.0.dist-info").mkdir()
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: requote\nVersion: 1.0.0\n")
    ((group, points),) = project["entry-points"].items()
    (info / "entry_points.txt").write_text(f"[{group}]\nrequote = {points['requote']}\n")
    monkeypatch.setenv("PYTHONPATH", str(site), prepend=os.pathsep)


def python(*arguments, **options):
    done = subprocess.run([sys.executable, *arguments], capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def test_a_scenario_calls_it_and_is_told_what_is_not_priced(installed):
    assert "no package requote" in move_emu("run", EXAMPLE / "requote.scenario").refusal()
    printed = python("-m", "move_emu", "run", EXAMPLE / "requote.scenario")
    assert "instruction gas is not priced for requote::quotes::replace" in " ".join(printed.split())


def test_its_own_tests_pass(installed, tmp_path):
    folder = shutil.copytree(EXAMPLE / "tests", tmp_path / "tests")
    assert "3 passed" in python("-m", "pytest", "-q", cwd=folder)


def test_the_server_runs_it(installed, serve):
    http = serve("--scenario", EXAMPLE / "requote.scenario")
    assert python(EXAMPLE / "bot.py", http.url).startswith("Executed successfully")
    abi = http.get("/v1/accounts/0xcafe/module/quotes").json()["abi"]
    assert {function["name"] for function in abi["exposed_functions"]} == {
        "replace",
        "last_order_id",
    }


def test_the_guide_shows_the_files_as_they_are():
    guide = (EXAMPLE.parents[1] / "docs/writing-modules.md").read_text("utf-8")
    shown = dict(
        re.findall(r"<!-- file: examples/requote/(\S+) -->\n```\w*\n(.*?)```", guide, re.S)
    )
    assert len(shown) == 3
    assert shown == {name: (EXAMPLE / name).read_text("utf-8") for name in shown}
