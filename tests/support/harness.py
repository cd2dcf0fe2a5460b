"""Funded chains, throwaway packages, and ways to see what a transaction left behind."""

import pytest

from move_emu import OCTAS_PER_APT, Chain, SafetyError
from move_emu.port import Package

NETWORKS = ("aptos-1.45", "aptos-1.4", "aptos-1.2")
BALANCE = 100_000 * OCTAS_PER_APT


def funded(network="aptos-1.45", *modules, **options):
    """A chain on which ace and bee have APT, with `modules` published as one package."""
    packages = [Package(modules[0].package, "0xcafe", modules)] if modules else []
    chain = Chain(network, packages=packages, **options)
    for name in ("ace", "bee"):
        chain.fund(name, BALANCE)
    return chain


def contents(chain):
    """Every stored item, as bytes with its deposit."""
    return dict(chain.state.items())


def assert_refused(chain, function, *arguments, match, sender="ace"):
    """The call breaks a rule of Move, and leaves no trace: not even a fee."""
    before, version = contents(chain), chain.version
    with pytest.raises(SafetyError, match=match):
        chain.submit(sender, function, *arguments)
    assert (contents(chain), chain.version) == (before, version)


def submit_failing(chain, function, *arguments, sender="ace", **terms):
    """Submit a call that fails, and check that it did no more than pay."""
    before, balance = contents(chain), chain.balance(sender)
    sequence_number = chain.sequence_number(sender)
    receipt = chain.submit(sender, function, *arguments, **terms)
    assert not receipt.success
    assert not receipt.discarded
    assert receipt.net_cost == receipt.fee > 0
    assert chain.balance(sender) == balance - receipt.fee
    assert chain.sequence_number(sender) == sequence_number + 1
    assert {event.name for event in receipt.events} <= {"FeeStatement"}
    after = contents(chain)
    changed = {key for key in before | after if before.get(key) != after.get(key)}
    # The sequence number, the payer's coins, and the supply that the fee is burnt from.
    assert changed == {write.key for write in receipt.writes}
    assert len(changed) == 3
    return receipt
