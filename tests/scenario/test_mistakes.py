"""A mistake is shown with its place and, where one is near, what was meant."""

import contextlib
from pathlib import Path

import pytest
from fuzzing import mutations
from in_process import move_emu

from move_emu import Chain, InputError, scenario
from move_emu.scenario import running

EXAMPLES = Path(__file__).parents[2] / "examples"
START = "account ace, bee\nfund ace with 100 APT\n"


@pytest.mark.parametrize(
    ("text", "column", "message"),
    [
        ("ace: aptos_account::transfr(bee, 1)", 6, "Did you mean transfer?"),
        ("ace: aptos_acount::transfer(bee, 1)", 6, "Did you mean aptos_account?"),
        ("ace: aptos_account::transfer(bea, 1)", 30, "Did you mean bee?"),
        ("ace: aptos_account::transfer(bee, 1,000)", 35, "1_000"),
        ("ace: aptos_account::transfer(bee, 1.5)", 35, "whole number"),
        ("ace: aptos_account::transfer(bee, amout: 1)", 35, "Did you mean amount?"),
        ("ace: aptos_account::transfer(bee)", 6, "amount"),
        ("ace: aptos_account::transfer(bee, 1) with maxgas = 1", 43, "Did you mean max_gas?"),
        ("ace: aptos_account::transfer(bee, 1", 29, "has no )"),
        ("ace: market::cancel_order_user(1, AKS, 1)", 35, "Did you mean ASK?"),
        ("ace: coin::balance<APT>(ace)", 6, "write `view`"),
        ("view aptos_account::transfer(bee, 1)", 6, "entry function"),
        ("fund ace with 100", 15, "has no coin"),
        ("fund ace with 0.000000001 APT", 15, "whole number of subunits"),
        ("fund ace with 1 ATP", 17, "Did you mean APT?"),
        ("use faucet::example_apt::ExampleApt", 5, "Did you mean ExampleAPT?"),
        ("use econia2::registry::E3", 5, "give --package econia2=2.0.0"),
        ("acount cad", 1, "Did you mean account?"),
        ("let x = 1 / 0", 9, "divides by zero"),
        ("expect success", 1, "no transaction has run"),
        ("repeat 100_000_000 { }", 8, "10,000,000"),
        ("let x = " + "(" * 40 + "1" + ")" * 40, 41, "nest at most 32"),
        ("alice: aptos_account::transfer(bee, 1)", 1, "`account alice`"),
        ("ace: aptos_account::transfer(bob, 1)", 30, "`account bob`"),
        ("ace: aptos_account::batch_transfer([bob], [1])", 37, "`account bob`"),
        ("ace: aptos_account::transfer(bee, 1) with sponsor = pat", 53, "`account pat`"),
        ("fund alice with 1 APT", 6, "`account alice`"),
        ("print balance<APT>(@alice)", 21, "`account alice`"),
        ("print alice", 7, "Declare it"),
        ("print 256u8", 7, "from 0 to 255"),
        ("print (1 as bool)", 13, "a cast is to one of u8"),
        ("print 1 /* open", 9, "no closing */"),
        ("ace: aptos_account::transfer(&ace, bee, 1)", 30, "leave out the &"),
        ("fund ace with 10 USDC", 18, "`use faucet::example_usdc::ExampleUSDC as USDC`"),
        ("view coin::decimals<eAPT>()", 21, "`use faucet::example_apt::ExampleAPT as eAPT`"),
        ("fund ace with 1 apt", 17, "Did you mean APT?"),
        ("ace: coin::migrate_to_fungible_store<APT>()", 6, "store. It needs bytecode"),
        ("ace: 0x1::stake::add_stake(1)", 6, "--code PATH"),
        ("ace: delegation_pool::add_stake(bee, 1)", 6, "--code PATH"),
        ("use aptos_framework::stake", 5, "--code PATH"),
        ('print "open', 7, "no closing"),
    ],
)
def test_a_mistake_has_a_file_a_line_and_a_column(text, column, message):
    with pytest.raises(InputError) as error:
        scenario.run(scenario.parse(START + text, "t.scenario"), Chain())
    assert str(error.value).startswith(f"t.scenario:3:{column}: ")
    assert message in str(error.value)


def test_no_damage_to_a_scenario_gives_a_traceback(monkeypatch):
    monkeypatch.setattr(running, "MAX_PASSES", 30)
    samples = [(EXAMPLES / f"{name}.scenario").read_text() for name in ("order-life", "deep-book")]
    fragments = [*'(){}[]<>:,."@!-\n\0é', "::", " with ", "0x", "9" * 90, "repeat 2 {", " APT"]
    chain, ran = Chain(), 0
    for text in mutations(samples, 500, fragments):
        with chain.snapshot(), contextlib.suppress(InputError):
            ran += scenario.run(scenario.parse(text, "t"), chain).finished
    assert 20 < ran < 400


def test_estimate_says_how_to_make_an_account():
    call = "alice: aptos_account::transfer(@0xb0b, 1 APT)"
    assert "--fund alice=10" in move_emu("estimate", call).refusal()
    assert "--fund" in move_emu("estimate", call.replace("alice", "@0xa11ce")).out


@pytest.mark.parametrize("command", ["replay", "calibrate --check", "functions --state"])
def test_a_scenario_in_the_place_of_json_is_named(command):
    assert "move-emu run" in move_emu(*command.split(), EXAMPLES / "first-trade.scenario").refusal()


def test_python_in_the_place_of_a_scenario_is_named():
    assert "this is Python" in move_emu("run", __file__).refusal()
