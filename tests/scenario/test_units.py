"""No argument is silently taken in the wrong unit or coin."""

import re

import pytest
from in_process import move_emu

from move_emu import Chain, InputError, scenario

START = """
use faucet::example_apt::ExampleAPT as eAPT
use faucet::example_usdc::ExampleUSDC as USDC
use market::register_market_base_coin_from_coinstore<eAPT, USDC, APT> as register
use market::place_limit_order_user_entry<eAPT, USDC> as limit
use market::place_limit_order_passive_advance_user_entry<eAPT, USDC> as passive
use market::swap_between_coinstores_entry<eAPT, USDC> as swap
account ace, bee
fund ace with 100 APT, 100 eAPT
ace: register(0.1 eAPT, 0.001 USDC, 1)
ace: register(1 eAPT, 0.001 USDC, 1)
ace: user::register_market_account<eAPT, USDC>(1, NO_CUSTODIAN)
ace: user::deposit_from_coinstore<eAPT>(1, NO_CUSTODIAN, 10 eAPT)
"""
PAY = "ace: aptos_account::transfer(bee, 1)"


def ask(size, price):
    return f"ace: limit(1, @econia, ASK, {size}, {price}, NO_RESTRICTION, ABORT)"


def run(text, **options):
    return scenario.run(scenario.parse(START + text), Chain(), **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ask(20, "7.25 APT"), "write ticks(1, PRICE)"),
        (ask(20, "7.25 USDC"), "write ticks(1, PRICE)"),
        (ask(20, "7.25"), "write ticks(1, PRICE)"),
        (ask(20, "7.00"), "write ticks(1, PRICE)"),
        (ask("2 eAPT", 725), "write lots(1, SIZE)"),
        (ask("ticks(1, 7.25)", "lots(1, 2)"), "expected lots"),
        (ask(20, "lots(1, 2) / 2 + 1"), "expected ticks"),
        (ask("lots(2, 2)", 725), "not 2 lots of 1 eAPT"),
        (ask("lots(1, 2 USDC)", 725), "expected an amount of eAPT"),
        (ask(20, "ticks(1, 7 eAPT)"), "expected an amount of eUSDC"),
        (ask(20, "ticks(1, ticks(1, 7))"), "not 700 ticks"),
        ("ace: market::change_order_size_user(1, ASK, 1, 2 eAPT)", "expected lots"),
        ("ace: passive(1, @econia, ASK, 1, TICKS, 0.01 USDC)", "expected ticks"),
        ("ace: passive(1, @econia, ASK, 1, PERCENT, ticks(1, 1))", "expected percent"),
        ("ace: swap(1, @econia, SELL, 0, 1 USDC, 0, 9, 0)", "an amount of ExampleAPT"),
        ("ace: swap(1, @econia, SELL, 0, lots(1, 1), 0, 9, 0)", "an amount of ExampleAPT"),
        ("ace: swap(1, @econia, SELL, 0, 1, 0, 9 eAPT, 0)", "an amount of ExampleUSDC"),
        ("ace: swap(1, @econia, SELL, 0, 1, 0, 9, 7 USDC)", "expected ticks"),
        ("ace: register(0.1 USDC, 0.001 eAPT, 1)", "argument lot_size"),
        ("ace: register(0.1 eAPT, 0.002 USDC, 0.1 eAPT)", "argument min_size"),
        ("ace: user::deposit_from_coinstore<eAPT>(1, 0, 10 USDC)", "an amount of ExampleAPT"),
        ("ace: user::withdraw_to_coinstore<eAPT>(1, 1 APT)", "an amount of ExampleAPT"),
        ("ace: user::withdraw_to_coinstore<eAPT>(1 eAPT, 1)", "a plain number"),
        ("ace: desk::ladder<eAPT, USDC>(1, @econia, ASK, 1, 7 USDC, 1, 1)", "expected ticks"),
        ("ace: faucet::mint<USDC>(1 APT)", "an amount of ExampleUSDC"),
        ("ace: coin::transfer<eAPT>(bee, 1 APT)", "an amount of ExampleAPT"),
        ("ace: aptos_account::transfer(bee, 1 eAPT)", "an amount of APT"),
        ("ace: aptos_account::transfer(bee, 2 minutes)", "not 120 seconds"),
        ("ace: aptos_account::transfer(bee, 2.0)", "name its coin"),
        ("ace: aptos_account::batch_transfer([bee], [1 USDC])", "an amount of APT"),
        (f"{PAY} with max_gas = 0.001 APT", "expected gas units"),
        (f"{PAY} with gas_price = 0.0001 USDC", "an amount of APT"),
        (f"{PAY} with expiration = 100 APT", "expected seconds"),
        (f"{PAY}\nexpect gas_used < 1 APT", "different units"),
        ("expect lots(1, 2) < 2 eAPT", "different units"),
        ("print lots(1, 2) + ticks(1, 2)", "different units"),
        ("fund ace with lots(1, 2) eAPT", "has a unit already"),
        ("repeat 3 octas { }", "a plain number"),
        ("advance lots(1, 2)", "expected seconds"),
        ('print named("t", 1 APT)', "a plain number"),
    ],
)
def test_a_value_in_the_wrong_unit_is_refused(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        run(text)


@pytest.mark.parametrize(
    "text",
    [
        ask("lots(1, 2 eAPT) / 2", "ticks(1, 7.25 USDC) + 1"),
        ask("2 eAPT / 0.1 eAPT", "700 * 1.5"),
        ask(20, 725) + "\n" + ask(20, "order_price(last_order(1, ace))"),
        "ace: user::withdraw_to_coinstore<eAPT>(1, lots(1, 2) * 0.1 eAPT)",
        "ace: aptos_account::transfer_coins<eAPT>(bee, 1 eAPT)",
        f"{PAY}\n{PAY} with max_gas = gas_used, gas_price = 100 octas, expiration = now + 1 hour",
    ],
)
def test_a_value_in_the_right_unit_passes(text):
    assert run(text).failures == []


@pytest.mark.parametrize("amount", ["2 APT", "2 * 1 APT", "balance<APT>(ace) / 2"])
def test_a_bare_number_does_not_replace_an_amount(amount):
    with pytest.raises(InputError, match="as in 5 APT"):
        run(f"let amount = {amount}", variables={"amount": "5"})
    assert run(f"let amount = {amount}", variables={"amount": "5 APT"}).finished


def test_an_axis_does_not_mix_amounts_and_bare_numbers(tmp_path):
    (file := tmp_path / "t.scenario").write_text("let n = 1")
    assert "1 APT" in move_emu("sweep", file, "--vary", "n=0,1,5 APT").refusal()


def test_estimate_checks_units_too():
    call = "ace: coin::transfer<faucet::example_apt::ExampleAPT>(ace, 1 APT)"
    assert "an amount of ExampleAPT" in move_emu("estimate", "--fund", "ace=2", call).refusal()
