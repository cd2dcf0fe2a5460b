"""Coverage from Python, and from `move-emu run`."""

import json

import builds
import mapped
import pytest
from compiled import PACKAGES, npm_code
from in_process import move_emu

from move_emu import Chain
from move_emu.coverage import Coverage
from move_emu.coverage.counting import unreachable

RAISE = "ace", "counter::counter::raise"
SCENARIO = "account ace\nfund ace with 1 APT\nace: counter::counter::raise(1)\n"


def covering(*code):
    chain = mapped.chain_with(*code)
    return chain, Coverage(chain)


def records(coverage, file, kind):
    [record] = (r for r in coverage.report().lcov().split("end_of_record") if f"/{file}\n" in r)
    return [line.partition(":")[2] for line in record.split("\n") if line.startswith(f"{kind}:")]


def test_lcov_has_each_function_line_and_way(monkeypatch):
    monkeypatch.chdir(PACKAGES / "counter")
    chain, coverage = covering("counter")
    chain.submit(*RAISE, 1).check()
    chain.simulate(*RAISE, 1).check()
    assert coverage.report().lcov().split() == [
        *("TN:", "SF:sources/counter.move"),
        *("FN:14,counter::init_module", "FN:16,counter::raise", "FN:26,counter::value"),
        *("FNDA:1,counter::init_module", "FNDA:2,counter::raise", "FNDA:0,counter::value"),
        *("FNF:3", "FNH:2"),
        *("BRDA:18,0,0,1", "BRDA:18,0,1,1", "BRDA:20,0,0,2", "BRDA:20,0,1,0", "BRF:4", "BRH:3"),
        *("DA:14,1", *(f"DA:{line},2" for line in range(16, 23)), "DA:26,0"),
        *("LF:9", "LH:8", "end_of_record"),
    ]


def test_the_table_says_what_is_left_until_nothing_is():
    chain, coverage = covering("counter")
    chain.submit(*RAISE, 101)
    text = coverage.report().text()
    assert "6/9  66%  2/4  50%   2/3  66%" in text
    assert text.endswith("never called value\n  not run 21-26\n  a way not taken at 18, 20")
    chain.submit(*RAISE, 1), chain.submit(*RAISE, 1), chain.view("counter::counter::value", "ace")
    assert coverage.report().text().endswith("9/9 100%  4/4 100%   3/3 100%")


def test_counting_changes_no_result():
    plain, (counted, _) = mapped.chain_with("lab"), covering("lab")
    for call in [("lab::storage::plain", 0, 1, b"nine"), ("lab::limits::recurse", 2000)]:
        ours, theirs = (chain.submit("ace", *call) for chain in (plain, counted))
        assert (ours.outcome, ours.gas) == (theirs.outcome, theirs.gas)
    assert dict(plain.state.items()) == dict(counted.state.items())


def test_scripts_and_modules_that_never_ran_count():
    _, coverage = covering("lab")
    assert records(coverage, "split.move", "FNDA") == ["0,script::split"]
    assert "0,relay::call" in records(coverage, "closures.move", "FNDA")
    assert all(way.endswith(",-") for way in records(coverage, "numbers.move", "BRDA"))


def test_a_dependencys_inline_function_adds_no_branches_but_the_packages_own_does(tmp_path):
    def ran(package):
        chain, coverage = covering(package)
        chain.submit("ace", "lab::numbers::library", 9, 6).check()
        return coverage

    package = builds.copy("lab", tmp_path)
    assert not [way for way in records(ran(package), "numbers.move", "BRDA") if "265," in way]
    mapped.supply_inline_source(package, "numbers", package / "sources")
    assert len(records(ran(package), "inline.move", "BRDA")) == 8


def test_the_abort_that_ends_a_match_is_left_out():
    last_arm = [
        ("BrFalse", 2, 0),
        ("Ret", 0, 0),
        ("Branch", 3, 0),
        ("MoveLoc", 0, 0),
        ("Pop", 0, 0),
    ]
    assert unreachable([*last_arm, ("LdU64", 0xCA26CBD9BE0B0001, 0), ("Abort", 0, 0)]) == {
        2,
        3,
        4,
        5,
        6,
    }
    assert unreachable([*last_arm, ("LdU64", 1, 0), ("Abort", 0, 0)]) == set()


def test_without_maps_it_counts_instructions():
    chain, coverage = covering(next(PACKAGES.glob("counter/**/counter.mv")).read_bytes())
    chain.submit(*RAISE, 1).check()
    report = coverage.report()
    assert "Instructions" in report.text()
    assert "not run raise@33-37\n  a way not taken at raise@5, raise@20" in report.text()
    assert (report.lcov(), report.lcov_warning) == (
        "",
        "LCOV needs source, so it leaves out counter.",
    )


def test_a_damaged_map_gives_a_note(tmp_path):
    package = builds.copy("counter", tmp_path)
    next(package.rglob("*.mvsm")).write_bytes(b"")
    assert "counter.mvsm is damaged" in covering(package)[1].report().text()


@pytest.mark.parametrize("has_metadata", [True, False])
def test_a_package_published_later_counts_even_after_a_revert(tmp_path, monkeypatch, has_metadata):
    monkeypatch.setenv("MOVE_EMU_FRAMEWORK", str(npm_code()))
    package = builds.copy("counter", tmp_path)
    if not has_metadata:
        next(package.rglob("package-metadata.bcs")).unlink()
    coverage = Coverage(chain := Chain())
    for _ in range(2):
        with chain.snapshot():
            chain.publish(package)
            chain.view("counter::counter::value", "counter")
    calls = ["2,counter::init_module", "0,counter::raise", "2,counter::value"]
    assert records(coverage, "counter.move", "FNDA") == calls


def test_a_file_that_was_compiled_again_is_listed_once(tmp_path):
    package = builds.copy("counter", tmp_path)
    _, coverage = covering(package)
    mapped.rewrite(package, "sources/counter.move", lambda text: b"\n" + text)
    coverage.follow(mapped.chain_with(package))
    assert records(coverage, "counter.move", "FN")[0] == "15,counter::init_module"


@pytest.fixture
def run(tmp_path):
    def run(*more, text=SCENARIO):
        (tmp_path / "a.scenario").write_text(text)
        return move_emu("run", tmp_path / "a.scenario", *more)

    return run


def test_run_prints_a_table_and_writes_lcov_even_if_it_fails(run, tmp_path):
    options = *mapped.options(PACKAGES / "counter"), "--coverage", "--lcov", tmp_path / "out"
    done = run(*options, text=SCENARIO + "expect abort\n")
    assert done.status == 1
    assert "8/9  88%" in done.out
    assert "DA:26,0" in (tmp_path / "out").read_text()
    done = run(*options, "--json")
    assert json.loads(done.out)["success"]
    assert "8/9  88%" in done.err


def test_lcov_overwrites_no_input(run, tmp_path):
    assert "may overwrite its input" in run("--lcov", tmp_path / "a.scenario").refusal()


def test_ports_have_no_coverage(run, tmp_path):
    done = run("--lcov", tmp_path / "out", text="account ace\n")
    assert (done.status, (tmp_path / "out").exists()) == (2, False)
    assert "No compiled package" in done.err
