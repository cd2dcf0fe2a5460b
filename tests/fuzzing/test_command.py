"""`move-emu fuzz PACKAGE`."""

import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from compiled import PACKAGES
from in_process import move_emu

TRAPS, SNARES = PACKAGES / "traps", PACKAGES / "snares"
CORPUS = Path("fuzz/traps/corpus.jsonl")


@pytest.fixture(autouse=True)
def _own_folder(framework, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def fuzz(*arguments, status=1, jobs=1):
    done = move_emu("fuzz", *arguments, "--json", "--jobs", jobs)
    assert done.status == status, done.err
    return json.loads(done.out)


def test_findings_are_scenarios_that_fail_and_a_later_run_goes_on():
    found = fuzz(TRAPS, "--only", "ledger", "--calls", 300, "--seed", 0)
    [finding], costliest = found["findings"], found["costliest"]["ledger::join"]
    assert (finding["invariant"], finding["calls"]) == ("ledger::invariant_adds_up", 2)
    failed = move_emu("run", finding["scenario"])
    assert (failed.status, "invariant_adds_up" in failed.out) == (1, True), failed.out
    assert "ledger::transfer(who: signer(@ace)" in Path(finding["scenario"]).read_text("utf-8")
    last = move_emu("run", costliest["scenario"], "--json").json()["transactions"][-1]
    assert last["gas_used"] == costliest["gas_used"]

    assert fuzz(TRAPS, "--only", "ledger", "--calls", 1)["findings"] == found["findings"]
    assert fuzz(TRAPS, "--only", "ledger", "--calls", 1, "--fresh", status=0)["findings"] == []


def test_workers_and_an_invariant_that_only_a_build_for_tests_has():
    options = "--only", "tickets", "--calls", 1_000, "--seed", 0, "--tests", SNARES / "tested"
    [finding] = fuzz(SNARES, *options, jobs=2)["findings"]
    assert (finding["invariant"], finding["calls"]) == ("invariants::invariant_not_robbed", 3)
    failed = move_emu("run", finding["scenario"])
    assert (failed.status, "invariant_not_robbed" in failed.out) == (1, True), failed.out


def test_it_makes_assets_and_waits_for_the_package_to_be_set_up():
    options = "--only", "safe", "--exclude", "invariant_not_robbed", "--calls", 600, "--seed", 0
    [finding] = fuzz(SNARES, *options)["findings"]
    assert (finding["invariant"], finding["calls"]) == ("safe::invariant_solvent", 2)
    failed = move_emu("run", finding["scenario"])
    assert (failed.status, "safe::invariant_solvent()" in failed.out) == (1, True), failed.out


def test_it_starts_from_a_scenario_or_from_a_state():
    set_up = Path("joined.scenario")
    statements = f'publish "{TRAPS}"', "account dee", "fund dee with 1 APT", "dee: ledger::join()"
    set_up.write_text("\n".join(statements), "utf-8")
    options = "--only", "transfer", "--calls", 2_000, "--seed", 0
    [finding] = fuzz(set_up, *options)["findings"]
    assert (finding["calls"], move_emu("run", finding["scenario"]).status) == (1, 1)

    move_emu("run", set_up, "--save", "joined.json")
    [finding] = fuzz("traps", "--state", "joined.json", *options)["findings"]
    failed = move_emu("run", finding["scenario"], "--state", "joined.json")
    assert (finding["calls"], failed.status) == (1, 1), failed.err


def test_ctrl_c_gives_the_table_and_keeps_the_corpus():
    command = sys.executable, "-m", "move_emu", "fuzz", TRAPS, "--only=ledger", "--seconds=500"
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, "--jobs=1"], **pipes) as process:
        assert any("is broken" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        out, err = process.communicate()
    assert (process.returncode, "Traceback" in err) == (1, False)
    assert "Commonest failures" in out and "ledger.move" in out and CORPUS.exists()


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[]", "is not a fuzzer's corpus"),
        ('{"kind": "corpus", "format": 2}', "format"),
        ('{"kind": "corpus", "format": 1}\n[[1]]', "corpus.jsonl:2: this is not a list of calls"),
    ],
)
def test_a_damaged_corpus_is_refused_and_left_alone(text, message):
    CORPUS.parent.mkdir(parents=True)
    CORPUS.write_text(text, "utf-8")
    assert message in move_emu("fuzz", TRAPS, "--calls", 1).refusal()
    assert CORPUS.read_text("utf-8") == text


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((), "give a package"),
        (("--seconds", 1), "--seconds needs a package"),
        ((TRAPS, "--scout"), "--scout takes no package"),
        ((SNARES,), "only a build for tests has invariant_not_robbed"),
        (("nowhere",), "nowhere"),
        ((TRAPS, "--argument", "days=1..300"), "a u8 must be from 0 to 255"),
    ],
)
def test_bad_input_leaves_no_folder(arguments, message):
    assert message in move_emu("fuzz", *arguments).refusal()
    assert not Path("fuzz").exists()
