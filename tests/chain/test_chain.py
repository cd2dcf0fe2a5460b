"""The Python API."""

import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import BALANCE, NETWORKS, contents, funded
from venue import ASK, BID, Venue

import move_emu
from move_emu import Chain, Failure, InputError

TRANSFER = "0x1::aptos_account::transfer"


def test_every_public_name_can_be_imported_and_none_is_until_then():
    assert all(getattr(move_emu, name) for name in move_emu.__all__)
    code = "import sys, move_emu.testing.plugin; assert 'move_emu.chain' not in sys.modules"
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize("network", NETWORKS)
def test_a_simulation_foretells_the_receipt_and_leaves_no_trace(network):
    chain = funded(network)
    before, version = contents(chain), chain.version
    foretold = chain.simulate("ace", TRANSFER, "bee", 5)
    assert (contents(chain), chain.version) == (before, version)
    receipt = chain.submit("ace", TRANSFER, "bee", 5)
    assert (receipt.gas, receipt.writes) == (foretold.gas, foretold.writes)
    assert chain.balance("ace") == BALANCE - 5 - receipt.net_cost
    assert (chain.balance("bee"), chain.version) == (BALANCE + 5, version + 1)


def test_snapshots_nest_and_can_be_used_again():
    chain = funded()
    start, outer = contents(chain), chain.snapshot()
    for _ in range(2):
        chain.submit("ace", TRANSFER, "bee", 5)
        chain.advance(10)
        middle = contents(chain)
        with pytest.raises(ZeroDivisionError), chain.snapshot() as inner:
            chain.fund("cad", 1)
            raise ZeroDivisionError
        assert contents(chain) == middle
        chain.revert(outer)
        assert contents(chain) == start
    for foreign in (inner, Chain().snapshot()):
        with pytest.raises(InputError, match="of another chain, or of a future"):
            chain.revert(foreign)


def test_no_history_is_kept_without_a_snapshot():
    chain = funded()
    with chain.snapshot():
        chain.submit("ace", TRANSFER, "bee", 5)
        assert chain.state.journal
    chain.submit("ace", TRANSFER, "bee", 5)
    assert not chain.state.journal


def test_any_address_can_be_impersonated():
    chain = Chain()
    whale = chain.impersonate("0xBEEF", "whale")
    chain.fund(whale, BALANCE)
    assert chain.submit("whale", TRANSFER, "0x5", 7).transaction.sender == whale.address
    assert chain.balance("0x05") == 7


def test_time_moves_only_forward_and_expires_transactions():
    chain = funded()
    transaction, start = chain.transaction("ace", TRANSFER, "bee", 1), chain.time
    chain.advance(600.5)
    assert chain.time == start + 600_500_000
    assert chain.execute(transaction).outcome.name == "TRANSACTION_EXPIRED"
    with pytest.raises(InputError, match="backward"):
        chain.advance(-1)


def test_an_abort_carries_its_module_and_constant():
    with pytest.raises(Failure, match="E_PRICE_0") as failure:
        Venue().limit("ace", ASK, 1, 0).check()
    outcome = failure.value.outcome
    assert (outcome.module.split("::")[1], outcome.name) == ("market", "E_PRICE_0")


@pytest.mark.parametrize("name", ["state.json", "state.json.xz"])
@pytest.mark.parametrize("network", NETWORKS)
def test_a_saved_chain_goes_on_as_the_original_does(network, name, tmp_path):
    venue = Venue(network)
    venue.limit("ace", ASK, 5, 100).check()
    venue.chain.save(tmp_path / name)
    with venue.chain.snapshot():
        expected = venue.limit("bee", BID, 3, 100).check()
    loaded = Chain.load(tmp_path / name)
    assert contents(loaded) == contents(venue.chain)
    receipt = loaded.execute(expected.transaction)
    assert (receipt.gas, receipt.version) == (expected.gas, expected.version)


def test_a_saved_chain_keeps_its_prices_settings_and_names(tmp_path):
    price = "txn.storage_fee_per_state_slot"
    chain = Chain(prices={price: 7}, settings={"critical_height": 3}, addresses={"econia": "0xe"})
    whale = chain.impersonate("0xbeef", "whale")
    chain.save(tmp_path / "state")
    loaded = Chain.load(tmp_path / "state")
    assert (loaded.schedule[price], loaded.program.settings) == (7, {"critical_height": 3})
    assert (loaded.account("whale"), str(loaded.address("econia"))) == (whale, "0xe")


def test_chains_in_threads_never_touch():
    def trade(size):
        venue = Venue()
        for price in range(100, 130):
            venue.limit("ace", ASK, size, price).check()
        return contents(venue.chain)

    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(3) as pool:
            together = list(pool.map(trade, [1, 2, 3]))
    finally:
        sys.setswitchinterval(interval)
    assert together == [trade(size) for size in (1, 2, 3)]


@pytest.mark.parametrize(
    ("call", "terms", "message"),
    [
        ((TRANSFER, "bee"), {}, r"takes 2 arguments \(to: address, amount: u64\)"),
        ((TRANSFER, "bee", -1), {}, "argument amount"),
        ((TRANSFER, "bee", 1.5), {}, "whole number"),
        ((TRANSFER, "nobody", 1), {}, "not an address"),
        ((TRANSFER, "bee", 1), {"maxgas": 5}, "Did you mean max_gas"),
        (("econia::market::cancel_order_usr",), {}, "Did you mean cancel_order_user"),
        (("econa::market::f",), {}, "Did you mean econia"),
    ],
)
def test_a_bad_call_is_refused_with_its_cause(call, terms, message):
    with pytest.raises(InputError, match=message):
        funded().submit("ace", *call, **terms)
