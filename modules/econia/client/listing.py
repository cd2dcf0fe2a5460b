"""What the registry lists about a market: its assets, and its units of size and price."""

from decimal import Decimal

from move_emu import Address, Chain, InputError, Receipt
from move_emu.chain import Who

from . import snapshots, storage
from .amounts import Asset, Lots, Nominal, Subunits, Ticks, counted, plain, to_decimal
from .book import Book
from .parameters import price_step, size_step


class Listing:
    """The part of `Market` that reads and converts, and that a trader needs."""

    def __init__(self, chain: Chain, market_id: int, *, integrator: Who | None = None) -> None:
        info = storage.market_info(chain, market_id)
        self.chain = chain
        self.id = market_id
        self.integrator: Address = chain.address(integrator or storage.econia_address(chain))
        base, generic = storage.type_name(info["base_type"]), info["base_name_generic"]
        self.base = Asset(base, generic, 0) if generic else storage.coin(chain, base)
        self.quote = storage.coin(chain, storage.type_name(info["quote_type"]))
        self.lot_size = self.base.subunits(Subunits(info["lot_size"]))
        self.tick_size = self.quote.subunits(Subunits(info["tick_size"]))
        self.receipt: Receipt | None = None
        """Of the registration, if this object made it."""
        decimals = self.base.decimals, self.quote.decimals
        self._size_step = size_step(self.lot_size, self.base.decimals)
        self._price_step = price_step(self.lot_size, self.tick_size, *decimals)
        self.lot_worth = f"{plain(self._size_step)} {self.base.symbol}"
        self.tick_worth = f"{plain(self._price_step)} {self.quote.symbol}"
        """How much one tick adds to a nominal price."""
        self.min_size = self.lots(Lots(info["min_size"]))

    def __repr__(self) -> str:
        return f"<Market {self.id}: {self.base.symbol}/{self.quote.symbol}>"

    def book(self) -> Book:
        """A snapshot. `Book.apply` keeps it up to date from later events."""
        orders = snapshots.open_orders(self.chain, self.id)
        return Book(self.id, orders, econia=storage.econia_address(self.chain))

    def lots(self, size: Nominal | Lots) -> Lots:
        lots = counted(size, self._size_step, Lots, "the size")
        return lots._of(((self.base.type, self.lot_worth), f"lots of {self.lot_worth}"))

    def ticks(self, price: Nominal | Ticks) -> Ticks:
        ticks = counted(price, self._price_step, Ticks, "the price")
        return ticks._of(((self.quote.type, self.tick_worth), f"ticks of {self.tick_worth}"))

    def nominal(self, amount: Lots | Ticks) -> Decimal:
        """A size in base coins, or a price in quote coins for one base coin."""
        if not isinstance(amount, Lots | Ticks):
            raise InputError(
                f"expected Lots or Ticks, not {amount!r:.80}. "
                "For subunits, use market.base.nominal or market.quote.nominal."
            )
        if isinstance(amount, Lots):
            return to_decimal(self.lots(amount) * self._size_step)
        return to_decimal(self.ticks(amount) * self._price_step)
