"""One Econia market on a chain, driven through its entry functions and read from its storage.

It reads storage rather than views, as release 4.0 has none.
"""

from harness import BALANCE, funded

APT = "0x1::aptos_coin::AptosCoin"
BASE, QUOTE = "faucet::example_apt::ExampleAPT", "faucet::example_usdc::ExampleUSDC"
PAIR = f"<{BASE}, {QUOTE}>"
ASK, BID = SELL, BUY = True, False
NO_RESTRICTION, FILL_OR_ABORT, IMMEDIATE_OR_CANCEL, POST_OR_ABORT = range(4)
ABORT, CANCEL_BOTH, CANCEL_MAKER, CANCEL_TAKER = range(4)
MAX_U64, HI_PRICE = 2**64 - 1, 2**32 - 1
LOT, TICK, DEPOSIT = 10, 1, 10**12


def bits(number, shift, width=14):
    return number >> shift & (1 << width) - 1


class StoredQueue:
    """An AVL queue decoded from storage, by the bit layout that its Move source documents."""

    def __init__(self, chain, fields, value_type):
        self.chain, self.fields, self.value_type = chain, fields, value_type
        self.ascending = bool(bits(fields["bits"], 126, 1))
        self.root = bits(fields["bits"], 0, 6) << 8 | fields["root_lsbs"]

    def _node(self, table, kind, node_id):
        handle = self.fields[table]["inner"]["handle"]
        return self.chain.table_item(handle, "u64", f"econia::avl_queue::{kind}", node_id)

    def tree_node(self, node_id):
        return self._node("tree_nodes", "TreeNode", node_id)["bits"]

    def links(self, list_id):
        node = self._node("list_nodes", "ListNode", list_id)
        return [node[f"{end}_msbs"] << 8 | node[f"{end}_lsbs"] for end in ("last", "next")]

    def value(self, list_id):
        kind = f"0x1::option::Option<{self.value_type}>"
        return self.chain.table_item(self.fields["values"]["handle"], "u64", kind, list_id)

    def _walk(self, node_id, parent, levels):
        """Check a subtree, add its levels in order of key, and return its height plus one."""
        if not node_id:
            return 0
        node = self.tree_node(node_id)
        assert bits(node, 70) == parent
        left = self._walk(bits(node, 56), node_id, levels)
        level, last, at = [], node_id | 1 << 14, bits(node, 28)
        while not at >> 14:
            before, after = self.links(at)
            assert before == last
            access_key = node_id << 47 | at << 33 | self.ascending << 32 | bits(node, 94, 32)
            level.append((access_key, self.value(at)))
            last, at = at, after
        assert (last, at) == (bits(node, 14), node_id | 1 << 14)
        levels.append(level)
        right = self._walk(bits(node, 42), node_id, levels)
        assert (left, right) == (bits(node, 89, 5), bits(node, 84, 5))
        assert abs(left - right) <= 1
        return 1 + max(left, right)

    def entries(self):
        """(access key, value) from head to tail, once every link and height has been checked."""
        levels = []
        self._walk(self.root, 0, levels)
        entries = [entry for level in levels[:: 1 if self.ascending else -1] for entry in level]
        head, tail = (entries[0][0], entries[-1][0]) if entries else (0, 0)
        for shift, end in ((52, head), (6, tail)):
            assert bits(self.fields["bits"], shift, 46) == bits(end, 33) << 32 | end & HI_PRICE
        return entries

    def shape(self, node_id=None):
        """The keys as (left, key, right), with a leaf as its key alone."""
        node_id = self.root if node_id is None else node_id
        if not node_id:
            return None
        node = self.tree_node(node_id)
        left, key, right = (
            self.shape(bits(node, 56)),
            bits(node, 94, 32),
            self.shape(bits(node, 42)),
        )
        return (left, key, right) if left or right else key


class Venue:
    """Market 1, where ace and bee each hold `DEPOSIT` of both coins. Cad is the integrator."""

    def __init__(self, network="aptos-1.45", min_size=1, **options):
        self.chain = funded(network, **options)
        self.chain.fund("cad", BALANCE)
        self.register(min_size)
        for name in ("ace", "bee"):
            self.join(name)
        self.holder = self.chain.resource(
            "econia", "econia::resource_account::SignerCapabilityStore"
        )["signer_capability"]["account"]

    def register(self, min_size):
        function = f"register_market_base_coin_from_coinstore<{BASE}, {QUOTE}, {APT}>"
        return self.market("cad", function, LOT, TICK, min_size).check()

    def join(self, name, custodian=0, base=DEPOSIT, quote=DEPOSIT, market_id=1):
        submit = self.chain.submit
        submit(name, f"econia::user::register_market_account{PAIR}", market_id, custodian).check()
        for coin, amount in ((BASE, base), (QUOTE, quote)):
            submit(name, f"faucet::faucet::mint<{coin}>", 2 * amount).check()
            deposit = f"econia::user::deposit_from_coinstore<{coin}>"
            submit(name, deposit, market_id, custodian, amount).check()

    def market(self, sender, function, *arguments, **terms):
        return self.chain.submit(sender, f"econia::market::{function}", *arguments, **terms)

    def limit(self, sender, side, size, price, restriction=NO_RESTRICTION, self_match=ABORT):
        order = 1, "cad", side, size, price, restriction, self_match
        return self.market(sender, f"place_limit_order_user_entry{PAIR}", *order)

    def post(self, sender, side, size, price):
        """Place an order that rests, and return its ID."""
        receipt = self.limit(sender, side, size, price, POST_OR_ABORT).check()
        if placed := receipt.events_named("PlaceLimitOrderEvent"):
            return placed[0].data["order_id"]
        return receipt.events_named("MakerEvent")[0].data["market_order_id"]

    def take(self, sender, direction, size, self_match=ABORT):
        function = f"place_market_order_user_entry{PAIR}"
        return self.market(sender, function, 1, "cad", direction, size, self_match)

    def swap(self, sender, direction, max_base, max_quote=MAX_U64, limit_price=None):
        if limit_price is None:
            limit_price = 0 if direction == SELL else HI_PRICE
        terms = direction, 0, max_base, 0, max_quote, limit_price
        return self.market(sender, f"swap_between_coinstores_entry{PAIR}", 1, "cad", *terms)

    def ladder(self, sender, side, price, step, count, max_gas=2_000_000):
        order = 1, "cad", side, 1, price, step, count
        return self.chain.submit(sender, f"probe::desk::ladder{PAIR}", *order, max_gas=max_gas)

    def item(self, tablist, key_type, value_type, key):
        kind = f"econia::tablist::Node<{key_type}, {value_type}>"
        node = self.chain.table_item(tablist["table"]["inner"]["handle"], key_type, kind, key)
        return node["value"]

    def book(self, market_id=1):
        books = self.chain.resource(self.holder, "econia::market::OrderBooks")["map"]
        return self.item(books, "u64", "econia::market::OrderBook", market_id)

    def queue(self, side):
        fields = self.book()["asks" if side == ASK else "bids"]
        return StoredQueue(self.chain, fields, "econia::market::Order")

    def depth(self, side):
        """(price, size) of each order, best first."""
        return [(order["price"], order["size"]) for _, order in self.queue(side).entries()]

    def account(self, name, custodian=0):
        handle = self.chain.resource(name, "econia::user::MarketAccounts")["map"]["handle"]
        kind = "econia::user::MarketAccount"
        return self.chain.table_item(handle, "u128", kind, 1 << 64 | custodian)
