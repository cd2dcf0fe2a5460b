"""One market's orders, matched by price and then by time of arrival."""

import enum
import heapq
import time
from collections import OrderedDict
from collections.abc import Callable
from typing import NamedTuple

from sortedcontainers import SortedDict

from move_emu.errors import InputError
from move_emu.ome.errors import ConflictError, NotFoundError
from move_emu.ome.order import Order, Side, parse_address

Clock = Callable[[], float]
"""Gives the time in seconds since 1970."""


class Status(enum.StrEnum):
    ADD = "Add"
    PARTIAL_MATCH = "PartialMatch"
    FULL_MATCH = "FullMatch"


class Fill(NamedTuple):
    """A trade between the resting `maker` and the incoming `taker`, at the maker's price.

    The orders go on changing, so what each had left after this trade is noted here.
    """

    maker: Order
    taker: Order
    price: int
    amount: int
    maker_left: int
    taker_left: int


class Outcome(NamedTuple):
    status: Status
    fills: list[Fill]


class _Ladder:
    """One side of a book."""

    def __init__(self, sign: int) -> None:
        self.sign = sign
        """Levels are keyed by `sign * price`, which puts the best first on either side."""
        self.levels: SortedDict[int, OrderedDict[str, Order]] = SortedDict()
        self.head: int | None = None
        """The first key of `levels`, which is slow to ask for at every order."""
        self.count = 0

    def add(self, order: Order) -> None:
        key = self.sign * order.price
        level = self.levels.get(key)
        if level is None:
            level = self.levels[key] = OrderedDict()
            if self.head is None or key < self.head:
                self.head = key
        level[order.id] = order
        self.count += 1

    def remove(self, order: Order) -> None:
        key = self.sign * order.price
        level = self.levels[key]
        del level[order.id]
        if not level:
            del self.levels[key]
            if key == self.head:
                self.head = next(iter(self.levels), None)
        self.count -= 1

    def best(self) -> int | None:
        return None if self.head is None else self.sign * self.head

    def by_price(self) -> dict[int, list[Order]]:
        return {self.sign * key: list(level.values()) for key, level in self.levels.items()}

    def match(self, taker: Order) -> list[Fill]:
        """Trade with `taker` as far as its price allows. Spent makers are left to be removed."""
        fills: list[Fill] = []
        limit = self.sign * taker.price
        for key in self.levels:
            if key > limit:
                break
            for maker in self.levels[key].values():
                if maker.user == taker.user:
                    continue
                amount = min(maker.amount_left, taker.amount_left)
                maker.amount_left -= amount
                taker.amount_left -= amount
                fills.append(
                    Fill(maker, taker, maker.price, amount, maker.amount_left, taker.amount_left)
                )
                if not taker.amount_left:
                    return fills
        return fills


class Book:
    """The order book of `market`. An order leaves it as `clock` reaches the order's expiration."""

    def __init__(self, market: str, clock: Clock = time.time) -> None:
        self.market = parse_address(market, "market")
        self.ltp = 0
        """The last traded price, or 0 before any trade."""
        self._clock = clock
        self._bids = _Ladder(-1)
        self._asks = _Ladder(1)
        self._ladders = {Side.BID: self._bids, Side.ASK: self._asks}
        self._opposites = {Side.BID: self._asks, Side.ASK: self._bids}
        self._orders: dict[str, Order] = {}
        # A heap of (expiration, ID). Entries outlive their orders, and are swept in bulk.
        self._deadlines: list[tuple[int, str]] = []

    def submit(self, order: Order) -> Outcome:
        """Match `order` against other traders' orders, and rest what is left of it."""
        self.check(order)
        opposite = self._opposites[order.side]
        if opposite.head is None or opposite.head > opposite.sign * order.price:
            self._rest(order)
            return Outcome(Status.ADD, [])
        fills = opposite.match(order)
        for fill in fills:
            self.ltp = fill.price
            if not fill.maker_left:
                self._remove(fill.maker)
        if not order.amount_left:
            return Outcome(Status.FULL_MATCH, fills)
        self._rest(order)
        return Outcome(Status.PARTIAL_MATCH, fills)

    def check(self, order: Order) -> None:
        """Raise what `submit` would raise for `order`."""
        if order.expiration <= self._expire():
            raise InputError(f"The order expired at {order.expiration} (seconds since 1970).")
        if order.id in self._orders:
            raise ConflictError("Order already exists")
        if not order.amount_left:
            raise InputError("The order is already filled.")

    def restore(self, order: Order) -> None:
        """Put a saved order at the back of its level, without matching it."""
        self.check(order)
        self._rest(order)

    def cancel(self, order_id: str) -> float:
        """Remove a resting order, and return the time at which that was done."""
        self._remove(self.order(order_id))
        return self._clock()

    def order(self, order_id: str) -> Order:
        """The resting order with this ID, written in any letter case."""
        self._expire()
        order = self._orders.get("0x" + order_id.lower().removeprefix("0x"))
        if order is None:
            raise NotFoundError("Order does not exist in this market")
        return order

    def orders(self) -> list[Order]:
        """The bids and then the asks, each in the order in which they would match."""
        levels = (*self.bids.values(), *self.asks.values())
        return [order for level in levels for order in level]

    @property
    def bids(self) -> dict[int, list[Order]]:
        """Resting bids by price, highest first. Within a price, oldest first."""
        self._expire()
        return self._bids.by_price()

    @property
    def asks(self) -> dict[int, list[Order]]:
        """Resting asks by price, lowest first. Within a price, oldest first."""
        self._expire()
        return self._asks.by_price()

    @property
    def depth(self) -> tuple[int, int]:
        """How many bids and how many asks are resting."""
        self._expire()
        return self._bids.count, self._asks.count

    @property
    def top(self) -> tuple[int | None, int | None]:
        """The best bid's price and the best ask's."""
        self._expire()
        return self._bids.best(), self._asks.best()

    @property
    def spread(self) -> int:
        """The best ask less the best bid, or 0 while a side is empty."""
        bid, ask = self.top
        return 0 if bid is None or ask is None else ask - bid

    @property
    def crossed(self) -> bool:
        """Whether the best bid reaches the best ask, as it can when one trader placed both."""
        bid, ask = self.top
        return bid is not None and ask is not None and bid >= ask

    def _rest(self, order: Order) -> None:
        self._orders[order.id] = order
        self._ladders[order.side].add(order)
        heapq.heappush(self._deadlines, (order.expiration, order.id))
        if len(self._deadlines) > 2 * len(self._orders) + 64:
            self._deadlines = [(live.expiration, live.id) for live in self._orders.values()]
            heapq.heapify(self._deadlines)

    def _remove(self, order: Order) -> None:
        del self._orders[order.id]
        self._ladders[order.side].remove(order)

    def _expire(self) -> float:
        """Drop the orders whose time has come, and return the time."""
        now = self._clock()
        while self._deadlines and self._deadlines[0][0] <= now:
            # An ID covers the expiration, so a stale entry is right for a resubmitted order too.
            order = self._orders.get(heapq.heappop(self._deadlines)[1])
            if order is not None:
                self._remove(order)
        return now
