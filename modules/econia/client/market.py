"""`Market`: one Econia market on one chain."""

from typing import Self, Unpack

from move_emu import OCTAS_PER_APT, Chain, InputError
from move_emu.chain import Terms, Who

from . import storage
from .amounts import C, Count, Lots, Nominal, Subunits
from .listing import Listing
from .parameters import get_market_parameters_integer
from .trader import Trader

APT = "0x1::aptos_coin::AptosCoin"
EXAMPLE_APT = "faucet::example_apt::ExampleAPT"
EXAMPLE_USDC = "faucet::example_usdc::ExampleUSDC"

_GAS_MONEY = 100 * OCTAS_PER_APT


def _count(value: Count, unit: type[C], what: str) -> C:
    if not isinstance(value, unit):
        raise InputError(f"{what} is in {unit.__name__}, not {value!r}.")
    return value


class Market(Listing):
    """A market that is already registered. `open` and `register` make a new one.

    `integrator` is named in each order, and by default is Econia's own account.
    """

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
        if not by and not chain.balance(sender):  # On a new chain of bytecode, nobody has APT.
            chain.fund(sender, _GAS_MONEY)
        receipt = chain.submit(sender, function, lot_size, tick_size, min_size, **terms).check()
        market = cls(chain, receipt.events_named("MarketRegistrationEvent")[0].data["market_id"])
        market.receipt = receipt
        return market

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
