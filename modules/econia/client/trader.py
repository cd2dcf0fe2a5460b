"""`Trader`: what one account does on one market."""

import contextlib
import enum
from typing import TypeVar, Unpack

import attrs

from move_emu import Address, InputError, Receipt
from move_emu.chain import Terms

from ..market.structs import HI_PRICE, MAX_POSSIBLE, NO_CUSTODIAN, PERCENT, TICKS
from . import reasons, storage
from .amounts import Asset, Lots, Nominal, Subunits, Ticks
from .choices import BUY, Restriction, SelfMatch, Side
from .events import OpenOrder
from .listing import Listing
from .order_ids import OrderId, decode_order_id
from .reasons import Request
from .results import Balances, Holding, Order, read_order
from .snapshots import is_4_0

E = TypeVar("E", bound=enum.Enum)

_NONE, _ALL = Subunits(0), Subunits(MAX_POSSIBLE)


def _choice(kind: type[E], value: object) -> E:
    if isinstance(value, kind):
        return value
    names = ", ".join(f"{kind.__name__}.{name}" for name in kind.__members__)
    raise InputError(f"expected one of {names}, not {value!r:.80}.")


def _resting(order: Order | OpenOrder | int) -> tuple[bool, OrderId]:
    """The side and ID that name an order to the contract."""
    given = order.id if isinstance(order, Order | OpenOrder) else order
    order_id = decode_order_id(given or 0)
    if order_id.side is None:
        raise InputError("that order never rested on the book, so there is nothing to change.")
    return order_id.side.value, order_id


@attrs.frozen
class Trader:
    """Each call sends one transaction, and raises `Failure`, with the receipt, if that fails.

    `terms` are those of `Chain.submit`, such as `max_gas` and `sponsor`.
    """

    market: Listing
    address: Address
    _commit: bool = attrs.field(default=True, repr=False)

    @property
    def simulate(self) -> "Trader":
        """The same trader, whose calls leave the chain as it is."""
        return Trader(self.market, self.address, commit=False)

    # The market account.

    @property
    def registered(self) -> bool:
        return storage.market_account(self.market.chain, self.address, self.market.id) is not None

    def register(self, **terms: Unpack[Terms]) -> Receipt:
        """Open a market account. Everything but a swap needs one."""
        function = self._paired("user::register_market_account")
        return self._send(function, NO_CUSTODIAN, **terms)

    def deposit(self, asset: Asset, amount: Nominal | Subunits, **terms: Unpack[Terms]) -> Receipt:
        """Move `market.base` or `market.quote` from the wallet to the market account."""
        function = f"user::deposit_from_coinstore<{self._traded(asset)}>"
        return self._send(function, NO_CUSTODIAN, asset.subunits(amount), **terms)

    def withdraw(self, asset: Asset, amount: Nominal | Subunits, **terms: Unpack[Terms]) -> Receipt:
        function = f"user::withdraw_to_coinstore<{self._traded(asset)}>"
        return self._send(function, asset.subunits(amount), **terms)

    def balances(self) -> Balances:
        account, fields = self._account(), attrs.fields_dict(Holding)
        base, quote = (
            Holding(*(asset.subunits(Subunits(account[f"{name}_{field}"])) for field in fields))
            for name, asset in (("base", self.market.base), ("quote", self.market.quote))
        )
        return Balances(base, quote)

    def open_orders(self) -> list[OpenOrder]:
        """Oldest first."""
        account, orders = self._account(), []
        for side in Side:
            for order in storage.account_orders(self.market.chain, account, side):
                order_id = OrderId(order["market_order_id"])
                size = self.market.lots(Lots(order["size"]))
                price = self.market.ticks(Ticks(order_id & HI_PRICE))
                orders.append(OpenOrder(order_id, side, size, price, self.address, NO_CUSTODIAN))
        return sorted(orders, key=lambda order: order.id)

    # Orders.

    def limit_order(
        self,
        side: Side,
        size: Nominal | Lots,
        price: Nominal | Ticks,
        *,
        restriction: Restriction = Restriction.NO_RESTRICTION,
        self_match: SelfMatch = SelfMatch.ABORT,
        **terms: Unpack[Terms],
    ) -> Order:
        """Fill what crosses the spread, and post the rest."""
        lots, ticks = self.market.lots(size), self.market.ticks(price)
        rules = _choice(Restriction, restriction), _choice(SelfMatch, self_match)
        request = Request("limit", lots * self.market.lot_size, MAX_POSSIBLE, ticks, *rules)
        arguments = lots, ticks, *rules
        return self._place("place_limit_order_user_entry", side, arguments, request, terms)

    def market_order(
        self,
        side: Side,
        size: Nominal | Lots,
        *,
        self_match: SelfMatch = SelfMatch.ABORT,
        **terms: Unpack[Terms],
    ) -> Order:
        """Fill at any price."""
        lots, self_match = self.market.lots(size), _choice(SelfMatch, self_match)
        request = Request("market", lots * self.market.lot_size, self_match=self_match)
        arguments = lots, self_match
        return self._place("place_market_order_user_entry", side, arguments, request, terms)

    def passive_order(
        self,
        side: Side,
        size: Nominal | Lots,
        *,
        advance: Nominal | Ticks | None = None,
        percent: int | None = None,
        **terms: Unpack[Terms],
    ) -> Order:
        """Post at this side's best price, bettered by `advance` or by `percent` of the spread.

        It never crosses. If a side that the price depends on is empty, nothing is posted.
        """
        if advance is not None and percent is not None:
            raise InputError("give advance or percent, not both.")
        if percent is not None and type(percent) is not int:
            raise InputError(f"percent is a whole number from 0 to 100, not {percent!r:.80}.")
        style = (PERCENT, percent or 0) if advance is None else (TICKS, self.market.ticks(advance))
        arguments = self.market.lots(size), *style
        function = "place_limit_order_passive_advance_user_entry"
        return self._place(function, side, arguments, None, terms)

    def swap(
        self,
        side: Side,
        *,
        max_base: Nominal | Subunits = _ALL,
        max_quote: Nominal | Subunits = _ALL,
        min_base: Nominal | Subunits = _NONE,
        min_quote: Nominal | Subunits = _NONE,
        limit_price: Nominal | Ticks | None = None,
        **terms: Unpack[Terms],
    ) -> Order:
        """Trade from the wallet, with no market account. With no maximum, it offers it all."""
        market = self.market
        base = market.base.subunits(min_base), market.base.subunits(max_base)
        quote = market.quote.subunits(min_quote), market.quote.subunits(max_quote)
        any_price = Ticks(HI_PRICE if side is BUY else 0)
        limit = any_price if limit_price is None else market.ticks(limit_price)
        arguments, request = (*base, *quote, limit), Request("swap", base[1], quote[1], limit)
        return self._place("swap_between_coinstores_entry", side, arguments, request, terms)

    def cancel(self, order: Order | OpenOrder | int, **terms: Unpack[Terms]) -> Receipt:
        return self._send("market::cancel_order_user", *_resting(order), **terms)

    def cancel_all(self, side: Side, **terms: Unpack[Terms]) -> Receipt:
        return self._send("market::cancel_all_orders_user", _choice(Side, side).value, **terms)

    def resize(
        self, order: Order | OpenOrder | int, size: Nominal | Lots, **terms: Unpack[Terms]
    ) -> Receipt:
        """The order keeps its ID. If it grows, it goes to the back of its price level."""
        lots = self.market.lots(size)
        return self._send("market::change_order_size_user", *_resting(order), lots, **terms)

    def _account(self) -> storage.Fields:
        account = storage.market_account(self.market.chain, self.address, self.market.id)
        if account is None:
            raise InputError(
                f"{self.address} has no account on market {self.market.id}: call register()."
            )
        return account

    def _traded(self, asset: Asset) -> str:
        if asset not in (self.market.base, self.market.quote):
            raise InputError(f"expected market.base or market.quote, not {asset!r:.80}.")
        return asset.type

    def _paired(self, function: str) -> str:
        return f"{function}<{self.market.base.type}, {self.market.quote.type}>"

    def _send(self, function: str, *arguments: object, **terms: Unpack[Terms]) -> Receipt:
        chain = self.market.chain
        send = chain.submit if self._commit else chain.simulate
        return send(
            self.address, f"econia::{function}", self.market.id, *arguments, **terms
        ).check()

    def _funds(self, side: Side, request: Request) -> int:
        """What the trader can spend, of the asset that this side gives."""
        market = self.market
        name, asset = ("quote", market.quote) if side is BUY else ("base", market.base)
        if request.kind == "swap":
            return market.chain.balance(self.address, asset.type)
        account = storage.market_account(market.chain, self.address, market.id)
        return int(account[f"{name}_available"]) if account else 0

    def _place(
        self,
        name: str,
        side: Side,
        arguments: tuple[object, ...],
        request: Request | None,
        terms: Terms,
    ) -> Order:
        market, function = self.market, self._paired(f"market::{name}")
        arguments = market.integrator, _choice(Side, side).value, *arguments
        if request is None or not is_4_0(market.chain):
            return read_order(market, side, self._send(function, *arguments, **terms))
        # The reason depends on the book that the order leaves, so a simulation runs and is undone.
        funds, trader = self._funds(side, request), Trader(market, self.address)
        with contextlib.nullcontext() if self._commit else market.chain.snapshot():
            order = read_order(market, side, trader._send(function, *arguments, **terms))
            reason = reasons.cancel_reason(market, self.address, request, funds, order)
        return attrs.evolve(order, cancel_reason=reason)
