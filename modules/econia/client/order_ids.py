"""Order IDs, and the fields that are packed into them."""

import re

from move_emu import InputError

from ..avl_queue.layout import ACCESS_ASCENDING, ACCESS_LIST_ID, ACCESS_TREE_ID, make_access_key
from ..common import HI_64
from ..market.structs import HI_PRICE, SHIFT_COUNTER
from .amounts import Count, Ticks
from .choices import Side

_TEXT = re.compile(r"(\d(?:_?\d){0,60})(?:u128)?|0x([0-9a-f](?:_?[0-9a-f]){0,63})", re.A | re.I)


class OrderId(Count):
    """A `u128`. Only the ID of an order that posted has a side, a price and nodes."""

    @property
    def counter(self) -> int:
        """Its place among the market's orders: from 1 in release 4.3, and from 0 in 4.0."""
        return self >> SHIFT_COUNTER

    @property
    def posted(self) -> bool:
        """Whether the order ever rested on the book."""
        return self & HI_64 != 0

    @property
    def side(self) -> Side | None:
        return Side(bool(ACCESS_ASCENDING.of(self))) if self.posted else None

    @property
    def price(self) -> Ticks | None:
        return Ticks(self & HI_PRICE) if self.posted else None

    @property
    def tree_node(self) -> int | None:
        """In the AVL queue, the node of its price level at the time that it posted."""
        return ACCESS_TREE_ID.of(self) or None

    @property
    def list_node(self) -> int | None:
        """In the AVL queue, the node that holds the order."""
        return ACCESS_LIST_ID.of(self) or None


def decode_order_id(value: int | str) -> OrderId:
    """From a number, or from decimal or `0x` text. Refuses what no order's ID could be."""
    if isinstance(value, str) and (found := _TEXT.fullmatch(value.strip())):
        value = int(found[1]) if found[1] else int(found[2], 16)
    if type(value) is not int and not isinstance(value, OrderId):
        raise InputError(f"{value!r:.80} is not an order ID: write a whole number, or 0x and hex.")
    if value >> 128:
        raise InputError("an order ID is a u128, from 0 to 2^128 - 1.")
    order_id = OrderId(value)
    if order_id.posted:
        tree, node, price = order_id.tree_node, order_id.list_node, order_id.price
        ascending = ACCESS_ASCENDING.of(value)
        if not (tree and node and price) or (
            make_access_key(tree, node, ascending, price) != value & HI_64
        ):
            raise InputError(
                f"{value} is not an order ID: its low 64 bits are neither 0 nor a place on a book."
            )
    return order_id
