"""The Move stack of a failure, from Python and from the command."""

import json

import builds
import mapped
import pytest
from compiled import PACKAGES
from in_process import move_emu

from move_emu import Failure
from move_emu.vm.stack import Frame, stack_text

ASSERTION = "assert!(value <= 100, ETOO_HIGH);"


@pytest.fixture(scope="module")
def chain():
    return mapped.chain_with("counter", "lab")


def places(result):
    return [(frame.function, frame.path and frame.path.name, frame.line) for frame in result.stack]


def test_a_failure_shows_the_line_of_an_abort(chain, monkeypatch):
    monkeypatch.chdir(PACKAGES / "counter")
    with pytest.raises(Failure) as caught:
        chain.submit("ace", "counter::counter::raise", 101).check()
    assert str(caught.value).split("\n")[1:4] == [
        "Move stack, innermost last:",
        "  counter::counter::raise at sources/counter.move:20",
        f"    {ASSERTION}",
    ]
    assert caught.value.stack[0].text == ASSERTION
    assert chain.submit("ace", "counter::counter::raise", 1).stack == []


def test_a_call_that_spans_lines_is_shown_whole(tmp_path):
    package = builds.copy("counter", tmp_path)
    mapped.rewrite(package, "sources/counter.move", lambda t: t.replace(b"assert!(", b"assert!(\n"))
    [frame] = mapped.chain_with(package).submit("ace", "counter::counter::raise", 101).stack
    assert "".join(frame.text.split()) == ASSERTION.replace(" ", "")


def test_a_view_has_a_stack(chain):
    failed = chain.run_view("counter::counter::value", "0xb0b")
    assert places(failed) == [("counter::counter::value", "counter.move", 26)]


def test_a_lambda_and_a_second_module_in_one_file(chain):
    chain.submit("ace", "lab::closures::save", 2, 0).check()
    assert places(chain.submit("ace", "lab::closures::reenter", "ace", True)) == [
        ("lab::closures::reenter", "closures.move", 39),
        ("lab::relay::call", "closures.move", 50),
        ("lab::closures::__lambda__1__reenter", "closures.move", 39),
    ]


def test_running_out_of_gas_has_a_stack(chain):
    chain.submit("ace", "lab::limits::spin", 1).check()
    failed = chain.submit("ace", "lab::limits::spin", 10**6, max_gas=300)
    assert failed.outcome.status == "OutOfGas"
    assert places(failed) == [("lab::limits::spin", "limits.move", 21)]


def test_recursion_is_folded(chain):
    failure = Failure(chain.submit("ace", "lab::limits::recurse", 2000))
    assert len(failure.stack) == 1024
    assert str(failure).count("descend(n - 1)") == 2
    assert "[the frame above comes 1,021 more times]" in str(failure)


def test_a_cycle_of_frames_is_folded_and_a_long_stack_is_cut():
    a, b, c = (Frame(name, 0) for name in "abc")
    assert stack_text([c, *[a, b] * 50, a]).split("\n  ")[1:] == [
        *("c at offset 0", "a at offset 0", "b at offset 0"),
        *("[the 2 frames above come 49 more times]", "a at offset 0"),
    ]
    text = stack_text([Frame("f", offset) for offset in range(500)])
    assert len(text.split("\n")) < 50
    assert text.endswith("f at offset 499")


def test_without_a_map_a_frame_has_its_offset():
    chain = mapped.chain_with(next(PACKAGES.glob("counter/**/counter.mv")).read_bytes())
    text = str(Failure(chain.submit("ace", "counter::counter::raise", 101)))
    assert "counter::counter::raise at offset 34\n" in text


def test_a_damaged_map_is_named_under_the_stack(tmp_path):
    package = builds.copy("counter", tmp_path)
    next(package.rglob("*.mvsm")).write_bytes(b"\xff" * 50)
    text = str(Failure(mapped.chain_with(package).submit("ace", "counter::counter::raise", 101)))
    assert text.index("raise at offset 34\n") < text.index("\n  note: ")
    assert "counter.mvsm is damaged" in text


def test_crlf_and_characters_of_several_bytes_move_no_line(tmp_path):
    package = builds.copy("counter", tmp_path)
    ending = ' // é "{" 計数器 \u2028 \x1b[2J\r\n'.encode()
    mapped.rewrite(package, "sources/counter.move", lambda text: text.replace(b"\n", ending))
    [frame] = mapped.chain_with(package).submit("ace", "counter::counter::raise", 101).stack
    assert frame.line == 20
    assert frame.text == f'{ASSERTION} // é "{{" 計数器 \ufffd \ufffd[2J'


def test_inlined_code_shows_the_call_and_the_inline_function(tmp_path):
    package = builds.copy("lab", tmp_path)
    overflowing = "ace", "lab::numbers::library", 2**63, 2**62
    call, inlined = mapped.chain_with(package).submit(*overflowing).stack
    assert (call.line, call.last_line, inlined.inlined, inlined.path) == (265, None, True, None)
    mapped.supply_inline_source(package, "numbers", package / "build/lab/sources/dependencies/Std")
    call, inlined = mapped.chain_with(package).submit(*overflowing).stack
    assert (call.line, inlined.path.name) == (265, "inline.move")
    assert inlined.text == f"line {inlined.line}"


def run(tmp_path, statements, *more):
    path = tmp_path / "a.scenario"
    path.write_text(f"account ace\nfund ace with 10 APT\n{statements}\n")
    return move_emu("run", path, *mapped.options(PACKAGES / "counter"), *more)


def test_run_shows_the_line_of_an_expected_failure_and_the_stack_of_any_other(tmp_path):
    sent = "ace: counter::counter::raise(101)"
    expected, unexpected = run(tmp_path, f"{sent}\nexpect abort"), run(tmp_path, sent)
    assert "counter.move:20:" in expected.out
    assert "Move stack" not in expected.out
    assert f"counter.move:20\n          {ASSERTION}" in unexpected.out
    [frame] = json.loads(run(tmp_path, sent, "--json").out)["transactions"][0]["stack"]
    assert (frame["line"], frame["text"]) == (20, ASSERTION)


def test_run_shows_the_stack_of_a_view_in_an_expression(tmp_path):
    assert "counter.move:26" in run(tmp_path, "expect counter::counter::value(ace) == 0").out


def test_an_estimate_shows_why_a_call_cannot_succeed():
    call = "ace: counter::counter::raise(101)"
    done = move_emu("estimate", call, "--fund=ace=10", *mapped.options(PACKAGES / "counter"))
    assert f"counter.move:20\n    {ASSERTION}" in done.out
