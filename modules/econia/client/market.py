"""`Market`: one Econia market on one chain."""

from decimal import Decimal
from typing import Self, Unpack

from move_emu import OCTAS_PER_APT, Address, Chain, InputError, Receipt
from move_emu.chain import Terms, Who

from . import snapshots, storage
from .amounts import Asset, C, Count, Lots, Nominal, Subunits, Ticks, counted, plain, to_decimal
from .book import Book
from .parameters import get_market_parameters_integer, price_step, size_step
from .trader import Trader

APT = "0x1::aptos_coin::AptosCoin"
EXAMPLE_APT = "faucet::example_apt::ExampleAPT"
EXAMPLE_USDC = "faucet::example_usdc::ExampleUSDC"

_GAS_MONEY = 100 * OCTAS_PER_APT


def _count(value: Count, unit: type[C], what: str) -> C:
    if not isinstance(value, unit):
        raise InputError(f"{what} is in {unit.__name__}, not {value!r}.")
    return value


class Market:
    """A market that is already registered. `open` and `register` make a new one.

    `integrator` is named in each order, and by default is Econia's own account.
    """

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

    @classmethod
    def open(
        cls,
        chain: Chain,
        base: str,
        quote: str,
        *,
        size_precision: Nominal,
        price_precision: Nominal,
        min_size: Nominal,
        by: Who | None = None,
        **terms: Unpack[Terms],
    ) -> Self:
        """Register a market from nominal amounts. `by` pays, and by default is Econia's account."""
        if isinstance(min_size, int):
            raise InputError(f'min_size is nominal here: write "{min_size}", or see register().')
        decimals = storage.coin(chain, base).decimals, storage.coin(chain, quote).decimals
        sizes = get_market_parameters_integer(size_precision, price_precision, min_size, *decimals)
        return cls.register(chain, base, quote, *sizes, by=by, **terms)

    @classmethod
    def register(
        cls,
        chain: Chain,
        base: str,
        quote: str,
        lot_size: int,
        tick_size: int,
        min_size: int,
        *,
        by: Who | None = None,
        **terms: Unpack[Terms],
    ) -> Self:
        """The same, from the contract's own integers."""
        if isinstance(lot_size, Count):
            storage.coin(chain, base).subunits(_count(lot_size, Subunits, "lot_size"))
        if isinstance(tick_size, Count):
            storage.coin(chain, quote).subunits(_count(tick_size, Subunits, "tick_size"))
        if isinstance(min_size, Count):
            _count(min_size, Lots, "min_size")
        incentives = storage.required(chain, "incentives::IncentiveParameters")
        types = f"{base}, {quote}, {storage.type_name(incentives['utility_coin_type_info'])}"
        function = f"econia::market::register_market_base_coin_from_coinstore<{types}>"
        sender = by or storage.econia_address(chain)
        receipt = chain.submit(sender, function, lot_size, tick_size, min_size, **terms).check()
        market = cls(chain, receipt.events_named("MarketRegistrationEvent")[0].data["market_id"])
        market.receipt = receipt
        return market

    def __repr__(self) -> str:
        return f"<Market {self.id}: {self.base.symbol}/{self.quote.symbol}>"

    def trader(self, who: Who) -> Trader:
        """Acts as this account. Nothing is sent until one of its methods is called."""
        return Trader(self, self.chain.address(who))

    def fund(
        self, who: Who, *, base: Nominal | Subunits = "0", quote: Nominal | Subunits = "0"
    ) -> Trader:
        """A trader who is ready: with 100 APT for gas, and these new coins in a market account."""
        trader = self.trader(who)
        amounts = [(self.base, self.base.subunits(base)), (self.quote, self.quote.subunits(quote))]
        self.chain.fund(who, max(_GAS_MONEY - self.chain.balance(who), 0))
        if not trader.registered:
            trader.register()
        for asset, amount in amounts:
            if amount:
                self.chain.fund(who, amount, asset.type)
                trader.deposit(asset, amount)
        return trader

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
