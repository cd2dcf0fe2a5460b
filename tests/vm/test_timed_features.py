"""Which timed features are on, and the size that a transaction is therefore charged for."""

import json
from datetime import datetime

import pytest
from harness import funded

from move_emu import Account, Chain
from move_emu.vm import timed_features
from move_emu.vm.keys import Stored
from move_emu.vm.timed_features import CHAIN_ID, CONFIGURATION, TimedFeature

TRANSFER = "0x1::aptos_account::transfer"


def micros(date):
    return int(datetime.fromisoformat(date).timestamp()) * 10**6


def reconfigure(chain, time):
    old = chain.state.get(CONFIGURATION).value
    chain.state.put(CONFIGURATION, Stored(old[:8] + time.to_bytes(8, "little") + old[16:]))


def size_charged(chain, transaction):
    io = chain.execute(transaction, commit=False).gas.transaction_io
    return io / chain.schedule["txn.storage_io_per_transaction_byte_write"]


def signature_bytes_charged(chain):
    transaction = chain.transaction("ace", TRANSFER, "bee", 1)
    return size_charged(chain, transaction) - len(transaction.raw())


def test_a_new_chain_has_them_all_on():
    assert Chain().release.timed == Chain().network.timed


@pytest.mark.parametrize(
    ("chain_id", "start"),
    [(1, "2026-02-09 12:00-08:00"), (2, "2026-02-02 22:00-08:00"), (4, "2026-02-16 10:00-08:00")],
)
def test_signatures_are_charged_from_the_first_epoch_after_the_chains_date(chain_id, start):
    chain = funded()
    chain.state.put(CHAIN_ID, Stored(bytes([chain_id])))
    chain.time = micros("2026-06-01 00:00Z")
    reconfigure(chain, micros(start) - 1)
    assert signature_bytes_charged(chain) == 0
    reconfigure(chain, micros(start))
    assert signature_bytes_charged(chain) == 99


@pytest.mark.parametrize("chain_id", [3, 5, 174])
def test_other_chains_always_had_them(chain_id):
    assert timed_features.begun(bytes([chain_id]), None, frozenset(TimedFeature)) == set(
        TimedFeature
    )


def test_a_network_of_2023_never_charges_for_signatures():
    chain = funded("aptos-1.4")
    chain.state.put(CHAIN_ID, Stored(b"\x63"))
    transaction = chain.transaction("ace", TRANSFER, "bee", 1)._replace(arguments=(bytes(2000),))
    least, price, cutoff = (
        chain.schedule[f"txn.{name}"]
        for name in (
            "min_transaction_gas_units",
            "intrinsic_gas_per_byte",
            "large_transaction_cutoff",
        )
    )
    intrinsic = chain.execute(transaction).gas.intrinsic
    assert intrinsic == least + price * (len(transaction.raw()) - cutoff)


@pytest.mark.parametrize(
    ("others", "sponsor"), [([], None), (["bee"], None), ([], "bee"), (["cad", "dao"], "bee")]
)
def test_an_unsigned_transaction_has_the_size_that_it_will_have_once_signed(others, sponsor):
    unsigned = funded().transaction("ace", TRANSFER, "bee", 1, signers=others, sponsor=sponsor)
    parties = list(map(Account.named, others)), sponsor and Account.named(sponsor)
    assert unsigned.signed_size == len(Account.named("ace").sign(unsigned, *parties).encode())


def test_the_smallest_maximum_holds_once_the_transaction_is_signed():
    """At this price, a signature costs about ten gas units."""
    chain = funded(prices={"txn.storage_io_per_transaction_byte_write": 100_000})
    chain.submit("ace", TRANSFER, "bee", 1).check()
    least = chain.estimate("ace", TRANSFER, "bee", 1).min_max_gas
    for max_gas, enough in ((least - 1, False), (least, True)):
        unsigned = chain.transaction("ace", TRANSFER, "bee", 1, max_gas=max_gas)
        assert chain.execute(chain.account("ace").sign(unsigned), commit=False).success is enough


def test_a_state_reopens_with_the_size_that_it_had(tmp_path):
    file = tmp_path / "state.json"
    funded().save(file)
    assert signature_bytes_charged(Chain.load(file)) == 99
    file.write_text(json.dumps(json.loads(file.read_text()) | {"format": 1}))
    assert signature_bytes_charged(Chain.load(file)) == 0
    Chain.load(file).save(file)
    assert signature_bytes_charged(Chain.load(file)) == 0
