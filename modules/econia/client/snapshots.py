"""Reads the orders that are on a book now, in the way that each release provides for."""

import functools
from collections.abc import Iterator

from move_emu import Address, Chain

from ..releases import V4_0
from . import storage
from .amounts import Lots, Ticks
from .choices import ASK, BID, Side
from .events import OpenOrder
from .order_ids import OrderId
from .storage import Fields

_PAGE = 100
"""Orders in one call of a view. The execution limit allows a few hundred."""


def is_4_0(chain: Chain) -> bool:
    return chain.program.releases.get("econia") == V4_0


def open_orders(chain: Chain, market_id: int) -> Iterator[OpenOrder]:
    """Orders at one price come in their order of priority."""
    return _from_simulation(chain, market_id) if is_4_0(chain) else _from_views(chain, market_id)


def _open_order(order_id: int, side: Side, size: int, order: Fields) -> OpenOrder:
    owner = order["user"], order["custodian_id"]
    return OpenOrder(OrderId(order_id), side, Lots(size), Ticks(order["price"]), *owner)


def _from_views(chain: Chain, market_id: int) -> Iterator[OpenOrder]:
    counts, starts = [_PAGE, _PAGE], [0, 0]
    while any(counts):
        page, *starts = chain.view(
            "econia::market::get_open_orders_paginated", market_id, *counts, *starts
        )
        counts = [_PAGE if start else 0 for start in starts]
        for view in page["asks"] + page["bids"]:
            yield _open_order(view["order_id"], Side(view["side"]), view["remaining_size"], view)


def _indexed(chain: Chain, market_id: int) -> Fields | None:
    """What `index_orders_sdk` would write, or None if a transaction cannot pay for so much."""
    econia, name = storage.econia_address(chain), "econia::market::Orders"
    most = chain.schedule.prices["txn.maximum_number_of_gas_units"]
    receipt = chain.simulate(econia, "econia::market::index_orders_sdk", market_id, max_gas=most)
    for write in receipt.writes:
        if write.key.name == chain.tag(name) and write.value:
            kind = chain.type(name)
            orders: Fields = kind.to_python(kind.decode(write.value))
            return orders
    return None


def _from_simulation(chain: Chain, market_id: int) -> Iterator[OpenOrder]:
    @functools.cache
    def account(user: Address, custodian_id: int) -> Fields:
        found = storage.market_account(chain, user, market_id, custodian_id)
        assert found
        return found

    indexed = _indexed(chain, market_id)
    for side, name in ((ASK, "asks"), (BID, "bids")):
        for order in indexed[name] if indexed else storage.book_orders(chain, market_id, side):
            owner = account(order["user"], order["custodian_id"])
            held = storage.account_order(chain, owner, side, order["order_access_key"])
            yield _open_order(held["market_order_id"], side, order["size"], order)
