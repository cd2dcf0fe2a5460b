"""The same orders go to Tracer's engine and to Econia, which share no matching code."""

import collections
import itertools

from harness import BALANCE
from hypothesis import strategies as st
from hypothesis.stateful import invariant, precondition, rule
from machines import ChainMachine, explore
from venue import ASK, BID, DEPOSIT, MAX_U64, Venue
from venue2 import BUY, PARCEL, Venue2

from move_emu.ome import Book, Order, Side

MARKET = "0x" + "ee" * 20
SIDES = {ASK: Side.ASK, BID: Side.BID}
TRADERS = {ASK: ("ace", "dee", "eve"), BID: ("bee", "fay", "gus")}
"""Nobody is on both sides, as the engines treat an order that meets its owner's differently."""
TAKER = "hal"

sides, seats = st.booleans(), st.integers(0, 2)
sizes, prices = st.integers(1, 12), st.integers(9_995, 10_005)
limits = st.tuples(sides, seats, sizes, prices)
whole_parcels = st.builds(lambda parcels, price: parcels * price, st.integers(1, 6), prices)
budgets = st.none() | whole_parcels | st.integers(1, 100_000)


class BesideTracer(ChainMachine):
    """`seen` counts the kinds of step, so that a test can tell that it reached each."""

    def __init__(self, venue, seen):
        super().__init__(venue.chain)
        self.venue, self.seen = venue, seen
        self.book = Book(MARKET, clock=lambda: 0)
        self.created = itertools.count()
        self.names = {}
        """The trader of each of Tracer's orders, by its ID."""
        self.ids = {}
        """Econia's ID for each."""

    def submit(self, name, side, size, price):
        user = "0x" + bytes(self.chain.address(name))[:20].hex()
        order = Order(user, MARKET, SIDES[side], price, size, created=next(self.created))
        self.names[order.id] = name
        return order, self.book.submit(order)

    def resting(self, side):
        return [order for order in self.book.orders() if order.side == SIDES[side]]

    @precondition(lambda self: self.book.orders())
    @rule(data=st.data())
    def cancel(self, data):
        orders = self.book.orders()
        order = orders[data.draw(st.integers(0, len(orders) - 1))]
        self.book.cancel(order.id)
        self.cancel_on_chain(self.names[order.id], order.side == Side.ASK, self.ids[order.id])
        self.seen["cancel"] += 1

    @invariant()
    def books_agree(self):
        for side in (ASK, BID):
            assert self.orders_on_chain(side) == [
                (self.ids[o.id], self.chain.address(self.names[o.id]), o.price, o.amount_left)
                for o in self.resting(side)
            ]


class Econia4(BesideTracer):
    def orders_on_chain(self, side):
        book = self.chain.view("econia::market::get_open_orders_all", 1)
        orders = book["asks" if side == ASK else "bids"]
        return [(o["order_id"], o["user"], o["price"], o["remaining_size"]) for o in orders]

    def cancel_on_chain(self, name, side, order_id):
        self.venue.market(name, "cancel_order_user", 1, side, order_id).check()

    @rule(orders=st.lists(limits, min_size=1, max_size=4))
    def limit_orders(self, orders):
        for side, seat, size, price in orders:
            name = TRADERS[side][seat]
            order, (status, fills) = self.submit(name, side, size, price)
            receipt = self.venue.limit(name, side, size, price).check()
            (placed,) = receipt.events_named("PlaceLimitOrderEvent")
            self.ids[order.id] = placed.data["order_id"]
            assert placed.data["remaining_size"] == order.amount_left
            # A fill is emitted once for its maker and once for its taker.
            events = [event.data for event in receipt.events_named("FillEvent")]
            assert sorted(
                (e["sequence_number_for_trade"], e["maker_order_id"], e["price"], e["size"])
                for e in events
            ) == [
                (number, self.ids[fill.maker.id], fill.price, fill.amount)
                for number, fill in enumerate(fills)
                for _ in ("maker", "taker")
            ]
            self.seen[status] += 1
            self.seen["several fills"] += len(fills) > 1


class Econia2(BesideTracer):
    """It emits no events, so its fills are checked by the book and by everyone's coins."""

    def __init__(self, venue, seen):
        super().__init__(venue, seen)
        self.base, self.quote = collections.Counter(), collections.Counter()

    def orders_on_chain(self, side):
        orders = self.venue.orders(side)
        return [(o["order_id"], o["user"], o["price"], o["base_parcels"]) for o in orders]

    def cancel_on_chain(self, name, side, order_id):
        self.venue.cancel(name, side, order_id).check()

    @rule(orders=st.lists(limits, min_size=1, max_size=6))
    def limit_orders(self, orders):
        for side, seat, size, price in orders:
            name, (bid, ask) = TRADERS[side][seat], self.book.top
            if (price <= (bid or 0)) if side == ASK else (price >= (ask or MAX_U64)):
                assert self.venue.limit(name, side, size, price).outcome.name == "E_CROSSED_SPREAD"
                self.seen["refused"] += 1
            else:
                order, (status, _) = self.submit(name, side, size, price)
                assert status == "Add"
                self.ids[order.id] = self.venue.post(name, side, size, price)

    def take(self, side, size, price):
        """Tracer has no market order: this is a limit order whose remainder is cancelled."""
        order, (_, fills) = self.submit(TAKER, side, size, price)
        if order.amount_left:
            self.book.cancel(order.id)
        sign = 1 if side == BID else -1
        for fill in fills:
            for name, gain in ((TAKER, sign), (self.names[fill.maker.id], -sign)):
                self.base[name] += gain * fill.amount * PARCEL
                self.quote[name] -= gain * fill.amount * fill.price
        return fills

    @rule(
        takes=st.lists(st.tuples(sides, st.integers(1, 30), budgets), min_size=1, max_size=3),
        orders=st.lists(limits, min_size=2, max_size=6),
    )
    def quote_then_take(self, orders, takes):
        """One rule, since Hypothesis leaves some rules out of each example."""
        self.limit_orders(orders)
        for style, size, budget in takes:
            # Hypothesis checks these only after the rule, where a later order could hide a slip.
            self.books_agree()
            self.spread_makers_and_coins_agree()
            if style == BUY and budget:
                self.buy_on_a_budget(size, budget)
            else:
                self.market_order(style, size)

    def market_order(self, style, size):
        self.venue.take(TAKER, style, size).check()
        fills = self.take(BID, size, MAX_U64) if style == BUY else self.take(ASK, size, 0)
        self.seen["several fills"] += len(fills) > 1
        self.seen["out of depth"] += 0 < sum(fill.amount for fill in fills) < size

    def buy_on_a_budget(self, size, budget):
        """Tracer buys one parcel at a time, each limited to what is left of the budget."""
        self.venue.take(TAKER, BUY, size, budget).check()
        for bought in range(size):
            fills = self.take(BID, 1, budget)
            if not fills:
                self.seen["out of quote coins"] += bool(bought and self.resting(ASK))
                break
            budget -= fills[0].price

    @invariant()
    def spread_makers_and_coins_agree(self):
        book, asks, bids = self.venue.book(), self.resting(ASK), self.resting(BID)
        assert book["min_ask"] == (self.ids[asks[0].id] if asks else 2**128 - 1)
        assert book["max_bid"] == (self.ids[bids[0].id] if bids else 0)
        for name in (TAKER, *TRADERS[ASK], *TRADERS[BID]):
            base, quote = DEPOSIT + self.base[name], DEPOSIT + self.quote[name]
            offered = sum(o.amount_left * PARCEL for o in asks if self.names[o.id] == name)
            bid = sum(o.amount_left * o.price for o in bids if self.names[o.id] == name)
            assert self.venue.balances(name) == (base, base - offered, quote, quote - bid)
            assert self.venue.coins(name) == (base, quote)


def cross_check(machine, venue):
    for name in (TAKER, *TRADERS[ASK][1:], *TRADERS[BID][1:]):
        venue.chain.fund(name, BALANCE)
        venue.join(name)
    seen = collections.Counter()
    explore(lambda: machine(venue, seen), examples=40, steps=25)
    return {kind for kind, count in seen.items() if count >= 5}


def test_econia_4_3_makes_the_same_fills_and_the_same_book():
    reached = cross_check(Econia4, Venue())
    assert reached == {"Add", "PartialMatch", "FullMatch", "several fills", "cancel"}


def test_econia_2_makes_the_same_fills_and_the_same_book():
    reached = cross_check(Econia2, Venue2())
    assert reached == {"refused", "several fills", "out of depth", "out of quote coins", "cancel"}
