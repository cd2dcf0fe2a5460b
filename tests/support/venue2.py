"""One Econia 2 market on a chain, driven through its entry functions."""

from harness import BALANCE, funded
from venue import BASE, DEPOSIT, QUOTE

RELEASES = {"econia2": "2.0.0"}
PARCEL = 10
BUY, SELL = True, False
"""The other way round from Econia 4."""
MARKET = f"{BASE}, {QUOTE}, econia2::registry::E1"


class Venue2:
    """Cad hosts the book. Ace and bee each hold `DEPOSIT` of both coins as collateral."""

    def __init__(self, network="aptos-1.45"):
        self.chain = funded(network, releases=RELEASES)
        self.chain.fund("cad", BALANCE)
        self.call("cad", "market::register_market").check()
        for name in ("ace", "bee"):
            self.join(name)

    def call(self, sender, function, *arguments, coin=None):
        types = f"{MARKET}, {coin}" if coin else MARKET
        return self.chain.submit(sender, f"econia2::{function}<{types}>", *arguments)

    def join(self, name, custodian=0, base=DEPOSIT, quote=DEPOSIT):
        self.chain.fund(name, BALANCE)
        self.call(name, "user::register_market_account", custodian).check()
        for coin, amount in ((BASE, base), (QUOTE, quote)):
            self.chain.fund(name, amount, coin)
            self.call(name, "desk::deposit", custodian, amount, coin=coin).check()

    def limit(self, sender, side, parcels, price):
        return self.call(sender, "market::place_limit_order_user", "cad", side, parcels, price)

    def post(self, sender, side, parcels, price):
        """Place an order, and return its ID."""
        serial_id = self.book()["counter"]
        self.limit(sender, side, parcels, price).check()
        return self.chain.view("econia2::desk::order_id", price, serial_id, side)

    def cancel(self, sender, side, order_id):
        return self.call(sender, "market::cancel_limit_order_user", "cad", side, order_id)

    def take(self, sender, style, parcels, max_quote=DEPOSIT // 2):
        order = "cad", style, parcels, max_quote
        return self.call(sender, "market::fill_market_order_user", *order)

    def book(self):
        return self.chain.resource("cad", f"econia2::market::OrderBook<{MARKET}>")

    def orders(self, side):
        return self.chain.view(f"econia2::desk::orders<{MARKET}>", "cad", side)

    def depth(self, side):
        """(price, parcels) of each order, best first."""
        return [(order["price"], order["base_parcels"]) for order in self.orders(side)]

    def balances(self, name, custodian=0):
        """Base total and available, then quote total and available."""
        view = self.chain.view(f"econia2::desk::balances<{MARKET}>", name, custodian)
        return tuple(view.values())

    def entry(self, name, resource, value_type, custodian=0):
        """A market account's item in one of the tables that `name` holds."""
        table = self.chain.resource(name, f"econia2::user::{resource}")["map"]
        key = next(key for key in table["keys"] if key["custodian_id"] == custodian)
        key_type = "econia2::user::MarketAccountInfo"
        return self.chain.table_item(table["base_table"]["handle"], key_type, value_type, key)

    def account(self, name, custodian=0):
        return self.entry(name, "MarketAccounts", "econia2::user::MarketAccount", custodian)

    def coins(self, name, custodian=0):
        """The base and quote coins that back a market account."""
        return tuple(
            self.entry(name, f"Collateral<{coin}>", f"0x1::coin::Coin<{coin}>", custodian)["value"]
            for coin in (BASE, QUOTE)
        )
