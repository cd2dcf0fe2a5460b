"""pytest collects Move's own tests under `--move-tests`."""

import json
import shutil

import pytest
from compiled import PACKAGES
from in_process import move_emu

import move_emu.testing.move_tests as _  # noqa: F401 - pytester would forget it after a run.


@pytest.fixture
def exams(project, framework):
    """As it is after `aptos move test`, and with a test in Python too."""
    shutil.copytree(PACKAGES / "exams", project.path, dirs_exist_ok=True)
    shutil.rmtree(project.path / "build")
    (project.path / "tested/build").rename(project.path / "build")
    project.makepyfile("from paying import pay\ndef test_python(chain): pay(chain)")
    return project


def test_they_run_beside_pythons_only_when_asked_for(exams):
    exams.runpytest().assert_outcomes(passed=1)
    result = exams.runpytest("--move-tests")
    result.assert_outcomes(passed=18, failed=5)
    result.stdout.fnmatch_lines(["*exams::shelf::take at sources/shelf.move:27*"])
    one = "tests/shelf_tests.move::shelf_tests::plain"
    exams.runpytest("--move-tests", one).assert_outcomes(passed=1)


def test_gas_and_coverage_take_them_in(exams):
    options = "--gas-report", "--move-coverage", "--gas-snapshot=update", "-k", "fresh or python"
    result = exams.runpytest("--move-tests", *options)
    result.assert_outcomes(passed=2)
    for line in ["shelf::put * 2 *", "*aptos_account::transfer * 1 *", "  never called count"]:
        result.stdout.fnmatch_lines([line])
    [saved] = json.loads((exams.path / "gas-snapshot.json").read_text())["networks"].values()
    assert len(saved) == 2
    assert move_emu("test", "--filter", "fresh", "--gas-snapshot", "check").status == 0


def test_a_stale_build_is_reported_once(exams):
    source = exams.path / "tests/shelf_tests.move"
    source.write_text(source.read_text().replace("1 + 1", "1 + 2"))
    result = exams.runpytest("--move-tests")
    result.assert_outcomes(errors=1)
    result.stdout.fnmatch_lines(["cannot collect the Move tests: *stale*aptos move test*"])
