"""A book's depth as a table, as JSON and as a chart."""

import itertools
import math
from typing import Any

import attrs

from move_emu.display import charts
from move_emu.display.columns import align
from move_emu.display.reports import printable

from ..amounts import Lots, Ticks, plain
from ..book import Book, Level
from ..choices import ASK, BID, Side
from ..market import Market


@attrs.frozen
class Depth:
    book: Book
    market: Market | None
    """Without one, as for a file of events, amounts are in lots and ticks alone."""

    @property
    def _title(self) -> str:
        pair = f": {self.market.base.symbol}/{self.market.quote.symbol}" if self.market else ""
        return f"Market {self.book.market_id}{pair}"

    def _shown(self, amount: Lots | Ticks) -> str:
        return plain(self.market.nominal(amount)) if self.market else str(amount)

    def _cumulative(self, side: Side) -> list[tuple[Level, Lots]]:
        """Each level, with the size at its price or better."""
        levels = self.book.depth(side)
        totals = itertools.accumulate(int(level.size) for level in levels)
        return list(zip(levels, map(Lots, totals), strict=True))

    def to_json(self) -> dict[str, Any]:
        def entry(level: Level) -> dict[str, Any]:
            if not self.market:
                return attrs.asdict(level)
            price, size = self._shown(level.price), self._shown(level.size)
            return attrs.asdict(level) | {"nominal_price": price, "nominal_size": size}

        return {
            "market_id": self.book.market_id,
            "asks": list(map(entry, self.book.depth(ASK))),
            "bids": list(map(entry, self.book.depth(BID))),
        }

    def table(self) -> str:
        """Highest price first, so that the spread is in the middle."""
        title = printable(self._title)
        if not self.book:
            return f"{title}\nThe book is empty."
        rows = []
        for name, levels in (("ask", self._cumulative(ASK)[::-1]), ("bid", self._cumulative(BID))):
            for level, total in levels:
                nominal = self._shown(level.price), self._shown(level.size), self._shown(total)
                integer = (str(level.price), str(level.size)) if self.market else ()
                rows.append((name, *nominal, str(level.orders), *integer))
        headings = ["side", "ticks", "lots", "total", "orders"]
        if self.market:
            headings = ["side", "price", "size", "total", "orders", "ticks", "lots"]
        return f"{title}\n{align(headings, rows, right=range(1, len(headings)))}"

    def _points(self, side: Side) -> list[tuple[float, float]]:
        """The corners of a staircase, on which a value holds until the next higher price."""
        levels = self._cumulative(side)
        if not levels:
            return []
        prices = [float(self._shown(level.price)) for level, _ in levels]
        totals = [0.0, *(float(self._shown(total)) for _, total in levels)]
        lowest = math.nextafter(min(prices), 0)
        return list(
            zip([lowest, *prices] if side is ASK else [*prices, lowest], totals, strict=True)
        )

    def svg(self) -> str:
        market = self.market
        return charts.line_chart(
            {"bids": self._points(BID), "asks": self._points(ASK)},
            title=self._title,
            x_label=f"price ({market.quote.symbol if market else 'ticks'})",
            y_label=f"size at this price or better ({market.base.symbol if market else 'lots'})",
            steps=True,
        )
