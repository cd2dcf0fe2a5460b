"""A mistake is shown with its place and, where one is near, what was meant."""

import contextlib
from pathlib import Path

import pytest
from fuzzing import mutations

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
