"""What each statement and expression of a scenario does."""

import json
from pathlib import Path

import pytest
from harness import NETWORKS
from in_process import move_emu

from move_emu import Chain, InputError, scenario

EXAMPLES = Path(__file__).parents[2] / "examples"
FIRST_TRADE = EXAMPLES / "first-trade.scenario"
START = "account ace, bee\nfund ace with 100 APT\n"
PAY = "ace: aptos_account::transfer(bee, 1 APT)"


def run(text, **options):
    return scenario.run(scenario.parse(START + text, "t"), Chain(), **options)


@pytest.mark.parametrize("file", sorted(EXAMPLES.glob("*.scenario")), ids=lambda file: file.stem)
def test_every_example_meets_its_expectations(file):
    options = ["--package", "econia2=2.0.0"] * ("econia-2" in file.name)
    found = move_emu("run", file, *options, "--json").json()
    assert (found["finished"], found["failures"]) == (True, [])
    assert found["gas_used"] > 0


@pytest.mark.parametrize(("network", "creation"), [*zip(NETWORKS, [5, 9, 2], strict=True)])
def test_the_first_trade_shows_each_networks_creation_numbers(network, creation):
    order = move_emu("run", FIRST_TRADE, "--network", network, "--json").json()["transactions"][5]
    assert order["events"][0]["guid"]["creation_number"] == str(creation)
    text = move_emu("run", FIRST_TRADE, "--network", network, "-v").out
    assert f"creation {creation}, sequence 0)" in text
    assert f"success, {order['gas_used']:,} gas units, net cost " in text


@pytest.mark.parametrize(
    "claim",
    [
        "1_000 == 1000",
        "2 + 3 * 4 == 14",
        "7 % 4 == 3",
        "0.1 + 0.2 == 0.3",
        "1.5 APT == 150_000_000 octas",
        "2 minutes == 120",
        "(7 + 8) / 2 == 7",
        "(7 + 8) / 2.0 == 7.5",
        "100u64 + 1_000_u128 + 0xff_ffu16 == 66_635",
        "(255 as u8) == 255",
        "vector[1, 2] == [1, 2]",
        "len(vector<vector<u8>>[vector[], vector<u8>[1]]) == 2",
        "option::some(1) == 1 && std::option::none<u64>() == none",
        'string::utf8(b"hi") == "hi"',
        "1 < 2 || 1 / 0 == 1 && false",
        "1 /* not 2 */ == 1",
        "@0xA == @0x000a",
        "@ace != @bee",
        '"café" != "cafe"',
        'x"6869" == b"hi"',
        "[1, 2, 3,][1] == 2",
        "len([[], []]) == 2",
        "market::ASK == true",
        "market::HI_PRICE == 0xffffffff",
        'network == "aptos-1.50"',
        "balance<APT>(ace) == 100 APT",
        "coin::decimals<APT>() == 8",
        "resource<account::Account>(econia).sequence_number > 0",
    ],
)
def test_expressions(claim):
    assert run(f"expect {claim}").failures == []
    assert len(run(f"expect !({claim})").failures) == 1


def test_a_let_may_have_a_type_and_a_variable_may_be_called_vector():
    assert run("let n: u8 = 1\nlet vector = [5, 6]\nexpect vector[n] == 6").failures == []


def test_repeat_counts_from_zero_and_if_chooses():
    printed = []
    run('repeat 3 as i {\nif i == 1 { print "one" } else { print i }\n}', on_print=printed.append)
    assert [line.text for line in printed] == ["0", "one", "2"]


def test_a_simulation_is_a_step_that_changes_nothing():
    done = run(f"simulate {PAY}\nexpect balance<APT>(bee) == 0 APT\n{PAY} with gas_price = 150")
    assert [step.kind for step in done.steps] == ["simulation", "transaction"]
    assert (done.failures, done.steps[1].result.transaction.gas_unit_price) == ([], 150)


def test_a_variable_can_be_set_from_outside():
    text = "let n = 1\nace: aptos_account::transfer(bee, n)"
    assert run(text, variables={"n": "2 APT"}).chain.balance("bee") == 2 * 10**8
    with pytest.raises(InputError, match="has no `let m`"):
        run(text, variables={"m": "2"})


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"{PAY}\nexpect abort", "the outcome was success"),
        (f"{PAY}\nexpect gas_used < 3", "< 3 is false"),
        (f"{PAY}\nexpect event FillEvent", "there was no FillEvent"),
        (f"{PAY}\nexpect event Deposit {{ amount: 2 }}", "the nearest Deposit has amount"),
        (f"{PAY}\nexpect no event Deposit", "it was event"),
        (f"{PAY}\nexpect event Deposit\nexpect event Withdraw", "came after"),
        (f"{PAY} with max_gas = 0", "nothing expected this outcome: discard"),
        (
            "ace: market::cancel_order_user(1, ASK, 1)\nexpect abort E_PRICE_0",
            "the outcome was abort",
        ),
    ],
)
def test_an_unmet_expectation_exits_with_1_and_says_what_happened(text, message, tmp_path):
    (file := tmp_path / "t.scenario").write_text(START + text)
    done = move_emu("run", file, "--json", "--save", tmp_path / "state")
    (failure,) = json.loads(done.out)["failures"]
    assert (done.status, failure["line"]) == (1, (START + text).count("\n") + 1)
    assert message in failure["message"]
    assert not (tmp_path / "state").exists()


def test_a_saved_end_state_starts_the_next_run(tmp_path):
    assert move_emu("run", FIRST_TRADE, "--save", tmp_path / "state").status == 0
    (file := tmp_path / "t.scenario").write_text("view market::get_price_levels_all(1)")
    (view,) = move_emu("run", file, "--state", tmp_path / "state", "--json").json()["views"]
    assert view["result"][0]["asks"] == [{"price": "725", "size": "5"}]


def test_a_string_cannot_steer_the_terminal(tmp_path):
    (file := tmp_path / "t.scenario").write_text('print "\\x1b[2J"')
    assert "\x1b" not in move_emu("run", file).out
