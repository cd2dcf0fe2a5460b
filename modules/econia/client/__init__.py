"""A typed client for Econia 4.3 and 4.0, with an indexer and exact units. See docs/econia.md."""

from .amounts import Asset, Lots, Subunits, Ticks
from .book import Book, Level
from .choices import ASK, BID, BUY, SELL, CancelReason, Restriction, SelfMatch, Side
from .events import Fill, OpenOrder
from .market import APT, EXAMPLE_APT, EXAMPLE_USDC, Market
from .order_ids import OrderId, decode_order_id
from .parameters import (
    MarketParameters,
    get_market_parameters_integer,
    get_market_parameters_nominal,
    get_max_price_nominal,
    get_price_integer,
    get_price_nominal,
    get_size_integer,
    get_size_nominal,
)
from .results import Balances, Holding, Order
from .trader import Trader

__all__ = [
    "APT", "ASK", "BID", "BUY", "EXAMPLE_APT", "EXAMPLE_USDC", "SELL",
    "Asset", "Balances", "Book", "CancelReason", "Fill", "Holding", "Level", "Lots", "Market",
    "MarketParameters", "OpenOrder", "Order", "OrderId", "Restriction", "SelfMatch", "Side",
    "Subunits", "Ticks", "Trader",
    "decode_order_id", "get_market_parameters_integer", "get_market_parameters_nominal",
    "get_max_price_nominal", "get_price_integer", "get_price_nominal", "get_size_integer",
    "get_size_nominal",
]  # fmt: skip
