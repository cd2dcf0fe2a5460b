"""The examples and figures in Econia's documentation of orders and of its off-chain interfaces."""

import pytest
from harness import NETWORKS
from venue import ASK, BID, BUY, HI_PRICE, LOT, PAIR, SELL, Venue, bits

# By price, in an order of arrival that gives the trees their documented shapes.
ASKS = {1001: [35, 38], 1000: [50, 60, 55], 1003: [20], 1002: [15, 5], 1004: [4, 10]}
BIDS = {992: [25, 28], 991: [30, 40, 45], 994: [18], 993: [14, 4], 995: [11, 2]}


def fill(venue, side, levels):
    for price, sizes in levels.items():
        for size in sizes:
            venue.post("ace", side, size, price)


def by_priority(side, levels):
    return [
        (price, size) for price in sorted(levels, reverse=side == BID) for size in levels[price]
    ]


@pytest.fixture(scope="module", params=["aptos-1.45", "aptos-1.2"])
def shared(request):
    return Venue(request.param)


@pytest.fixture
def venue(shared):
    with shared.chain.snapshot():
        yield shared


@pytest.mark.parametrize(
    ("side", "levels", "shape", "first_fills"),
    [
        (
            ASK,
            ASKS,
            (1000, 1001, (1002, 1003, 1004)),
            [(1000, 50), (1000, 60), (1000, 55), (1001, 35)],
        ),
        (BID, BIDS, (991, 992, (993, 994, 995)), [(995, 11), (995, 2), (994, 18), (993, 14)]),
    ],
)
def test_a_taker_fills_by_price_and_then_by_time(venue, side, levels, shape, first_fills):
    fill(venue, side, levels)
    assert venue.queue(side).shape() == shape
    assert venue.depth(side) == by_priority(side, levels)
    receipt = venue.take("bee", BUY if side == ASK else SELL, 1000).check()
    own = [e for e in receipt.events_named("FillEvent") if e.account == venue.chain.address("bee")]
    fills = [(e.data["price"], e.data["size"]) for e in own or receipt.events_named("TakerEvent")]
    assert fills[:4] == first_fills
    assert fills == by_priority(side, levels)


def test_a_known_price_adds_a_list_node_and_a_new_one_can_rotate_the_tree(venue):
    fill(venue, ASK, ASKS)
    venue.post("bee", ASK, 18, 1003)
    assert venue.queue(ASK).shape() == (1000, 1001, (1002, 1003, 1004))
    assert venue.depth(ASK) == by_priority(ASK, ASKS | {1003: [20, 18]})
    venue.post("bee", ASK, 1, 1005)
    assert venue.queue(ASK).shape() == ((1000, 1001, 1002), 1003, (None, 1004, 1005))


@pytest.mark.parametrize("network", NETWORKS)
def test_the_order_after_the_critical_height_is_passed_evicts_the_tail(network):
    venue = Venue(network, settings={"critical_height": 1})
    levels = {1001: [12, 45, 67], 1000: [45, 78], 1003: [19]}
    fill(venue, ASK, levels)
    assert venue.queue(ASK).shape() == (1000, 1001, 1003)
    venue.post("bee", ASK, 43, 1002)
    assert venue.queue(ASK).shape() == (1000, 1001, (1002, 1003, None))
    assert venue.depth(ASK) == by_priority(ASK, levels | {1002: [43]})
    venue.limit("bee", ASK, 78, 1002).check()
    assert venue.queue(ASK).shape() == (1000, 1001, 1002)
    assert venue.depth(ASK) == by_priority(ASK, levels | {1002: [43, 78], 1003: []})


def test_a_price_has_32_bits(venue):
    assert venue.limit("ace", ASK, 1, 4_294_967_295).success
    assert venue.limit("ace", ASK, 1, 4_294_967_296).outcome.name == "E_PRICE_TOO_HIGH"


def test_an_order_id_holds_a_counter_an_access_key_and_the_price(venue):
    orders = [(ASK, 1001), (ASK, 1001), (ASK, 1002), (BID, 999)]
    ids = [venue.post("ace", side, 1, price) for side, price in orders]
    first = 0 if venue.chain.network.releases["econia"] == "4.0.2" else 1
    # The counter, tree node, list node, whether the queue ascends, and the price.
    assert [(i >> 64, bits(i, 47), bits(i, 33), bits(i, 32, 1), i & HI_PRICE) for i in ids] == [
        (first, 1, 1, 1, 1001),
        (first + 1, 1, 2, 1, 1001),
        (first + 2, 2, 3, 1, 1002),
        (first + 3, 1, 1, 0, 999),
    ]


def test_access_keys_come_off_a_stack_of_closed_orders(venue):
    ids = [venue.post("ace", ASK, 1, price) for price in (101, 102, 103)]
    for closed in (ids[0], ids[2]):
        venue.market("ace", "cancel_order_user", 1, ASK, closed).check()
    for price in (104, 105, 106):
        venue.post("ace", ASK, 1, price)
    entries = venue.queue(ASK).entries()
    assert [order["order_access_key"] for _, order in entries] == [2, 3, 1, 4]
    assert [bits(access_key, 33) for access_key, _ in entries] == [2, 3, 1, 4]


def test_an_order_on_reused_nodes_creates_no_item_and_costs_less(venue):
    first = venue.limit("ace", ASK, 1, 100)
    venue.take("bee", BUY, 1).check()
    second = venue.limit("ace", ASK, 1, 200)
    created = [sum(w.op == "create" for w in r.check().writes) for r in (first, second)]
    assert created == [4, 0]  # A tree node, a list node, its value, and the account's order.
    assert second.gas_used < first.gas_used


def test_no_transaction_can_fill_a_whole_side(venue):
    most = venue.chain.schedule["txn.maximum_number_of_gas_units"]
    outcome = venue.ladder("ace", ASK, 100, 0, 16_383, max_gas=most).outcome
    assert outcome.name in ("EXECUTION_LIMIT_REACHED", "OUT_OF_GAS")
    assert venue.depth(ASK) == []


@pytest.mark.parametrize("network", NETWORKS)
def test_market_n_has_creation_numbers_2n_and_2n_plus_1(network):
    venue = Venue(network)
    for min_size in range(2, 11):
        venue.register(min_size)
    account = venue.chain.resource(venue.holder, "0x1::account::Account")
    handles = [account["coin_register_events"], account["key_rotation_events"]]
    for market_id in (1, 2, 10):
        handles += [venue.book(market_id)[f"{kind}_events"] for kind in ("maker", "taker")]
    assert [handle["guid"]["id"] for handle in handles] == [
        {"creation_num": number, "addr": venue.holder} for number in (0, 1, 2, 3, 4, 5, 20, 21)
    ]


def test_release_4_0_emits_on_those_handles():
    venue = Venue("aptos-1.2")
    venue.register(min_size=2)
    events = []
    for name, side in (("ace", ASK), ("bee", BID)):
        venue.join(name, market_id=2)
        order = 2, "cad", side, 2, 1000, 0, 0
        events += venue.market(name, f"place_limit_order_user_entry{PAIR}", *order).events
    assert [(e.name, e.account, e.creation_number, e.sequence_number) for e in events] == [
        ("MakerEvent", venue.holder, 4, 0),
        ("TakerEvent", venue.holder, 5, 0),
    ]


def test_in_release_4_3_a_swap_with_no_signer_shifts_the_numbers_of_later_markets():
    venue = Venue()
    swap = 1, "cad", SELL, 0, LOT, 0, 1, 0, LOT, 0
    venue.chain.submit("bee", f"probe::desk::swap_coins{PAIR}", *swap).check()
    venue.register(min_size=2)
    assert venue.book(2)["maker_events"]["guid"]["id"]["creation_num"] == 6


def test_registry_events_are_on_handles_under_the_econia_account(venue):
    chain = venue.chain
    registered = venue.register(min_size=2)
    recognized = chain.submit("econia", "econia::registry::set_recognized_market", 2).check()
    for receipt, name, resource, field in (
        (registered, "MarketRegistrationEvent", "Registry", "market_registration_events"),
        (recognized, "RecognizedMarketEvent", "RecognizedMarkets", "recognized_market_events"),
    ):
        (event,) = receipt.events_named(name)
        guid = chain.resource("econia", f"econia::registry::{resource}")[field]["guid"]["id"]
        assert guid == {"creation_num": event.creation_number, "addr": chain.address("econia")}
        assert event.account == chain.address("econia")


def test_only_the_econia_account_can_index_a_book_in_release_4_0():
    venue = Venue("aptos-1.2")
    fill(venue, ASK, ASKS)
    fill(venue, BID, BIDS)
    index = "econia::market::index_orders_sdk", 1
    assert venue.chain.submit("ace", *index).outcome.name == "E_NOT_SIMULATION_ACCOUNT"
    kind = venue.chain.type("econia::market::Orders")
    writes = venue.chain.simulate("econia", *index).check().writes
    (orders,) = [kind.to_python(kind.decode(w.value)) for w in writes if w.type is kind]
    for side, name, levels in ((ASK, "asks", ASKS), (BID, "bids", BIDS)):
        listed = [(order["price"], order["size"]) for order in orders[name]]
        assert listed == venue.depth(side) == by_priority(side, levels)
