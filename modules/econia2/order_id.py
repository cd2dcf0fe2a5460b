"""`econia2::order_id`: a price in the high 64 bits, and a serial number in the low 64.

A bid's serial number is complemented. So on either side, the order with price-time priority is at
an end of the sorted IDs: the least ask, and the greatest bid.
"""

from move_emu.port import U64, U128, Module

from .common import ASK, HI_64

module = Module("econia2", "order_id")

FIRST_64 = 64


@module.public
def order_id(price: U64, serial_id: U64, side: bool) -> U128:
    return order_id_ask(price, serial_id) if side == ASK else order_id_bid(price, serial_id)


@module.public
def order_id_ask(price: U64, serial_id: U64) -> U128:
    return price << FIRST_64 | serial_id


@module.public
def order_id_bid(price: U64, serial_id: U64) -> U128:
    return price << FIRST_64 | (serial_id ^ HI_64)


@module.public
def price(order_id: U128) -> U64:
    return order_id >> FIRST_64


@module.public
def serial_id_ask(order_id: U128) -> U64:
    return order_id & HI_64


@module.public
def serial_id_bid(order_id: U128) -> U64:
    return (order_id & HI_64) ^ HI_64
