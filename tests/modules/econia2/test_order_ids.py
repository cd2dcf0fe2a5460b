"""The worked examples of Econia 2's documentation, and what they imply."""

import pytest
from harness import funded
from venue import ASK, BID
from venue2 import RELEASES

from move_emu.modules.econia2 import order_id
from move_emu.port import U64, U128, Module

module = Module("reader", "ids")


@module.view
def parts(packed: U128, side: bool) -> tuple[U64, U64]:
    serial_id = order_id.serial_id_ask(packed) if side == ASK else order_id.serial_id_bid(packed)
    return order_id.price(packed), serial_id


@pytest.mark.parametrize(
    ("side", "price", "serial_id", "bits", "expected"),
    [
        (ASK, 255, 170, "0" * 56 + "11111111" + "0" * 56 + "10101010", 4703919738795935662250),
        # The documentation heads this one as an ask too, but complements its serial number.
        (BID, 15, 63, "0" * 60 + "1111" + "1" * 58 + "000000", 295147905179352825792),
    ],
)
def test_documented_ids(side, price, serial_id, bits, expected):
    chain = funded("aptos-1.45", module, releases=RELEASES)
    assert chain.view("econia2::desk::order_id", price, serial_id, side) == expected == int(bits, 2)
    assert chain.view("reader::ids::parts", expected, side) == (price, serial_id)


def test_a_book_gives_the_documented_ids_to_its_64th_and_171st_orders(venue):
    venue.call("ace", "desk::ladder", "cad", ASK, 1, 300, 1, 63).check()
    venue.limit("bee", BID, 1, 15).check()
    venue.call("ace", "desk::ladder", "cad", ASK, 1, 400, 0, 106).check()
    venue.limit("bee", ASK, 1, 255).check()
    book = venue.book()
    assert (book["min_ask"], book["max_bid"]) == (4703919738795935662250, 295147905179352825792)


@pytest.mark.parametrize("side", [ASK, BID])
def test_the_older_of_two_orders_at_one_price_comes_first(venue, side):
    placed = [venue.post(name, side, 1, 100) for name in ("ace", "bee", "ace")]
    assert [order["order_id"] for order in venue.orders(side)] == placed
    assert placed == sorted(placed, reverse=side == BID)
