"""A local copy of an order book, kept up to date from events."""

import operator
from collections import OrderedDict
from collections.abc import Iterable, Iterator

import attrs
from sortedcontainers import SortedDict

from move_emu import Address, InputError
from move_emu.move.types import ADDRESS as ADDRESS_TYPE

from .. import ADDRESS
from ..avl_queue.layout import N_NODES_MAX
from .amounts import Lots, Ticks
from .choices import ASK, BID, Side
from .events import AnyEvent, Cancelled, Fill, OpenOrder, Resized, changes
from .order_ids import OrderId

_FILLS_REMEMBERED = 4 * N_NODES_MAX
"""A fill's two copies are in one transaction, and a side holds at most `N_NODES_MAX` orders."""

_Queue = dict[OrderId, OpenOrder]
"""The orders at one price, first in line first."""


@attrs.frozen
class Level:
    price: Ticks
    size: Lots
    orders: int


class Book:
    """One market's resting orders, in price-time priority.

    With no `orders` it is the book at the market's inception. `econia` is the package's address.
    """

    def __init__(
        self, market_id: int, orders: Iterable[OpenOrder] = (), *, econia: Address | str = ADDRESS
    ) -> None:
        self.market_id = market_id
        self._econia: Address = ADDRESS_TYPE.coerce(econia)
        self._levels: dict[Side, SortedDict[Ticks, _Queue]] = {
            ASK: SortedDict(),
            BID: SortedDict(operator.neg),
        }
        self._orders: _Queue = {}
        self._recent_fills: OrderedDict[Fill, None] = OrderedDict()
        for order in orders:
            self._add(order)

    def apply(self, events: Iterable[AnyEvent]) -> list[Fill]:
        """Take in events, in the chain's order, and return their fills, each once.

        Events of other markets and packages are passed over. One that does not fit the book
        raises `InputError`, and leaves the book as the events before it made it.
        """
        fills = []
        for change in changes(events, self._econia, self.market_id):
            match change:
                case OpenOrder():
                    self._add(change)
                case Fill() if change not in self._recent_fills:
                    self._fill(change)
                    fills.append(change)
                case Resized(order_id, size):
                    self._resize(self._find(order_id), size)
                case Cancelled(order_id) if order_id.posted:
                    self._remove(self._find(order_id))
        return fills

    @property
    def asks(self) -> list[OpenOrder]:
        """In the order in which they would fill."""
        return list(self._side(ASK))

    @property
    def bids(self) -> list[OpenOrder]:
        return list(self._side(BID))

    @property
    def best_ask(self) -> Ticks | None:
        return next(iter(self._levels[ASK]), None)

    @property
    def best_bid(self) -> Ticks | None:
        return next(iter(self._levels[BID]), None)

    def depth(self, side: Side) -> list[Level]:
        """The size at each price, best price first."""
        return [
            Level(price, Lots(sum(order.size for order in queue.values())), len(queue))
            for price, queue in self._levels[Side(side)].items()
        ]

    def get(self, order_id: int) -> OpenOrder | None:
        return self._orders.get(OrderId(order_id))

    def __len__(self) -> int:
        return len(self._orders)

    def __iter__(self) -> Iterator[OpenOrder]:
        return iter(self.asks + self.bids)

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Book):
            return NotImplemented
        return self.market_id == other.market_id and list(self) == list(other)

    def __repr__(self) -> str:
        best = f"best bid {self.best_bid}, best ask {self.best_ask}"
        return f"<Book of market {self.market_id}: {len(self)} orders, {best}>"

    def _side(self, side: Side) -> Iterator[OpenOrder]:
        return (order for queue in self._levels[side].values() for order in queue.values())

    def _misfit(self, order_id: OrderId, problem: str) -> InputError:
        return InputError(
            f"order {order_id} of market {self.market_id} {problem}. Events are missing, repeated "
            "or out of order: give all of them since inception, or since a snapshot."
        )

    def _find(self, order_id: OrderId) -> OpenOrder:
        if order_id not in self._orders:
            raise self._misfit(order_id, "is not on the book")
        return self._orders[order_id]

    def _add(self, order: OpenOrder) -> None:
        if order.id in self._orders:
            raise self._misfit(order.id, "is already on the book")
        self._put(order)

    def _put(self, order: OpenOrder) -> None:
        """A new order joins the back of its level, and a known one keeps its place."""
        self._orders[order.id] = order
        self._levels[order.side].setdefault(order.price, {})[order.id] = order

    def _remove(self, order: OpenOrder) -> None:
        levels = self._levels[order.side]
        del self._orders[order.id], levels[order.price][order.id]
        if not levels[order.price]:
            del levels[order.price]

    def _resize(self, order: OpenOrder, size: Lots) -> None:
        if size > order.size:
            self._remove(order)
        self._put(attrs.evolve(order, size=size))

    def _fill(self, fill: Fill) -> None:
        order = self._find(fill.maker_order_id)
        if fill.size > order.size:
            raise self._misfit(order.id, f"has {order.size} lots, too few to fill {fill.size}")
        if fill.size == order.size:
            self._remove(order)
        else:
            self._resize(order, Lots(order.size - fill.size))
        # A taker meets each maker's order at most once, so in 4.3 equal fills are one fill.
        # In 4.0 they name no taker, and are different trades.
        if fill.taker_order_id is not None:
            self._recent_fills[fill] = None
            if len(self._recent_fills) > _FILLS_REMEMBERED:
                self._recent_fills.popitem(last=False)
