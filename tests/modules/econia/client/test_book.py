import json
import random

import pytest
from recorded import FOLDER as RECORDINGS

from move_emu import Chain, InputError
from move_emu.modules.econia.client import (
    ASK,
    BID,
    BUY,
    EXAMPLE_APT,
    EXAMPLE_USDC,
    SELL,
    Book,
    Level,
    Lots,
    Market,
    Ticks,
)
from move_emu.recordings.reading import Recording


def unit_market(network, **options):
    return Market.register(Chain(network, **options), EXAMPLE_APT, EXAMPLE_USDC, 1, 1, 1)


def as_json(receipt):
    return json.loads(json.dumps([event.to_json() for event in receipt.events]))


@pytest.mark.parametrize(
    "name",
    [
        "aptos-1.45/trading-1",
        "aptos-1.45/trading-2",
        "aptos-1.4/trading-3",
        "aptos-1.2/trading-1",
        "aptos-1.2/trading-4",
    ],
)
def test_books_follow_the_chain_through_a_recording(name):
    """Three copies of each book: from the real VM's JSON, from our events, and from a snapshot."""
    recorded, ours, late, fills = {}, {}, {}, 0
    with Recording(RECORDINGS / f"{name}.jsonl.xz") as recording:
        chain = recording.chain()
        steps = [step for step in recording if step.data["kind"] == "submit"]
    for number, step in enumerate(steps, 1):
        receipt = step.run(chain, writes=False)
        for event in receipt.events_named("MarketRegistrationEvent"):
            market_id = event.data["market_id"]
            recorded[market_id], ours[market_id] = Book(market_id), Book(market_id)
        for market_id, book in ours.items():
            found = book.apply(receipt.events)
            assert recorded[market_id].apply(step.data.get("node", {}).get("events", [])) == found
            fills += len(found)
            if market_id in late:
                late[market_id].apply(receipt.events)
            if number % 20 == 0 or number == len(steps):
                on_chain = Market(chain, market_id).book()
                assert recorded[market_id] == book == on_chain, step.place
                if number > len(steps) / 3:
                    assert late.setdefault(market_id, on_chain) == on_chain, step.place
    assert fills > 50 and len(late) > 1


def test_depth_and_priority(venue, ace):
    asks = [(1001, 35), (1000, 50), (1001, 38), (1000, 60), (1000, 55)]
    bids = [(994, 18), (995, 11), (995, 2)]
    book = Book(1)
    for side, orders in ((ASK, asks), (BID, bids)):
        for price, size in orders:
            book.apply(ace.limit_order(side, Lots(500 * size), Ticks(price)).receipt.events)
            venue.fund("ace", base="50")
    assert [order.size / 500 for order in book] == [50, 60, 55, 35, 38, 11, 2, 18]
    assert book.depth(BID) == [Level(995, 6500, 2), Level(994, 9000, 1)]
    assert (book.best_bid, book.best_ask, len(book)) == (995, 1000, 8)
    assert book.get(book.bids[0].id) == book.bids[0] and book.get(1) is None


def test_one_fill_on_two_handles_counts_once_and_two_equal_fills_twice(venue, ace, bee):
    book = Book(1)
    book.apply(ace.limit_order(SELL, "3", "7").receipt.events)
    for left in (2000, 1000, 0):
        events = bee.market_order(BUY, "1").receipt.events
        copies = sum(event.name in ("FillEvent", "TakerEvent") for event in events)
        assert copies == (1 if venue.chain.network.name == "aptos-1.2" else 2)
        # One at a time, as they would come from separate handles.
        assert sum(len(book.apply([event])) for event in events) == 1
        assert sum(order.size for order in book) == left


def test_one_orders_events_may_come_in_any_order(venue, ace, bee):
    """A node lists each handle apart, with each event's version but not its place within it."""
    orders = [ace.limit_order(SELL, "1", price) for price in ("7", "7.1", "7.2")]
    orders += [bee.limit_order(BUY, "2.5", "7.1"), ace.market_order(SELL, "0.5")]
    for seed in range(10):
        book = Book(1)
        for order in orders:
            events = as_json(order.receipt)
            random.Random(seed).shuffle(events)
            book.apply(events)
        assert book == venue.book()


def test_gaps_and_repeats_are_refused(ace):
    order = ace.limit_order(SELL, "1", "7")
    book = Book(1, [order.posted])
    with pytest.raises(InputError, match="is already on the book"):
        book.apply(order.receipt.events)
    ace.resize(order, "3")
    with pytest.raises(InputError, match="has 1000 lots, too few to fill 2000"):
        book.apply(ace.market.fund("bee", quote="20").market_order(BUY, "2").receipt.events)
    assert book.asks == [order.posted]
    with pytest.raises(InputError, match="is not on the book"):
        Book(1).apply(ace.cancel(order).events)


def test_only_this_market_of_this_package_is_heard():
    market = unit_market("aptos-1.45", addresses={"econia": "0x0ec0"})
    snapshot = market.book()
    events = as_json(market.fund("ace", base="1").limit_order(ASK, Lots(1), Ticks(1)).receipt)
    books = [snapshot, Book(1, econia="0xEC0"), Book(2, econia="0xec0"), Book(1)]
    for book in books:
        book.apply(events)
    assert [len(book) for book in books] == [1, 1, 0, 0]


def test_malformed_events_are_named():
    ace = unit_market("aptos-1.2").fund("ace", base="1")
    (event,) = as_json(ace.limit_order(ASK, Lots(1), Ticks(1)).receipt)
    for bad, message in [
        ("text", "expected an event"),
        ({"data": {}}, 'needs a "type" and "data"'),
        (event | {"data": None}, "must be an object"),
        (event | {"data": {"market_id": "1"}}, 'MakerEvent: it has no "type"'),
        (event | {"data": event["data"] | {"size": "1.5"}}, '"size": expected a whole number'),
        (event | {"data": event["data"] | {"size": "-1"}}, '"size": a u128 must be from 0'),
        (event | {"data": event["data"] | {"side": "ask"}}, '"side"'),
        (event | {"data": event["data"] | {"type": 4}}, "from 0 to 3"),
    ]:
        with pytest.raises(InputError, match=message):
            Book(1).apply([bad])


def test_a_snapshot_reads_every_page():
    market = unit_market("aptos-1.45")
    ace, book = market.fund("ace", base="1", quote="10"), Book(1)
    for side, price, count in ((ASK, 1000, 201), (BID, 900, 100)):
        for n in range(count):
            book.apply(ace.limit_order(side, Lots(1 + n), Ticks(price + n % 7)).receipt.events)
    assert market.book() == book


def test_a_4_0_book_too_deep_to_index_is_read_from_storage():
    most = 200_000
    prices = {"txn.maximum_number_of_gas_units": most}
    market = unit_market("aptos-1.2", prices=prices)
    ace, book = market.fund("ace", base="1", quote="1"), Book(1)
    orders = [ace.limit_order(ASK, Lots(5), Ticks(10 + n % 3)) for n in range(9)]
    receipts = [order.receipt for order in orders]
    receipts += [ace.resize(orders[0], Lots(9)), ace.cancel(orders[4])]
    receipts.append(ace.limit_order(BID, Lots(2), Ticks(3)).receipt)
    for receipt in receipts:
        book.apply(receipt.events)
    assert market.book() == book
    market.chain.set_storage_utilization(1)
    index = "econia::market::index_orders_sdk"
    assert market.chain.simulate("econia", index, 1, max_gas=most).outcome.status == "OutOfGas"
    assert market.book() == book
