"""Cases that have troubled users of the real simulator."""

import pytest

from move_emu import Address
from move_emu.vm.authenticators import Authenticator

ESTIMATES = {"estimate_gas_unit_price": "true", "estimate_max_gas_amount": "true"}


@pytest.mark.parametrize("price", [100, 101, 150, 9_999])
def test_simulating_and_then_submitting_gives_the_same_gas(api, price):
    simulated = api.simulate(api.unsigned(gas_price=price))
    committed = api.commit(api.signed(gas_price=price))
    assert committed["success"]
    assert (simulated["gas_used"], simulated["events"]) == (
        committed["gas_used"],
        committed["events"],
    )


def test_the_price_and_the_maximum_are_estimated_from_the_balance(api):
    api.fund("cad", 5_000_000)
    found = api.simulate(api.unsigned("cad", gas_price=0, max_gas=0), **ESTIMATES)
    assert (found["gas_unit_price"], found["max_gas_amount"]) == ("100", "50000")
    assert found["success"]


def test_with_a_sponsor_the_estimate_is_still_of_the_senders_balance(api, caplog):
    api.fund("patron", 7_000_000)
    sponsored = api.unsigned("pauper", 0, sponsor="patron", max_gas=70_000)
    found = api.simulate(sponsored, **ESTIMATES)
    assert found["vm_status"] == "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS"
    assert "the sender's balance of 0 octas, though a sponsor pays" in caplog.text
    found = api.simulate(sponsored)
    pauper, patron = api.chain.account("pauper"), api.chain.account("patron")
    assert api.commit(pauper.sign(sponsored, sponsor=patron))["gas_used"] == found["gas_used"]
    assert api.balance("patron") == 7_000_000 - 100 * int(found["gas_used"])


def test_at_a_price_of_zero_the_estimate_is_the_balance(api):
    api.fund("cad", 5000)
    found = api.simulate(api.unsigned("cad", gas_price=0), estimate_max_gas_amount="true")
    assert found["max_gas_amount"] == "5000"


def test_a_simulation_needs_no_public_key_and_no_known_sponsor(api):
    keyless = api.unsigned()
    assert keyless.authenticator == Authenticator()
    assert api.simulate(keyless)["success"]
    found = api.simulate(api.unsigned("pauper", 0, sponsor=Address(32)))
    assert (found["success"], found["signature"]["fee_payer_address"]) == (True, "0x0")


def test_a_simulation_with_a_valid_signature_is_refused(api):
    assert "must not have a valid signature" in api.post(api.signed(), "/simulate").text


def test_a_nearly_empty_sender_gets_the_chains_status_and_the_log_says_why(api, caplog):
    api.fund("cad", 150)
    found = api.simulate(api.unsigned("cad"), **ESTIMATES)
    assert not found["success"]
    assert found["vm_status"] in (
        "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE",
        "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS",
    )
    refusal = api.post(api.signed("cad")).json()
    assert refusal["message"].endswith("INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE")
    assert caplog.text.count("The cause is a lack of funds: the sender has a balance of 150") == 2


def test_a_future_sequence_number_waits_until_the_gap_is_filled(api):
    first, second, third = (api.signed(sequence_number=number) for number in range(3))
    for early in (third, second):
        assert api.post(early).status_code == 202
        assert api.find(early).json()["type"] == "pending_transaction"
    start = int(api.commit(first)["version"])
    versions = [int(api.find(t, "wait_by_hash").json()["version"]) for t in (second, third)]
    assert (versions, api.balance("bee")) == ([start + 1, start + 2], 3)


def test_a_waiting_transaction_expires(api):
    early = api.signed(sequence_number=1)
    api.post(early)
    api.http.post("/emu/time", json={"advance_seconds": 601})
    assert api.find(early).status_code == 404


def test_a_handle_inside_a_table_is_reached_by_its_creation_number(traded):
    ace, econia = traded.address("ace"), traded.address("econia")
    function = f"{econia}::user::get_market_event_handle_creation_numbers"
    (numbers,) = traded.view(function, ace, "1", "0").json()[0]["vec"]
    (fill,) = traded.get(f"/accounts/{ace}/events/{numbers['fill_events_handle_creation_num']}")
    assert (fill["data"]["size"], fill["data"]["maker"], fill["sequence_number"]) == (
        "15",
        ace,
        "0",
    )
