"""Every market's book, and the matched pairs that the executioner has yet to take."""

import re
import secrets
import time
from collections import deque
from collections.abc import Iterator
from typing import Self

from move_emu.errors import InputError
from move_emu.formats.files import StrPath
from move_emu.ome import wire
from move_emu.ome.book import Book, Clock, Outcome
from move_emu.ome.errors import ConflictError, NotFoundError
from move_emu.ome.journal import Journal
from move_emu.ome.order import Order, parse_address


class Exchange:
    """Books by market. With `state`, each change is written to that file before it is made.

    Matched pairs wait in `unsent` until `acknowledge` removes them. They are always kept with
    `state`; without it, `keep_pairs=False` suits a caller who will never collect them.
    """

    def __init__(
        self, state: StrPath | None = None, *, clock: Clock = time.time, keep_pairs: bool = True
    ) -> None:
        self.markets: list[str] = []
        """Oldest first, in the letter case in which they were created."""
        self.unsent: deque[wire.Json] = deque()
        self._books: dict[str, Book] = {}
        self._keep_pairs = keep_pairs or state is not None
        self._stream = secrets.token_hex(8)
        self._sent = 0
        self._journal: Journal | None = None
        # Books see a time that stands still within a change and never goes back. A replay of
        # the journal at the recorded times then expires just what the first run expired.
        self._now = 0
        self._clock: Clock = lambda: 0
        if state is not None:
            journal = Journal(state, self._snapshot)
            try:
                journal.replay(self._apply)
                self._now = int(clock())
                journal.compact()
            except BaseException:
                journal.close()
                raise
            self._journal = journal
        self._clock = clock

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Let go of the state file. There is nothing left to save."""
        if self._journal is not None:
            self._journal.close()

    def create(self, market: str) -> None:
        book = Book(market, lambda: self._now)
        if book.market in self._books:
            raise ConflictError("Market already exists")
        self._record({"op": "create", "market": market})
        self._books[book.market] = book
        self.markets.append("0x" + market[-40:])

    def book(self, market: str) -> Book:
        """A market's book as of now, to read. Changes made directly to it are not saved or sent."""
        self._now = max(self._now, int(self._clock()))
        try:
            return self._books[parse_address(market, "market")]
        except (InputError, KeyError):
            raise NotFoundError("Market does not exist") from None

    def submit(self, market: str, order: Order) -> Outcome:
        book = self.book(market)
        book.check(order)
        saved = wire.order_json(order)
        self._record({"op": "submit", "market": book.market, "time": self._now, "order": saved})
        outcome = book.submit(order)
        if self._keep_pairs:
            self.unsent.extend(map(wire.pair_json, outcome.fills))
        return outcome

    def cancel(self, market: str, order_id: str) -> float:
        book = self.book(market)
        self._record({"op": "cancel", "market": book.market, "id": book.order(order_id).id})
        return book.cancel(order_id)

    @property
    def next_key(self) -> str:
        """Names the first unsent pair: the same after a restart, and never another pair's name."""
        return f"{self._stream}-{self._sent + 1}"

    def acknowledge(self) -> None:
        """Forget the first unsent pair, now that the executioner has it."""
        if not self.unsent:
            raise InputError("No pair is waiting to be sent.")
        self._record({"op": "acknowledge"})
        self.unsent.popleft()
        self._sent += 1

    def _record(self, change: wire.Json) -> None:
        if self._journal is not None:
            self._journal.append(change)

    def _snapshot(self) -> Iterator[wire.Json]:
        yield {"op": "stream", "name": self._stream, "sent": self._sent}
        for market, book in zip(self.markets, self._books.values(), strict=True):
            yield {"op": "book", "market": market, "ltp": str(book.ltp)}
            for order in book.orders():
                yield {"op": "order", "market": book.market, "order": wire.order_json(order)}
        for pair in self.unsent:
            yield {"op": "pair", **pair}

    def _apply(self, record: wire.Json) -> None:
        """Redo one line of the state file."""

        def market() -> str:
            return str(wire.field(record, "market"))

        def order(name: str) -> Order:
            return wire.parse_saved_order(wire.field(record, name))

        match wire.field(record, "op"):
            case "stream":
                self._stream = str(wire.field(record, "name"))
                if not re.fullmatch(r"[0-9a-f]{16}", self._stream):
                    raise InputError('"name" must be 16 hex digits.')
                self._sent = wire.number(record, "sent")
            case "book":
                self.create(market())
                self.book(market()).ltp = wire.number(record, "ltp")
            case "order":
                self.book(market()).restore(order("order"))
            case "pair":
                self.unsent.append({key: wire.order_json(order(key)) for key in ("maker", "taker")})
            case "create":
                self.create(market())
            case "submit":
                self._now = wire.number(record, "time")
                self.submit(market(), order("order"))
            case "cancel":
                self.cancel(market(), str(wire.field(record, "id")))
            case "acknowledge":
                self.acknowledge()
            case _:
                raise InputError('"op" is not one that this release knows.')
