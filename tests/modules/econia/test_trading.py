"""Random trading: coins are conserved, the book is never crossed, and accounts agree with it."""

import collections

import pytest
from hypothesis import strategies as st
from hypothesis.stateful import invariant, precondition, rule
from machines import ChainMachine, explore
from venue import ASK, BASE, BID, DEPOSIT, LOT, PAIR, QUOTE, SELL, TICK, Venue

# Dee trades through the custodian cad, with so little that she often runs short.
ACCOUNTS = [("ace", 0), ("bee", 0), ("dee", 1)]
TRADERS, SIDES = st.sampled_from(ACCOUNTS), st.booleans()
SIZES, PRICES = st.integers(1, 9), st.integers(0, 11).map(lambda step: 3000 + 7 * step)
SELF_MATCH = st.sampled_from([1, 2, 3, 0])
SHORT_OF_FUNDS = {"E_NOT_ENOUGH_ASSET_OUT", "E_MAX_QUOTE_0"}
TAKING = SHORT_OF_FUNDS | {"E_SELF_MATCH"}
POSTING = SHORT_OF_FUNDS | {"E_PRICE_TIME_PRIORITY_TOO_LOW"}


class Trading(ChainMachine):
    def __init__(self, venue, succeeded):
        super().__init__(venue.chain)
        self.venue, self.succeeded = venue, succeeded
        self.resting = []
        self.supply = self.coins()

    def act(self, trader, own, custodial, *arguments, may_abort=()):
        name, custodian = trader
        if custodian:
            receipt = self.chain.submit("cad", f"probe::desk::{custodial}", name, 1, *arguments)
        else:
            receipt = self.venue.market(name, own, 1, *arguments)
        self.judge(own, receipt, may_abort)

    def judge(self, function, receipt, may_abort):
        assert receipt.success or receipt.outcome.name in may_abort, receipt.outcome
        self.succeeded[function] += receipt.success

    def pick(self, index):
        return self.resting[index % len(self.resting)]

    @rule(
        trader=TRADERS,
        side=SIDES,
        orders=st.lists(st.tuples(SIZES, PRICES), min_size=2, max_size=5),
    )
    def quote(self, trader, side, orders):
        for size, price in orders:
            self.limit(trader, side, size, price + (35 if side == ASK else -35), 0, 2)

    @rule(
        trader=TRADERS,
        side=SIDES,
        size=SIZES,
        price=PRICES,
        restriction=st.integers(0, 3),
        self_match=SELF_MATCH,
    )
    def limit(self, trader, side, size, price, restriction, self_match):
        refusals = {
            1: {"E_FILL_OR_ABORT_NOT_CROSS_SPREAD", "E_MIN_BASE_NOT_TRADED"},
            3: {"E_POST_OR_ABORT_CROSSES_SPREAD"},
        }.get(restriction, set())
        functions = f"place_limit_order_user_entry{PAIR}", f"custodian_limit{PAIR}"
        order = "cad", side, size, price, restriction, self_match
        self.act(trader, *functions, *order, may_abort=TAKING | POSTING | refusals)

    @rule(trader=TRADERS, side=SIDES, size=SIZES, percent=st.booleans(), amount=st.integers(0, 100))
    def advance(self, trader, side, size, percent, amount):
        own = f"place_limit_order_passive_advance_user_entry{PAIR}"
        order = "cad", side, size, percent, amount
        self.act(trader, own, f"custodian_passive{PAIR}", *order, may_abort=POSTING)

    @rule(trader=TRADERS, direction=SIDES, size=SIZES, self_match=SELF_MATCH)
    def take(self, trader, direction, size, self_match):
        functions = f"place_market_order_user_entry{PAIR}", f"custodian_market{PAIR}"
        # Econia 4.0 cuts a sale down to what the account has, which may be nothing.
        cut_to_nothing = (
            self.chain.network.releases["econia"] == "4.0.2"
            and direction == SELL
            and not self.venue.account(*trader)["base_available"]
        )
        may_abort = TAKING | {"E_MAX_BASE_0"} if cut_to_nothing else TAKING
        self.act(trader, *functions, "cad", direction, size, self_match, may_abort=may_abort)

    @rule(direction=SIDES, base=st.integers(1, 9 * LOT), quote=st.integers(1, 30_000), price=PRICES)
    def swap(self, direction, base, quote, price):
        self.judge("swap", self.venue.swap("bee", direction, base, quote, price), {"E_SELF_MATCH"})

    @precondition(lambda self: self.resting)
    @rule(index=st.integers(0, 99))
    def cancel(self, index):
        trader, side, order_id = self.pick(index)
        self.act(trader, "cancel_order_user", "custodian_cancel", side, order_id)
        assert order_id not in self.open_orders(trader, side)

    @precondition(lambda self: self.resting)
    @rule(index=st.integers(0, 99), size=SIZES)
    def resize(self, index, size):
        trader, side, order_id = self.pick(index)
        functions = "change_order_size_user", "custodian_resize"
        may_abort = SHORT_OF_FUNDS | {"E_CHANGE_ORDER_NO_CHANGE"}
        self.act(trader, *functions, side, order_id, size, may_abort=may_abort)

    @rule(trader=TRADERS, side=SIDES)
    def cancel_all(self, trader, side):
        self.act(trader, "cancel_all_orders_user", "custodian_cancel_all", side)
        assert not self.open_orders(trader, side)

    @rule(coin=st.sampled_from([BASE, QUOTE]), amount=st.integers(0, 1000), inward=st.booleans())
    def transfer(self, coin, amount, inward):
        call = ("deposit_from_coinstore", 1, 0) if inward else ("withdraw_to_coinstore", 1)
        self.chain.submit("ace", f"econia::user::{call[0]}<{coin}>", *call[1:], amount).check()

    def open_orders(self, trader, side):
        """By order ID, the access key and size that the market account has."""
        orders = self.venue.account(*trader)["asks" if side == ASK else "bids"]
        keys = range(1, orders["table"]["length"] + 1)
        held = {key: self.venue.item(orders, "u64", "econia::user::Order", key) for key in keys}
        return {
            o["market_order_id"]: (k, o["size"]) for k, o in held.items() if o["market_order_id"]
        }

    def collateral(self, trader, coin):
        coins = self.chain.resource(trader[0], f"econia::user::Collateral<{coin}>")["map"]
        return self.venue.item(coins, "u128", f"0x1::coin::Coin<{coin}>", 1 << 64 | trader[1])[
            "value"
        ]

    def coins(self):
        chain, venue = self.chain, self.venue
        base, quote = (
            sum(chain.balance(a[0], coin) + self.collateral(a, coin) for a in ACCOUNTS)
            for coin in (BASE, QUOTE)
        )
        fees = chain.resource(venue.holder, f"econia::incentives::EconiaFeeStore<{QUOTE}>")["map"]
        quote += venue.item(fees, "u64", f"0x1::coin::Coin<{QUOTE}>", 1)["value"]
        shares = chain.resource("cad", f"econia::incentives::IntegratorFeeStores<{QUOTE}>")["map"]
        share = venue.item(shares, "u64", f"econia::incentives::IntegratorFeeStore<{QUOTE}>", 1)
        return base, quote + share["coins"]["value"]

    @invariant()
    def coins_are_conserved(self):
        assert self.coins() == self.supply

    @invariant()
    def the_book_is_not_crossed(self):
        asks, bids = self.venue.depth(ASK), self.venue.depth(BID)
        assert not (asks and bids) or bids[0][0] < asks[0][0]

    @invariant()
    def every_account_agrees_with_the_book(self):
        self.resting = []
        book = {side: self.venue.queue(side).entries() for side in (ASK, BID)}
        for trader in ACCOUNTS:
            owner, base, quote = (self.chain.address(trader[0]), trader[1]), {}, {}
            for side, entries in book.items():
                own = {key: o for key, o in entries if (o["user"], o["custodian_id"]) == owner}
                held = self.open_orders(trader, side)
                assert {order_id % 2**64: terms for order_id, terms in held.items()} == {
                    key: (order["order_access_key"], order["size"]) for key, order in own.items()
                }
                self.resting += [(trader, side, order_id) for order_id in held]
                base[side] = sum(order["size"] * LOT for order in own.values())
                quote[side] = sum(order["size"] * order["price"] * TICK for order in own.values())
            account = self.venue.account(*trader)
            for asset, coin, claimed, due in (
                ("base", BASE, base[ASK], base[BID]),
                ("quote", QUOTE, quote[BID], quote[ASK]),
            ):
                total = self.collateral(trader, coin)
                counts = [account[f"{asset}_{n}"] for n in ("total", "available", "ceiling")]
                assert counts == [total, total - claimed, total + due]
        assert len(self.resting) == len(book[ASK]) + len(book[BID])


@pytest.mark.parametrize(
    ("network", "critical_height"), [("aptos-1.45", 18), ("aptos-1.4", 1), ("aptos-1.2", 2)]
)
def test_trading_keeps_its_invariants(network, critical_height):
    venue = Venue(network, settings={"critical_height": critical_height})
    chain, succeeded = venue.chain, collections.Counter()
    chain.submit("cad", "probe::desk::become_custodian").check()
    store = f"register_integrator_fee_store_base_tier<{QUOTE}, 0x1::aptos_coin::AptosCoin>"
    chain.submit("cad", f"econia::registry::{store}", 1).check()
    chain.fund("dee", DEPOSIT)
    venue.join("dee", custodian=1, base=20 * LOT, quote=50_000)
    explore(lambda: Trading(venue, succeeded), examples=10, steps=40)
    assert len(+succeeded) == 7, succeeded
