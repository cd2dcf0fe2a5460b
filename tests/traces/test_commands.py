"""Traces in scenarios and Move tests, and comparing profiles."""

import json
from pathlib import Path

import builds
import mapped
import pytest
from compiled import PACKAGES
from in_process import move_emu

from move_emu.profiles import profile

pytestmark = pytest.mark.usefixtures("framework")

SWAP = Path(__file__).parents[2] / "examples/pool/swap.scenario"
EXAMS = PACKAGES / "exams/tested"


@pytest.fixture
def raising(tmp_path):
    def command(name, last, *options):
        path = tmp_path / "a.scenario"
        path.write_text(f"account ace\nfund ace with 1 APT\n{last}\n")
        return move_emu(name, path, *mapped.options(PACKAGES / "counter"), *options)

    return command


def test_the_example_says_by_how_much_its_swap_was_refused():
    words = " ".join(move_emu("run", SWAP).out.split())
    assert "38713218 >= 39486321 is false, and the two differ by 773103" in words


def test_a_failure_late_in_a_repeat_has_its_values(raising):
    done = raising("run", "repeat 200 as n {\nace: counter::counter::raise(n)\n}")
    assert (done.status, "arguments: owner = signer(@ace), by = " in done.out) == (1, True)


def test_a_scenario_is_traced_as_text_or_as_json_with_the_same_results(raising):
    call = "ace: counter::counter::raise(5)"
    assert "counter::raise(owner: signer(@ace), by: 5)" in raising("run", call, "--trace").out
    traced = raising("run", call, "--trace", "--json").json()
    trace = traced["transactions"][0].pop("trace")
    assert traced == raising("run", call, "--json").json()
    assert (trace["format"], trace["entries"][-1]["arguments"]["by"]) == (1, "5")
    assert "No step called lower." in raising("run", call, "--trace-function=lower").out
    assert "use one" in raising("run", call, "--trace", "-q").refusal()


def test_a_move_test_that_fails_has_its_values_and_any_can_be_traced():
    failed = move_emu("test", EXAMS, "-f", "fails_by_place").out
    assert "arguments: ace = signer(@0xace)" in failed
    assert "shelf::take(" not in failed.partition("Move stack")[0]
    traced = move_emu("test", EXAMS, "-f", "fails_by_place", "--trace").out
    assert "─ shelf::take(" in traced
    assert traced.count("Move stack") == 1
    assert "too long to trace" in move_emu("test", EXAMS, "-f", "fails_by_time", "--trace").out


def test_a_profile_is_compared_with_one_that_was_saved(raising, tmp_path):
    call, saved = "ace: counter::counter::raise(5)", tmp_path / "before.json"
    saved.write_text(raising("profile", call, "--json").out)
    assert "No part, function or line differs." in raising("profile", call, "--against", saved).out
    found = raising("profile", call, "--against", saved, "--set=instr.add=9000000", "--json").json()
    assert "counter::counter::raise" in [each["name"] for each in found["functions"]]
    assert "+" in found["lines"][0]["name"]
    assert found["gas_used"]["after"] > found["gas_used"]["before"]
    for wrong in ([], {"format": 1}, json.loads(saved.read_text()) | {"scale": 0}):
        saved.write_text(json.dumps(wrong))
        assert "before.json is not a profile" in raising("profile", call, "--against", saved).err


def test_lines_that_only_moved_do_not_differ_and_the_largest_change_is_first(tmp_path):
    package = builds.copy("counter", tmp_path)
    mapped.rewrite(package, "sources/counter.move", lambda text: b"\n\n" + text)
    chains = [mapped.chain_with(code) for code in ("counter", package)]
    before, moved = (profile(c.submit("ace", "counter::counter::raise", 1)) for c in chains)
    assert (before.lines[0].line + 2, moved.compare(before).lines) == (moved.lines[0].line, [])
    again = profile(chains[1].submit("ace", "counter::counter::raise", 1)).compare(before)
    changes = [abs(each.change) for each in again.functions]
    assert changes == sorted(changes, reverse=True)
    assert again.gas_used.change < 0 < len(again.lines)
