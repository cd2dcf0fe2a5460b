"""What a transaction changed, as data and as text."""

import mapped
import pytest

from move_emu import Chain
from move_emu.chain.genesis import APT
from move_emu.move.types import INTEGERS, vector_of
from move_emu.traces import Change, Value
from move_emu.traces.changes import NOTHING


def named(trace, name):
    return [change for change in trace.changes if getattr(change.key.name, "name", "") == name]


def test_a_resource_is_created_and_then_changed_by_field(chain):
    first, second = (chain.submit("ace", "counter::counter::raise", by).trace() for by in (3, 4))
    [created], [changed] = named(first, "Counter"), named(second, "Counter")
    assert (created.op, created.before, created.after.data["value"]) == ("create", None, 3)
    assert created.fee > 0 == changed.fee
    assert [field[:3] for field in changed.fields] == [("value", 3, 7)]
    assert "modify Counter at @ace  [IO " in second.text()
    assert "\n    value: 3 → 7 (+4)\n" in second.text()


def test_balances_are_by_owner_and_asset(chain):
    receipt = mapped.swap(chain)
    ace, market = chain.address("ace"), chain.address("market")
    gold, iron = (chain.object_address("pool", symbol) for symbol in ("GOLD", "IRON"))
    trace = receipt.trace()
    assert {(each.owner, each.asset): each.change for each in trace.balances} == {
        (ace, gold): -10_000,
        (market, gold): 10_000,
        (ace, iron): 39_486,
        (market, iron): -39_486,
        (ace, APT): -receipt.net_cost,
    }
    rows = [line.split() for line in trace.text().split("\n")]
    assert ["@ace", "+0.039486", "IRON", "4", "→", "4.039486"] in rows


def test_only_the_members_of_a_group_that_changed_are_listed(chain):
    trace = mapped.swap(chain).trace()
    assert (len(named(trace, "FungibleStore")), named(trace, "ObjectCore")) == (5, [])


def test_table_items_have_their_keys_and_the_costs_add_up(chain):
    receipt = chain.submit("ace", "lab::limits::scatter", 3)
    trace = receipt.trace()
    items = [change for change in trace.changes if change.key.kind == "table"]
    assert [(item.table_key.data, item.after.data) for item in items] == [
        (n, True) for n in range(3)
    ]
    assert "create Many.items[2] at @ace  [IO " in trace.text()
    assert sum(change.fee for change in trace.changes) == receipt.gas.storage_fee
    assert sum(change.io_gas for change in trace.changes) == receipt.gas.write_io


@pytest.mark.parametrize(
    ("after", "fields"),
    [
        ([1, 9, 3], [("[1]", 2, 9)]),
        ([0, 1, 2, 3], [("[0]", NOTHING, 0)]),
        ([1, 3], [("[1]", 2, NOTHING)]),
        ([1, 2, 3, 3], [("[2]", NOTHING, 3)]),
    ],
)
def test_an_element_that_comes_or_goes_does_not_change_the_rest(after, fields):
    kind = vector_of(INTEGERS[64])
    change = Change(
        None, "modify", *(Value(kind, kind.encode(each)) for each in ([1, 2, 3], after))
    )
    assert [field[:3] for field in change.fields] == fields


@pytest.mark.parametrize("network", ["aptos-1.2", "mainnet"])
def test_ports_tell_what_changed_in_coins_and_in_fungible_assets(network):
    chain = Chain(network)
    chain.fund("ace", 10**9)
    bee = chain.fund("bee", 20)
    receipt = chain.submit("ace", "0x1::aptos_account::transfer", bee, 500)
    chain.submit("ace", "0x1::aptos_account::transfer", bee, 1)
    assert {(each.owner, each.before, each.after) for each in receipt.trace().balances} == {
        (bee.address, 20, 520),
        (chain.address("ace"), 10**9, 10**9 - 500 - receipt.net_cost),
    }
