import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from move_emu.errors import InputError
from move_emu.ome import Book, ConflictError, NotFoundError, Order, Side, Status


@pytest.fixture
def book(market, clock):
    return Book(market, clock)


def trades(outcome):
    return [(fill.maker.id, fill.price, fill.amount) for fill in outcome.fills]


def test_a_new_book_is_empty(book):
    assert (book.bids, book.asks, book.top) == ({}, {}, (None, None))
    assert (book.ltp, book.depth, book.crossed, book.spread) == (0, (0, 0), False, 0)


@pytest.mark.parametrize(
    ("side", "other", "best", "next_best", "beyond"),
    [("Ask", "Bid", 10, 11, 12), ("Bid", "Ask", 12, 11, 10)],
)
def test_price_comes_before_time(book, make, side, other, best, next_best, beyond):
    far, worse, first, second = (make(side, price, 5) for price in (beyond, next_best, best, best))
    assert {book.submit(order).status for order in (far, worse, first, second)} == {Status.ADD}
    taker = make(other, next_best, 17)
    outcome = book.submit(taker)
    assert outcome.status is Status.PARTIAL_MATCH
    assert trades(outcome) == [(first.id, best, 5), (second.id, best, 5), (worse.id, next_best, 5)]
    assert [fill.taker_left for fill in outcome.fills] == [12, 7, 2]
    assert (book.ltp, book.depth, book.spread) == (next_best, (1, 1), 1)
    assert book.order(taker.id).amount_left == 2


def test_a_partly_filled_maker_keeps_its_place(book, make):
    first, second = make("Ask", 10, 5), make("Ask", 10, 5)
    book.submit(first)
    book.submit(second)
    assert book.submit(make("Bid", 99, 2)).status is Status.FULL_MATCH
    assert trades(book.submit(make("Bid", 99, 4))) == [(first.id, 10, 3), (second.id, 10, 1)]


def test_the_largest_numbers_trade(book, make):
    most = 2**256 - 1
    maker = make("Ask", most, most)
    book.submit(maker)
    assert trades(book.submit(make("Bid", most, most))) == [(maker.id, most, most)]


def test_own_orders_are_passed_over_and_can_cross_the_book(book, make):
    own, other = make("Ask", 10, 5, user=1), make("Ask", 11, 5)
    book.submit(own)
    book.submit(other)
    assert trades(book.submit(make("Bid", 12, 5, user=1))) == [(other.id, 11, 5)]
    assert book.submit(make("Bid", 12, 5, user=1)) == (Status.PARTIAL_MATCH, [])
    assert (book.crossed, book.spread) == (True, -2)


def test_cancel_returns_the_time_and_works_once(book, make, clock):
    order = make("Bid", 10, 5)
    book.submit(order)
    assert book.cancel(order.id.upper()) == clock.now
    assert book.bids == {}
    with pytest.raises(NotFoundError):
        book.cancel(order.id)


def test_an_order_expires_at_its_second(book, make, clock):
    order = make("Ask", 10, 5, expiration=clock.now + 2)
    book.submit(order)
    clock.now += 1
    assert trades(book.submit(make("Bid", 10, 1))) == [(order.id, 10, 1)]
    clock.now += 1
    assert book.submit(make("Bid", 10, 1)) == (Status.ADD, [])
    assert book.depth == (1, 0)
    with pytest.raises(InputError, match="expired"):
        book.submit(make("Ask", 10, 1, expiration=clock.now))


def test_expiry_outlasts_many_cancellations(book, make, clock):
    book.submit(make("Ask", 10, 5, expiration=clock.now + 1))
    for _ in range(200):
        order = make("Bid", 1, 1)
        book.submit(order)
        book.cancel(order.id)
    assert book.depth == (0, 1)
    clock.now += 1
    assert book.depth == (0, 0)


def test_a_resting_or_spent_order_is_not_taken_again(book, make):
    order = make("Ask", 10, 5)
    book.submit(order)
    with pytest.raises(ConflictError):
        book.submit(order)
    book.submit(make("Bid", 10, 5))
    with pytest.raises(InputError, match="already filled"):
        book.submit(order)


@pytest.mark.parametrize(
    "change",
    [{"side": "Bid"}, {"price": -1}, {"price": 1.0}, {"amount": True}, {"signed_data": b"\0"}],
)
def test_an_order_names_its_bad_field(market, change):
    terms = {"user": market, "target_tracer": market, "side": Side.BID, "price": 1, "amount": 1}
    with pytest.raises(InputError, match=next(iter(change))):
        Order(**terms | change)


small = st.integers(1, 4)
steps = st.tuples(st.sampled_from([*Side, *Side, "cancel", "wait"]), small, small, small, small)


@settings(derandomize=True, database=None, deadline=None, max_examples=100)
@given(st.lists(steps, min_size=15, max_size=50))
def test_the_book_agrees_with_a_list_that_is_sorted_at_every_step(steps):
    market, now, ltp, resting, left = "0x" + "ee" * 20, 0, 0, [], {}
    book = Book(market, lambda: now)

    def rank(order):
        return (0, -order.price) if order.side is Side.BID else (1, order.price)

    for serial, (action, user, price, amount, life) in enumerate(steps):
        if action == "wait":
            now += 1
        elif action == "cancel":
            if resting:
                book.cancel(resting.pop(price % len(resting)).id)
        else:
            order = Order(f"{user:040x}", market, action, price, amount, now + life, serial)
            expected = []
            for maker in resting:
                bid, ask = (order, maker) if action is Side.BID else (maker, order)
                willing = maker.side is not action and bid.price >= ask.price
                if amount and willing and maker.user != order.user:
                    size = min(amount, left[maker.id])
                    amount, left[maker.id], ltp = amount - size, left[maker.id] - size, maker.price
                    expected.append((maker.id, maker.price, size))
            left[order.id] = amount
            resting.append(order)
            assert trades(book.submit(order)) == expected
        resting = sorted((o for o in resting if left[o.id] and o.expiration > now), key=rank)
        assert [(o.id, o.amount_left) for o in book.orders()] == [
            (o.id, left[o.id]) for o in resting
        ]
        bids, asks = ([o.price for o in resting if o.side is side] for side in Side)
        assert (book.ltp, book.depth) == (ltp, (len(bids), len(asks)))
        assert book.top == (max(bids, default=None), min(asks, default=None))
