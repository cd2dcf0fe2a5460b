"""How much `run` and `profile` print, and that all commands name the parts of gas alike."""

import math
import re
from pathlib import Path

import pytest
from in_process import move_emu

FIRST_TRADE = Path(__file__).parents[2] / "examples/first-trade.scenario"


@pytest.fixture(autouse=True)
def _no_terminal(monkeypatch):
    monkeypatch.setenv("COLUMNS", "80")


def test_a_run_gives_a_line_or_two_to_each_transaction():
    lines = move_emu("run", FIRST_TRADE).out.splitlines()
    sent = move_emu("run", FIRST_TRADE, "--json").json()["transactions"]
    assert len(lines) <= 2 * len(sent) + 5
    assert max(map(len, lines)) <= 80
    row = next(index for index, line in enumerate(lines) if line.startswith("  23 "))
    gas, cost = sent[6]["gas_used"], sent[6]["net_cost"] / 10**8
    assert lines[row].split()[1:5] == ["success", str(gas), f"{cost:.6f}", "bee:"]
    assert lines[row + 1].strip() == (
        "PlaceLimitOrderEvent @bee #5, FillEvent @bee #4, FillEvent @ace #4"
    )


def test_quiet_gives_only_the_summary():
    first, second = move_emu("run", FIRST_TRADE, "-q").out.splitlines()
    assert (first[:14], second) == ("8 transactions", "1 expectation met.")


@pytest.mark.parametrize("flags", [[], ["-q"], ["-v"]])
def test_a_failure_is_shown_in_full_once(flags, tmp_path):
    (file := tmp_path / "t").write_text(FIRST_TRADE.read_text() + "expect gas_used == 0")
    done = move_emu("run", file, *flags)
    assert (done.status, done.out.count("amount: 150000000")) == (1, 1)
    assert "== 0 is false" in done.out


def test_a_sender_with_no_funds_is_told_how_to_get_some(tmp_path):
    (file := tmp_path / "t").write_text("account ace\nace: aptos_account::transfer(ace, 1)")
    assert "`fund NAME with 1 APT`" in move_emu("run", file).out


def test_a_profile_leads_with_its_summary_and_fits_a_screen(tmp_path):
    brief, whole = (move_emu("profile", FIRST_TRADE, *more).out for more in ([], ["-v"]))
    assert brief.count("\n") <= 60 < whole.count("\n")
    summary = brief[: brief.index("Call tree")]
    page = tmp_path / "page.html"
    assert move_emu("profile", FIRST_TRADE, "--html", page).out == f"{summary}Wrote {page}\n"


@pytest.mark.parametrize("part", ["execution", "io"])
def test_every_command_divides_gas_as_the_fee_statement_does(part, tmp_path):
    before, _, after = FIRST_TRADE.read_text().partition("bee: market::place")
    call = "bee: market::place" + after[: after.index(")\n") + 1]
    (prelude := tmp_path / "prelude").write_text(before)
    (whole := tmp_path / "whole").write_text(before + call)
    events = move_emu("run", whole, "--json").json()["transactions"][-1]["events"]
    swept = move_emu("sweep", whole, "--line", 23, "--vary", "price=725", "--json").json()
    figure = swept["rows"][0][f"{part}_gas"]
    assert math.ceil(figure) == int(events[-1]["data"][f"{part}_gas_units"])
    for command in (["run", whole, "-v"], ["profile", whole], ["estimate", prelude, call]):
        shown = re.findall(rf"\b{part}:? +([\d.]+)", move_emu(*command).out)[-1]
        assert float(shown) == pytest.approx(figure, abs=0.005)
