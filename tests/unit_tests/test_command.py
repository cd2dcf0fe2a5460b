"""`move-emu test`, on builds that the real compiler made and whose tests the real CLI has run."""

import json
import shutil
from xml.etree import ElementTree

import pytest
from compiled import PACKAGES
from in_process import move_emu

from move_emu import Chain

pytestmark = pytest.mark.usefixtures("framework")

EXAMS, FINALS, VISITOR = (PACKAGES / name / "tested" for name in ("exams", "finals", "visitor"))


def run(build, *options):
    done = move_emu("test", build, "--json", *options)
    assert done.status in (0, 1), done.err
    return done.status, json.loads(done.out)


def results(build, *options):
    tests = run(build, *options)[1]["tests"]
    return {test["name"].rpartition("::")[2]: test["result"] for test in tests}


def as_named(found):
    """Each package's tests say by their names which of them fail."""
    return {name: "fail" if name.startswith("fails_") else "pass" for name in found}


def test_exams_has_17_that_pass_4_that_fail_and_one_that_times_out():
    found = results(EXAMS)
    assert found == as_named(found) | {"fails_by_time": "timeout"}
    assert sorted(found.values()) == ["fail"] * 4 + ["pass"] * 17 + ["timeout"]


def test_finals_has_the_real_results():
    found = results(FINALS)
    assert len(found) == 29
    assert found == as_named(found)


def test_json_names_a_test_whole_and_the_status_says_whether_all_passed():
    status, printed = run(EXAMS, "--filter", "tests::plain")
    home = Chain().account("exams").address.short
    expected = {"name": f"{home}::shelf_tests::plain", "result": "pass", "gas_used": 2}
    assert (status, printed) == (0, {"tests": [expected]})
    assert run(EXAMS, "--filter", expected["name"])[1] == printed
    assert run(EXAMS, "--filter", "fails_by_abort")[0] == 1


def test_a_filter_that_finds_nothing_says_so():
    done = move_emu("test", EXAMS, "--filter", "shelf_tests::plane")
    assert (done.status, done.out.strip()) == (0, "0 tests: 0 passed, 0 failed.")
    assert "Did you mean shelf_tests::plain?" in done.err


def test_a_failure_shows_what_was_expected_and_the_stack():
    out = move_emu("test", EXAMS, "--filter", "fails_by_place").out
    assert "FAIL shelf_tests::fails_by_place, at " in out
    assert "expected an abort with the code 7 (0x7) in exams::shelf_tests, but" in out
    assert "EMISSING(0x7): The shelf has no such book." in out
    assert "exams::shelf::take at " in out
    assert "assert!(shelf.books.contains(id), EMISSING);" in out
    assert out.endswith("1 test: 0 passed, 1 failed.\n")


def test_fail_fast_stops_at_the_first_failure():
    out = move_emu("test", EXAMS, "--filter", "fails_", "--fail-fast").out
    assert out.endswith("5 tests: 0 passed, 1 failed, 4 not run.\n")


def test_the_bound_is_on_code_and_not_on_storage():
    assert results(FINALS, "--filter", "costs", "--max-gas", 5) == {"costs": "timeout"}
    [test] = run(EXAMS, "--filter", "two_signers", "--max-gas", 1000)[1]["tests"]
    assert (test["result"], test["gas_used"] > 1000) == ("pass", True)


def test_debug_output_leaves_the_json_whole():
    done = move_emu("test", FINALS, "--filter", "prints", "--json")
    assert (len(done.json()["tests"]), done.err.splitlines()[0]) == (1, "[debug] 7")


def test_junit(tmp_path):
    run(EXAMS, "--junit", tmp_path / "results.xml")
    first, second = ElementTree.parse(tmp_path / "results.xml").getroot()
    assert (first.get("tests"), second.get("tests"), second.get("failures")) == ("1", "21", "5")
    assert second.find("testcase[@name='fails_by_time']/failure").get("type") == "timeout"
    assert "Move stack" in second.find("testcase[@name='fails_by_abort']/failure").text
    assert second.find("testcase[@name='plain']/failure") is None


def test_workers_give_the_same_results_and_coverage(tmp_path):
    options = "--filter", "code", "--gas-report", "--lcov"
    alone = run(EXAMS, *options, tmp_path / "one")
    assert run(EXAMS, *options, tmp_path / "two", "--jobs", 2) == alone
    assert (tmp_path / "one").read_text() == (tmp_path / "two").read_text()


def test_a_function_costs_what_it_does_in_a_transaction():
    functions = run(EXAMS, "--filter", "state_is_fresh", "--gas-report")[1]["functions"]
    assert list(functions) == ["shelf::open", "shelf::put", "shelf::take"]
    chain = Chain(engine="bytecode")
    chain.publish(PACKAGES / "exams")
    chain.fund("ace", 10**10)
    # The first transaction also pays to create the account.
    chain.submit("ace", "0x1::aptos_account::transfer", chain.account("ace"), 0).check()
    gas = chain.submit("ace", "exams::shelf::open").check().gas
    assert functions["shelf::open"]["median"] == gas.code / gas.scale


def test_the_report_counts_inner_calls_and_leaves_out_what_is_for_tests():
    _, printed = run(FINALS, "--filter", "costs", "--gas-report")
    functions, [test] = printed["functions"], printed["tests"]
    spin = functions["work::spin"]
    assert {name: each["calls"] for name, each in functions.items()} == {
        "work::apply": 1,
        "work::spin": 4,
        "work::twice": 1,
    }
    assert spin["min"] < spin["median"] < functions["work::twice"]["min"] / 2 < spin["max"]
    assert spin["max"] < test["execution"] <= test["gas_used"]
    assert test["storage"] == 0


def test_coverage_leaves_out_what_is_for_tests(tmp_path):
    out = move_emu("test", FINALS, "-f", "costs", "--coverage", "--lcov", tmp_path / "lcov").out
    assert "never called sum, cast, wrapped, locked, untested" in out
    lcov = (tmp_path / "lcov").read_text()
    assert "FNDA:4,work::spin" in lcov
    assert not any(name in lcov for name in ("helper", "costs", "forms", "poison"))


def test_a_profile_adds_up_to_the_tests_gas():
    [test] = run(EXAMS, "--filter", "two_signers")[1]["tests"]
    profile = move_emu("profile", EXAMS, "--test", "two_signers", "--json").json()
    assert profile["gas_used"] == test["gas_used"]
    assert {f["name"]: f["calls"] for f in profile["functions"]}["exams::shelf::put"] == 4
    assert "fails_by_abort" in move_emu("profile", EXAMS, "--test", "fails_").refusal()


def test_a_snapshot_fails_the_tests_whose_gas_rose(tmp_path):
    saved = tmp_path / "gas.json"
    options = "--filter", "signers", "--gas-snapshot-file", saved, "--gas-snapshot"
    assert "does not exist" in move_emu("test", EXAMS, *options, "check").refusal()
    assert "3 (3 new or changed, 0 gone)" in move_emu("test", EXAMS, *options, "update").out
    assert run(EXAMS, *options, "check")[0] == 0
    dearer = "--set", "instr.vec_push_back.base=1000000"
    assert results(EXAMS, *options, "check", *dearer) == {
        "made_signers": "pass",
        "signers_go_by_name": "pass",
        "two_signers": "fail",
    }
    assert run(EXAMS, *options, "check", *dearer, "--gas-snapshot-tolerance", "50%")[0] == 0
    cheaper = move_emu("test", EXAMS, *options, "check", "--set", "instr.vec_push_back.base=0")
    assert (cheaper.status, "Gas fell here" in cheaper.out) == (0, True)
    saved.write_text(saved.read_text().replace(".move::shelf_tests::made", ".move::shelf_tests::x"))
    updated = move_emu("test", EXAMS, *options, "update", "--filter", "plain")
    assert "3 (1 new or changed, 1 gone)" in updated.out


@pytest.fixture
def shelved(tmp_path):
    """A state in which `exams` is published, and 0xace has two books."""
    chain = Chain(engine="bytecode")
    chain.publish(PACKAGES / "exams")
    chain.fund("0xace", 10**10)
    for function, *arguments in [("open",), ("put", 1), ("put", 2)]:
        chain.submit("0xace", f"exams::shelf::{function}", *arguments).check()
    chain.save(tmp_path / "state.json")
    return tmp_path / "state.json"


def test_deployed_code_and_storage_take_the_place_of_a_stub(shelved, serve):
    assert results(VISITOR, "--filter", "adds") == {"adds_to_the_books_there": "fail"}
    for options in [("--state", shelved), ("--fork", serve("--state", shelved).url)]:
        found = results(VISITOR, *options)
        assert (len(found), found) == (3, as_named(found))
    assert "::shelf::shelved. A test that gets" in move_emu("test", VISITOR, *options).err


def test_the_packages_own_code_replaces_the_deployed(shelved):
    out = move_emu("test", EXAMS, "--filter", "missing_resource", "--state", shelved).out
    assert "but the test returned" in out
    assert results(EXAMS, "--filter", "made", "--state", shelved) == {"made_signers": "pass"}


def test_a_build_that_is_not_for_tests_or_not_whole_is_refused(tmp_path, monkeypatch):
    assert "Run `aptos move test" in move_emu("test", PACKAGES / "exams").refusal()
    shutil.copytree(EXAMS, tmp_path / "tested")
    source = tmp_path / "tested/build/exams/sources/shelf.move"
    assert "overwritten" in move_emu("test", tmp_path / "tested", "--junit", source).refusal()
    source.unlink()
    assert "does not hold the source of shelf" in move_emu("test", tmp_path / "tested").refusal()
    monkeypatch.delenv("MOVE_EMU_FRAMEWORK")
    assert "lacks the framework's bytecode" in move_emu("test", EXAMS).refusal()
