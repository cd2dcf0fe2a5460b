"""Tracer's order matching engine: a plain order book, with no VM under it.

The REST server is in `move_emu.ome.server` and needs the `server` extra.
"""

from move_emu.ome.book import Book, Fill, Outcome, Status
from move_emu.ome.errors import ConflictError, NotFoundError, StorageError
from move_emu.ome.exchange import Exchange
from move_emu.ome.order import Order, Side

__all__ = [
    "Book",
    "ConflictError",
    "Exchange",
    "Fill",
    "NotFoundError",
    "Order",
    "Outcome",
    "Side",
    "Status",
    "StorageError",
]
