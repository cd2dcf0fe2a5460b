"""A profile says what the real VM's profiler said of the same step."""

import json

import pytest

from move_emu.profiles import profile
from move_emu.recordings.reading import Recording


@pytest.fixture(scope="module")
def examples(recording):
    """The real VM's results for each transaction, with our profile of it."""
    with Recording(recording("examples")) as steps:
        chain = steps.chain()
        ran = [(step.data, profile(step.run(chain), chain.accounts)) for step in steps]
    return [(data, found) for data, found in ran if data["kind"] != "view"]


def without_address(name):
    return name.partition("::")[2]


def test_functions_have_the_recorded_names_calls_and_gas(examples):
    # The real profiler books the making of a sender's account under the entry function.
    later = [pair for pair in examples if pair[0]["node"]["sequence_number"] != "0"]
    assert len(later) > 30
    for data, found in later:
        recorded = data["profile"]
        assert {
            without_address(f.name): (f.calls, f.own) for f in found.functions if not f.native
        } == {
            without_address(name): (function["calls"], function["gas"] + function["type_gas"])
            for name, function in recorded["functions"].items()
        }
        assert {
            without_address(f.name): [f.calls, f.total] for f in found.functions if f.native
        } == {without_address(name): native for name, native in recorded["natives"].items()}


def test_dependencies_are_the_recorded_ones(examples):
    for data, found in examples:
        ours = {(without_address(d.module), d.bytes, d.gas) for d in found.dependencies}
        assert ours == {(without_address(m), *rest) for m, *rest in data["profile"]["dependencies"]}


def test_writes_have_the_recorded_charges(examples):
    for data, found in examples:
        assert sorted((i.op, i.write_gas, i.fee, i.refund) for i in found.items if i.op) == sorted(
            (write["op"], *(write.get(part, 0) for part in ("io_gas", "fee", "refund")))
            for write in data["writes"]
        )


def test_items_are_decoded(before_fill):
    chain, transaction = before_fill()
    found = profile(chain.execute(transaction), chain.accounts)
    items = {(item.type, item.op): item for item in found.items}
    order = items["0x1::option::Option<econia::market::Order>", "create"]
    assert (order.kind, order.key, order.read, order.read_bytes) == ("table", "1", True, 0)
    assert order.value["vec"][0]["user"] == transaction.sender.short
    assert found.names[items["0x1::account::Account", "modify"].owner] == "bee"
    assert len(items) > 15
    for item in found.items:
        assert chain.type(item.type)


def test_a_group_is_one_item_however_many_members_are_read(examples):
    _, transfer = examples[0]
    [store] = [item for item in transfer.items if item.kind == "group" and item.op == "create"]
    assert (store.read, store.type) == (True, "0x1::object::ObjectGroup")
    assert "0x1::fungible_asset::FungibleStore" in store.members
    assert int(store.value["0x1::fungible_asset::FungibleStore"]["balance"]) > 0


def test_json_is_plain_data_with_a_format(examples):
    for _, found in examples:
        data = found.to_json()
        assert json.loads(json.dumps(data)) == data
        assert (data["format"], data["tree"]["total"]) == (1, sum(data["parts"].values()))
