"""Each limit ends a transaction or a view as it does on the chain: nothing stays but the fee."""

import pytest
from harness import NETWORKS, contents, funded, submit_failing
from venue import ASK, PAIR, Venue

from move_emu import Chain, Failure
from move_emu.port import Module, Signer

ORDERS = f"probe::desk::ladder{PAIR}", 1, "cad", ASK, 1, 100, 1, 3

module = Module("lab", "loops")
turns = []


@module.entry
def spin(user: Signer) -> None:
    while True:
        pass


@module.view
def count_far() -> bool:
    return any(turns.append(turn) for turn in range(200_000))


@pytest.fixture(scope="module")
def reprice(tmp_path_factory):
    """Gives a chain with an open market, under prices that would not have let it be opened."""
    folder = tmp_path_factory.mktemp("markets")
    for network in NETWORKS:
        Venue(network).chain.save(folder / network)
    return lambda network, **prices: Chain.load(
        folder / network, prices={f"txn.{name}": price for name, price in prices.items()}
    )


def assert_adds_up(result):
    assert result.call_tree().total == result.gas.code + result.gas.dependencies


@pytest.mark.parametrize("network", NETWORKS)
def test_a_transaction_needs_exactly_the_gas_that_it_uses(reprice, network):
    chain = reprice(network)
    needed = chain.simulate("ace", *ORDERS).check().gas_used
    assert chain.simulate("ace", *ORDERS, max_gas=needed).gas_used == needed
    assert chain.simulate("ace", *ORDERS, max_gas=needed).success
    receipt = submit_failing(chain, *ORDERS, max_gas=needed - 1)
    assert (receipt.outcome.vm_status, receipt.gas_used) == ("Out of gas", needed - 1)


@pytest.mark.parametrize("network", NETWORKS)
def test_wherever_gas_runs_out_all_of_it_is_charged(reprice, network):
    chain = reprice(network)
    gas = chain.simulate("ace", *ORDERS).check().gas
    least, most = gas.intrinsic // gas.scale + 1, (gas.execution + gas.io) // gas.scale
    for max_gas in range(least, most, (most - least) // 40 + 1):
        receipt = chain.simulate("ace", *ORDERS, max_gas=max_gas)
        assert (receipt.outcome.status, receipt.gas.total) == ("OutOfGas", max_gas * gas.scale)
        assert_adds_up(receipt)


def test_an_abort_that_the_gas_does_not_reach_is_out_of_gas(reprice):
    chain, call = reprice("aptos-1.2"), ("econia::market::cancel_order_user", 1, ASK, 1 << 33)
    aborted = chain.simulate("ace", *call)
    assert aborted.outcome.name == "E_INVALID_MARKET_ORDER_ID"
    assert chain.simulate("ace", *call, max_gas=aborted.gas_used).outcome == aborted.outcome
    assert chain.simulate("ace", *call, max_gas=aborted.gas_used - 1).outcome.status == "OutOfGas"


@pytest.mark.parametrize("network", ["aptos-1.45", "aptos-1.4"])
@pytest.mark.parametrize(
    ("limit", "part", "status"),
    [
        ("max_execution_gas", "execution", "EXECUTION_LIMIT_REACHED"),
        ("max_io_gas", "io", "IO_LIMIT_REACHED"),
        ("max_storage_fee", "storage_fee", "STORAGE_LIMIT_REACHED"),
    ],
)
def test_a_limit_on_gas_may_be_reached_but_not_passed(reprice, network, limit, part, status):
    needed = getattr(reprice(network).simulate("ace", *ORDERS).check().gas, part)
    assert reprice(network, **{limit: needed}).submit("ace", *ORDERS).success
    receipt = submit_failing(reprice(network, **{limit: needed - 1}), *ORDERS)
    assert (receipt.outcome.status, receipt.outcome.code) == ("MiscellaneousError", status)
    assert receipt.outcome.vm_status.endswith(status)
    assert getattr(receipt.gas, part) == needed
    assert_adds_up(receipt)


@pytest.mark.parametrize(
    ("limit", "part", "status"),
    [("max_execution_gas", "execution", "EXECUTION"), ("max_io_gas", "read_io", "IO")],
)
def test_code_stops_where_it_passes_a_limit(reprice, limit, part, status):
    whole = getattr(reprice("aptos-1.45").simulate("ace", *ORDERS).gas, part)
    receipt = reprice("aptos-1.45", **{limit: whole // 2}).submit("ace", *ORDERS)
    assert not any(write.charged for write in receipt.writes)
    assert receipt.outcome.code == f"{status}_LIMIT_REACHED"
    assert whole // 2 < getattr(receipt.gas, part) < whole
    assert (receipt.gas.write_io, receipt.gas.storage_fee) == (0, 0)
    assert_adds_up(receipt)


def sizes(receipt):
    writes = [write.key.size + len(write.value) for write in receipt.writes if write.charged]
    events = [len(event.encode()) for event in receipt.events if event.has_handle]
    return {
        "max_bytes_per_write_op": max(writes),
        "max_bytes_all_write_ops_per_transaction": sum(writes),
        "max_bytes_per_event": max(events),
        "max_bytes_all_events_per_transaction": sum(events),
        "max_write_ops_per_transaction": len(writes),
    }


@pytest.mark.parametrize("network", NETWORKS)
def test_a_limit_on_the_write_set_may_be_reached_but_not_passed(reprice, network):
    chain = reprice(network)
    needed = sizes(chain.simulate("ace", *ORDERS).check())
    limits = {name: size for name, size in needed.items() if chain.schedule[f"txn.{name}"]}
    assert len(limits) == (5 if network == "aptos-1.45" else 4)
    assert reprice(network, **limits).submit("ace", *ORDERS).success
    for name, size in limits.items():
        receipt = submit_failing(reprice(network, **{name: size - 1}), *ORDERS)
        assert receipt.outcome.code == "STORAGE_WRITE_LIMIT_REACHED"
        assert name in receipt.outcome.detail
        assert receipt.gas.write_io == 0


@pytest.mark.parametrize("limit", ["max_num_dependencies", "max_total_dependency_size"])
def test_loading_too_many_modules_ends_a_transaction(reprice, limit):
    receipt = submit_failing(reprice("aptos-1.45", **{limit: 2}), *ORDERS)
    assert receipt.outcome.code == "DEPENDENCY_LIMIT_REACHED"
    assert_adds_up(receipt)


def test_a_failure_gets_no_refund():
    chain = funded()
    chain.submit("ace", "probe::list::create", 1, b"").check()
    freed = chain.simulate("ace", "probe::list::remove", 1).check()
    assert freed.net_cost < 0
    receipt = submit_failing(chain, "probe::list::remove", 1, max_gas=freed.gas_used - 1)
    assert receipt.gas.storage_refund == 0


@pytest.mark.parametrize("network", NETWORKS)
def test_an_endless_loop_runs_out_of_gas(network):
    chain = funded(network, module)
    chain.submit("ace", "0x1::aptos_account::transfer", "bee", 1).check()
    assert submit_failing(chain, "lab::loops::spin", max_gas=200).outcome.status == "OutOfGas"


def test_a_long_comprehension_stops_soon_after_gas_runs_out():
    result = funded("aptos-1.45", module).run_view("lab::loops::count_far", max_gas=10)
    assert result.outcome.status == "OutOfGas"
    assert len(turns) < 100_000


def test_a_view_runs_out_of_gas(reprice):
    chain, view = reprice("aptos-1.45"), ("econia::market::get_price_levels_all", 1)
    needed = chain.run_view(*view).gas_used
    assert chain.run_view(*view, max_gas=needed).success
    result = chain.run_view(*view, max_gas=needed - 1)
    assert (result.outcome.status, result.gas_used) == ("OutOfGas", needed - 1)


def test_a_deep_book_is_too_much_for_the_plain_view_but_not_for_pages():
    venue = Venue()
    for price in range(100, 1100, 50):
        venue.ladder("ace", ASK, price, 1, 50).check()
    chain, before = venue.chain, contents(venue.chain)
    with pytest.raises(Failure, match="EXECUTION_LIMIT_REACHED") as failure:
        chain.view("econia::market::get_open_orders_all", 1)
    assert_adds_up(failure.value.result)
    assert contents(chain) == before
    prices, start = [], 0
    for _ in range(10):
        page, start, _ = chain.view(
            "econia::market::get_open_orders_paginated", 1, 100, 0, start, 0
        )
        prices += [order["price"] for order in page["asks"]]
    assert (prices, start) == (list(range(100, 1100)), 0)
