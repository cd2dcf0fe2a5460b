"""Deep values and types, aggregators in a block, and where a multisig call runs out of gas.

corners.jsonl holds what the real VM of 30 June 2026 did in a block, with the same code and state.
It has `execution` where the VM gave it, which is where a simulation ends in the same way.
"""

import json
from pathlib import Path

import pytest
from compiled import PACKAGES, npm_code

from move_emu import Account, Chain

RECORDED = list(map(json.loads, Path(__file__).with_name("corners.jsonl").read_text().splitlines()))
MULTISIG = "0x1::multisig_account::"


def new_chain(**options):
    addresses = {"corners": Account.named("corners").address}
    code = [npm_code(), PACKAGES / "corners/bytecode"]
    chain = Chain("aptos-1.45", code=code, addresses=addresses, **options)
    chain.fund("ace", 10**12)
    chain.submit("ace", "0x1::aptos_account::transfer", "0xb0b", 1).check()
    return chain


@pytest.fixture(scope="module")
def chain():
    return new_chain()


@pytest.mark.parametrize("real", RECORDED, ids=lambda r: f"{r['function']}{r['arguments']}")
def test_it_ends_as_on_a_validator(chain, real):
    transaction = chain.transaction("ace", f"corners::{real['function']}", *real["arguments"])
    receipt = chain.execute(chain.account("ace").sign(transaction), commit=False)
    outcome = receipt.outcome
    failure = outcome.status if outcome.status == "ExecutionFailure" else outcome.code
    assert (failure, receipt.gas_used) == (real["failure"], real["gas_used"])
    assert real["execution"] in (None, receipt.gas.execution)
    assert ("simulation would succeed" in str(outcome)) == real["only_in_a_block"]


def test_a_derived_string_is_not_called_exact(chain):
    assert "derived string" in chain.simulate("ace", "corners::counters::derive").check().caveat


def test_a_view_may_serialize_an_aggregator(chain):
    assert chain.view("corners::counters::encoded", 1) == bytes(8) + b"\1" + bytes(8)


def test_a_multisig_call_that_runs_out_of_gas_is_placed_as_by_the_vm():
    """The prices are raised, so that a whole gas unit falls in each place."""
    prices = {"move_stdlib.hash.sha3_256.base": 2_000_000, "txn.dependency_per_module": 2_000_000}
    chain = new_chain(prices=prices)
    account = chain.view(MULTISIG + "get_next_multisig_account_address", "ace")
    chain.submit("ace", MULTISIG + "create", 1, [], []).check()
    payload = chain.transaction("ace", "corners::across::run").payload.for_multisig()
    chain.submit("ace", MULTISIG + "create_transaction", account, payload).check()
    call = chain.transaction("ace", "corners::across::run", multisig=account)
    places = []
    for max_gas in range(30, chain.execute(call, commit=False).gas_used):
        receipt = chain.execute(call._replace(max_gas_amount=max_gas), commit=False)
        for event in receipt.events_named("TransactionExecutionFailed"):
            places.append(event.data["execution_error"]["abort_location"].partition("::")[2])
    changes = [place for n, place in enumerate(places) if places[n - 1 : n] != [place]]
    assert changes == ["", "hash", "", "bcs"]
