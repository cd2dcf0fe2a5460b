"""However a step ends, each way of dividing its gas adds up to the meter's total."""

import collections

import pytest
from harness import NETWORKS, funded

from move_emu.profiles import profile
from move_emu.recordings.reading import Recording


def checked(result):
    gas, found = result.gas, profile(result)
    by_kind = collections.Counter()
    for *_, node in found.tree.walk():
        assert node.own >= 0
        by_kind[node.kind] += node.own
    folded = sum(int(line.rpartition(" ")[2]) for line in found.folded().splitlines())
    assert sum(found.parts.values()) == by_kind.total() == folded == found.total == gas.total
    assert min(found.parts.values()) >= 0
    assert sum(load.gas for load in found.dependencies) == gas.dependencies
    reads = sum(item.read_gas for item in found.items)
    assert reads == by_kind["read"] == found.parts["reads"]
    assert sum(function.own for function in found.functions) + reads == gas.code
    assert (by_kind["write"], by_kind["storage"]) == (gas.write_io, gas.storage_gas)
    assert sum(item.refund for item in found.items) == gas.storage_refund
    if result.success:
        assert sum(item.write_gas for item in found.items) == gas.write_io
    return found


def last_charged(receipt):
    return list(receipt.call_tree().walk())[-1].kind


@pytest.mark.parametrize("network", NETWORKS)
def test_over_every_step_of_the_envelope(network, recording):
    with Recording(recording("envelope", network)) as steps:
        chain = steps.chain()
        statuses = {checked(step.run(chain)).status for step in steps}
    assert statuses >= {"Success", "Discarded", "OutOfGas", "MoveAbort"}


@pytest.mark.parametrize("network", ["aptos-1.45", "aptos-1.4"])
def test_wherever_a_fill_runs_out_of_gas(network, before_fill):
    chain, transaction = before_fill(network)
    gas = chain.execute(transaction, commit=False).gas
    before_storage = (gas.execution + gas.io) // gas.scale
    places = set()
    for limit in [*range(1, before_storage, 2), *range(before_storage, gas.used, gas.used // 9)]:
        receipt = chain.execute(transaction._replace(max_gas_amount=limit), commit=False)
        if not receipt.discarded:
            found = checked(receipt)
            assert (found.status, found.total) == ("OutOfGas", limit * gas.scale)
            late = [part for part in ("write_io", "storage_fee") if found.parts[part]]
            places.add(late[-1] if late else last_charged(receipt))
    assert places >= {"function", "read", "write_io", "storage_fee"}


def test_when_gas_runs_out_inside_a_native():
    price = "aptos_framework.event.write_to_event_store.base"
    chain = funded(prices={price: 500 * 10**6})
    chain.submit("ace", "0x1::aptos_account::transfer", "bee", 1).check()
    for limit in range(200, 500, 50):
        receipt = chain.simulate("ace", "0x1::aptos_account::transfer", "bee", 1, max_gas=limit)
        found = checked(receipt)
        assert (found.status, last_charged(receipt)) == ("OutOfGas", "native")
        assert found.functions[0].name == "0x1::event::write_module_event_to_store"
        assert limit * 10**6 // 2 < found.functions[0].own < limit * 10**6


def test_when_a_first_transaction_fails_and_still_creates_its_account():
    chain = funded()
    chain.submit("ace", "0x1::aptos_account::transfer", "bee", 1).check()
    fresh, created = chain.account("fresh"), []
    for limit in range(5_000, 12_000, 250):
        call = "0x1::aptos_account::transfer", chain.account("other"), 10**18
        receipt = chain.simulate(fresh, *call, max_gas=limit, sponsor="ace")
        created += [item.type for item in checked(receipt).items if item.op == "create"]
    assert set(created) == {"0x1::account::Account"}


@pytest.mark.parametrize(
    ("limit", "value", "status"),
    [
        ("txn.max_execution_gas", 35_000_000, "EXECUTION_LIMIT_REACHED"),
        ("txn.max_io_gas", 20_000_000, "IO_LIMIT_REACHED"),
        ("txn.max_storage_fee", 1, "STORAGE_LIMIT_REACHED"),
    ],
)
def test_when_a_limit_ends_it(limit, value, status):
    chain = funded(prices={limit: value})
    receipt = chain.submit("ace", "0x1::aptos_account::transfer", chain.account("new"), 1)
    assert status in checked(receipt).vm_status
