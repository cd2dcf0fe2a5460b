"""How many orders a second Tracer's matching engine takes in process, with a deep book."""

import random
import time

from move_emu.ome import Book, Order, Side

TARGET = 50_000
MARKET = "0x" + "ee" * 20
TICK = 10**16
MIDDLE = 30_000
LEVELS = 1_000


def orders_per_second(resting: int = 100_000, orders: int = 100_000) -> float:
    """The rate of `orders` submissions to a book that starts with `resting` and grows.

    The time covers checking and hashing each order as well as matching it. A third of the
    orders cross the spread; the others rest on one of `LEVELS` prices a side.
    """
    rng = random.Random(0)
    traders = [f"0x{rng.getrandbits(160):040x}" for _ in range(1_000)]
    now = int(time.time())

    def terms(serial: int, crossing: bool) -> tuple[str, str, Side, int, int, int, int]:
        side = rng.choice((Side.BID, Side.ASK))
        away = -LEVELS if crossing else rng.randint(1, LEVELS)
        price = (MIDDLE - away if side is Side.BID else MIDDLE + away) * TICK
        amount = rng.randint(1, 100) * 10**18
        expiration = now + rng.randint(3_600, 86_400)
        return rng.choice(traders), MARKET, side, price, amount, expiration, serial

    book = Book(MARKET)
    for serial in range(resting):
        book.submit(Order(*terms(serial, crossing=False)))
    flow = [terms(resting + n, crossing=n % 3 == 2) for n in range(orders)]

    start = time.perf_counter()
    for each in flow:
        book.submit(Order(*each))
    return orders / (time.perf_counter() - start)
