"""`move-emu estimate`."""

from pathlib import Path

import pytest
from in_process import move_emu

from move_emu import Chain, scenario
from move_emu.api.estimates import estimate_transaction

TESTS = Path(__file__).parent.parent
SCENARIO = TESTS.parent / "examples/first-trade.scenario"
CANCEL = "ace: market::cancel_all_orders_user(1, ASK)"
PAY = "ace: aptos_account::transfer(@0xb0b, 1 APT)"


def cancelling(**options):
    chain = Chain(**options)
    done = scenario.run(scenario.load(SCENARIO), chain)
    return estimate_transaction(chain, done.call(CANCEL))


def test_json_has_every_figure():
    found, expected = move_emu("estimate", SCENARIO, CANCEL, "--json").json(), cancelling()
    assert found["gas"] == {part: float(units) for part, units in expected.parts.items()}
    for key in "gas_used", "fee", "refund", "net_cost", "min_max_gas", "success":
        assert found[key] == getattr(expected, key)
    assert float(found["net_apt"]) == float(expected.net_apt)


def test_compare_adds_a_column_for_each_network_or_schedule():
    compare = "--compare=v1.40.1,mainnet", "--compare=aptos-1.2", "--compare=v1.3.0"
    columns = [{}, {"schedule": "v1.40.1"}, {"network": "aptos-1.2"}]
    columns.append({"network": "aptos-1.4", "schedule": "v1.3.0"})
    expected = [cancelling(**options).gas_used for options in columns]
    found = move_emu("estimate", SCENARIO, CANCEL, *compare, "--json").json()["estimates"]
    assert [each["gas_used"] for each in found] == expected
    lines = move_emu("estimate", SCENARIO, CANCEL, *compare).out.splitlines()
    assert ["gas", "units", *(f"{gas:,}" for gas in expected)] in map(str.split, lines)


def test_a_saved_state_compares_schedules_but_not_networks(tmp_path):
    state = tmp_path / "state.json"
    assert move_emu("run", SCENARIO, "--save", state).status == 0
    found = move_emu("estimate", CANCEL, "--state", state, "--compare=1.40.1", "--json").json()
    new, old = (each["gas_used"] for each in found["estimates"])
    assert cancelling().gas_used == new > old
    refusal = move_emu("estimate", CANCEL, "--state", state, "--compare=aptos-1.4").refusal()
    assert "this state is of aptos-1.50" in refusal


def test_a_new_chain_needs_funds():
    done = move_emu("estimate", "--fund", "ace=1.1", PAY)
    assert done.status == 0
    assert "with its own max_gas" not in done.out
    done = move_emu("estimate", "--fund", "ace=1.1", PAY + " with max_gas = 100")
    assert (done.status, "with its own max_gas: discard" in done.out) == (0, True)
    done = move_emu("estimate", "--fund", "ace=0.0001", PAY)
    assert done.status == 1
    assert done.out.startswith("cannot succeed: discard INSUFFICIENT_BALANCE")


def test_a_call_that_aborts_exits_with_1():
    done = move_emu("estimate", SCENARIO, CANCEL.replace("1", "2"))
    assert (done.status, "abort user::E_NO_MARKET_ACCOUNT" in done.out) == (1, True)


def test_a_scenario_that_fails_gives_no_estimate():
    done = move_emu("estimate", SCENARIO, CANCEL, "--let", "price=0")
    assert (done.status, done.out) == (1, "")
    assert "E_PRICE_0" in done.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([SCENARIO], "end with one call"),
        (PAY.split(), "in quotes"),
        (["lost.scenario", PAY], "lost.scenario: cannot read it"),
        ([SCENARIO, "ace: market::cancel_all_orders_usr(1, ASK)"], "Did you mean"),
        ([SCENARIO, CANCEL, "--compare=aptos-1.5"], "is no network or schedule"),
        ([PAY, "--fund=ace=1,000"], "not an amount of APT"),
        ([PAY, "--let=price=1"], "none is given"),
    ],
)
def test_bad_input_is_explained(arguments, message):
    assert message in move_emu("estimate", *arguments).refusal()
