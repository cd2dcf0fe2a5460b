"""Storage priced by the item and the byte, and the curves that set those prices."""

import itertools
from fractions import Fraction

import pytest
from harness import funded
from venue import ASK, Venue

from move_emu import Chain, InputError
from move_emu.gas import curves
from move_emu.profiles import profile

STORAGE_GAS = "0x1::storage_gas::StorageGas"
READ, WRITE, CREATE = 300_000, 300_000, 5_000_000
PER_BYTE_READ, PER_BYTE_WRITTEN = 300, 5_000
TABLE_KEY = 32 + 8


def item_write(receipt):
    """The write of a tablist's one node."""
    (write,) = [w for w in receipt.check().writes if w.charged and w.key.kind == "table"]
    return write


@pytest.mark.parametrize("network", ["aptos-1.2", "aptos-1.4"])
def test_a_chain_starts_at_the_launch_prices(network):
    prices = Chain(network).resource("0x1", STORAGE_GAS)
    assert list(prices.values()) == [READ, CREATE, WRITE, 300, 5_000, 5_000]


def test_an_item_costs_to_create_and_to_write_but_not_to_delete():
    chain = funded("aptos-1.2")
    calls = ("create", 1, b"a"), ("set", 1, b"b"), ("remove", 1)
    receipts = [chain.submit("ace", f"probe::list::{name}", *rest) for name, *rest in calls]
    charged = [(write.op, write.io_gas, write.fee) for write in map(item_write, receipts)]
    assert charged == [("create", CREATE, 0), ("modify", WRITE, 0), ("delete", 0, 0)]
    gas = receipts[0].gas
    assert (gas.scale, gas.write_io) == (10_000, 2 * CREATE)
    assert gas.used == -(-(gas.intrinsic + gas.code + gas.write_io) // 10_000)


@pytest.mark.parametrize("over", [-1, 0, 1, 500])
def test_the_first_1024_bytes_of_an_item_and_its_key_are_free(over):
    # A node also holds the value's length in two bytes, and two empty options.
    value = bytes(1024 + over - TABLE_KEY - 4)
    write = item_write(funded("aptos-1.2").submit("ace", "probe::list::create", 1, value))
    assert write.io_gas == CREATE + max(over, 0) * PER_BYTE_WRITTEN


def test_a_read_costs_by_the_item_and_the_byte():
    chain = funded("aptos-1.2")
    chain.submit("ace", "probe::list::create", 1, b"").check()
    receipt = chain.submit("ace", "probe::list::touch", 1).check()
    kind = chain.type("probe::list::List")
    size = len(kind.encode(kind.coerce(chain.resource("ace", "probe::list::List"))))
    assert receipt.gas.read_io == READ + size * PER_BYTE_READ


def test_a_lookup_costs_one_more_item_for_each_row_of_the_tree():
    chain = funded("aptos-1.2")
    chain.submit("ace", "probe::queue::create", True, 0, 0).check()
    for key in range(1, 32):
        chain.submit("ace", "probe::queue::insert", key, 0).check()
    lookups = [chain.simulate("ace", "probe::queue::inspect", key) for key in (16, 8, 4, 2, 1)]
    reads = [sum(item.read for item in profile(lookup).items) for lookup in lookups]
    assert [deeper - higher for higher, deeper in itertools.pairwise(reads)] == [1] * 4


@pytest.mark.parametrize(
    ("percent", "share"),
    [
        (0, 0), (10, 2), (20, 6), (30, 17), (40, 44), (50, 109), (60, 271),
        (70, 669), (80, 1648), (90, 4061), (95, 6372), (99, 9138), (100, 10_000),
    ],
)  # fmt: skip
def test_the_curve_passes_through_the_frameworks_points(percent, share):
    assert curves.curve_price(10_000, Fraction(percent, 100)) == 10_000 + 99 * share
    assert share == pytest.approx((8192 ** (percent / 100) - 1) / 8191 * 10_000, abs=1)


@pytest.mark.parametrize(
    ("utilization", "price"),
    [
        ("0.0499", 300_000),  # The share of the range is rounded down to basis points,
        ("0.05", 302_970),
        ("0.55", 864_300),
        ("0.99999", 29_973_270),  # and so is the utilization.
    ],
)
def test_between_its_points_the_curve_is_straight(utilization, price):
    assert curves.curve_price(300_000, Fraction(utilization)) == price


@pytest.mark.parametrize(
    ("utilization", "prices"),
    [
        ((0,), [300_000] * 3 + [300, 5_000, 5_000]),
        ((0.5,), [623_730] * 3 + [623, 10_395, 10_395]),
        ((1,), [30_000_000] * 3 + [30_000, 500_000, 500_000]),
        ((0.3, Fraction(0)), [350_490] * 3 + [300, 5_000, 5_000]),
    ],
)
def test_an_epoch_sets_all_six_prices(utilization, prices):
    chain = Chain("aptos-1.2")
    chain.set_storage_utilization(*utilization)
    assert list(chain.resource("0x1", STORAGE_GAS).values()) == prices


def test_an_order_pays_the_new_prices_until_they_are_reverted():
    venue = Venue("aptos-1.2")

    def item_prices():
        with venue.chain.snapshot():
            writes = venue.limit("ace", ASK, 1, 100).check().writes
        return {write.io_gas for write in writes if write.charged}

    with venue.chain.snapshot():
        venue.chain.set_storage_utilization(0.5)
        assert item_prices() == {623_730}
    assert item_prices() == {CREATE, WRITE}


@pytest.mark.parametrize("utilization", [-0.1, 1.01, 50, float("nan"), "half"])
def test_utilization_is_a_number_from_0_to_1(utilization):
    with pytest.raises(InputError, match=r"0.* to 1"):
        Chain("aptos-1.2").set_storage_utilization(utilization)


def test_a_network_with_deposits_has_no_curves():
    with pytest.raises(InputError, match="does not price storage by its utilization"):
        Chain().set_storage_utilization(0.5)
