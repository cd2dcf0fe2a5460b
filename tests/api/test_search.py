"""The smallest maximum gas, and the figures that come with it."""

import math

import pytest
from recorded import FOLDER as RECORDINGS

from move_emu import OCTAS_PER_APT, Chain, Failure
from move_emu.api.estimates import estimate_transaction
from move_emu.move.address import parse_hex
from move_emu.recordings.reading import Recording
from move_emu.vm.transaction import Transaction

NETWORKS = "aptos-1.45", "aptos-1.4", "aptos-1.2"
TRANSFER = "0x1::aptos_account::transfer"
UNAFFORDABLE = "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE"


def funded(network="aptos-1.45", amount=100 * OCTAS_PER_APT, **options):
    chain = Chain(network, **options)
    chain.fund("ace", amount)
    chain.fund("bee", 100 * OCTAS_PER_APT)
    return chain


def tight(chain, *call, **terms):
    """An estimate whose smallest maximum has been tried, along with the one below it."""
    found = chain.estimate(*call, **terms)
    terms.pop("max_gas", None)
    assert not chain.simulate(*call, max_gas=found.min_max_gas - 1, **terms).success
    receipt = chain.submit(*call, max_gas=found.min_max_gas, **terms).check()
    assert (receipt.gas, receipt.net_cost) == (found.receipt.gas, found.net_cost)
    return found


@pytest.mark.parametrize("network", NETWORKS)
def test_it_is_where_the_real_vm_began_to_succeed(network):
    boundaries = 0
    with Recording(RECORDINGS / network / "envelope.jsonl.xz") as recording:
        chain = recording.chain()
        for step in recording:
            if step.data.get("note") == "tight maximum":
                step.prepare(chain)
                sent = Transaction.decode(parse_hex(step.data["signed"]))
                least = estimate_transaction(chain, sent).min_max_gas
                if step.data.get("outcome", {}).get("status") == "Success":
                    assert least == sent.max_gas_amount
                    boundaries += 1
                else:
                    assert least > sent.max_gas_amount
            step.run(chain)
    assert boundaries == 2


@pytest.mark.parametrize("network", NETWORKS)
@pytest.mark.parametrize("price", [100, 777])
def test_the_figures_agree_and_the_chain_is_untouched(network, price):
    chain = funded(network)
    before = chain.version, list(chain.state.items())
    chain.estimate("ace", TRANSFER, "0xb0b", 1)
    assert (chain.version, list(chain.state.items())) == before
    found = tight(chain, "ace", TRANSFER, "0xb0b", 1, gas_price=price)
    assert math.ceil(sum(found.parts.values())) == found.gas_used
    assert found.fee == found.gas_used * price
    assert chain.balance("ace") == 100 * OCTAS_PER_APT - 1 - found.net_apt * OCTAS_PER_APT


def test_a_first_transaction_must_offer_more_than_it_uses():
    chain = funded(prices={"txn.storage_fee_per_state_byte": 4000})
    found = tight(chain, "ace", TRANSFER, "bee", 1)
    assert found.min_max_gas > found.gas_used


def test_a_refund_makes_the_net_cost_negative():
    chain = funded()
    chain.submit("ace", "probe::list::create", 1, b"x").check()
    found = tight(chain, "ace", "probe::list::remove", 1)
    assert found.refund > found.fee
    assert found.net_apt * OCTAS_PER_APT == found.fee - found.refund


@pytest.mark.parametrize("network", NETWORKS)
def test_a_balance_may_cover_the_call_but_not_the_default_maximum(network):
    needed = funded(network).estimate("ace", TRANSFER, "0xb0b", 1).min_max_gas * 100
    found = tight(funded(network, needed + 1), "ace", TRANSFER, "0xb0b", 1)
    assert found.as_given.name == UNAFFORDABLE
    short = funded(network, needed - 1).estimate("ace", TRANSFER, "0xb0b", 1)
    assert (short.min_max_gas, short.receipt.outcome.name) == (None, UNAFFORDABLE)


def test_a_sponsor_pays_for_a_sender_who_has_nothing():
    chain = funded()
    call = "cat", "probe::list::create", 1, b"x"
    assert chain.estimate(*call).receipt.outcome.name == UNAFFORDABLE
    assert chain.estimate(*call, sponsor="dan").receipt.outcome.name == UNAFFORDABLE
    found = tight(chain, *call, sponsor="bee")
    assert chain.balance("bee") == 100 * OCTAS_PER_APT - found.net_cost


@pytest.mark.parametrize("max_gas", [0, 50, 2**64 - 1])
def test_the_given_maximum_does_not_limit_the_search(max_gas):
    assert tight(funded(), "ace", TRANSFER, "bee", 1, max_gas=max_gas).as_given.status != "Success"


def test_an_abort_has_a_cost_and_no_smallest_maximum():
    chain, call = funded(), ("ace", TRANSFER, "bee", 10**15)
    found = chain.estimate(*call)
    assert (found.success, found.min_max_gas) == (False, None)
    assert found.fee == chain.simulate(*call).fee > 0
    with pytest.raises(Failure, match="EINSUFFICIENT_BALANCE"):
        found.check()


def test_a_call_over_the_networks_limit_runs_out_of_gas():
    chain = funded(prices={"txn.maximum_number_of_gas_units": 6000})
    assert chain.estimate("ace", TRANSFER, "0xb0b", 1).receipt.outcome.status == "OutOfGas"
