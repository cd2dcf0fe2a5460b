"""What the client's calls return."""

import attrs

from move_emu import Receipt

from . import storage
from .amounts import Lots, Subunits
from .choices import BUY, CancelReason, Side
from .events import Cancelled, Change, Fill, OpenOrder, Taken, changes
from .listing import Listing
from .order_ids import OrderId


@attrs.frozen
class Order:
    """What became of an order in the transaction that placed it."""

    id: OrderId | None
    """None if the contract gave it none: release 4.0 does only to an order that posts."""
    side: Side
    fills: tuple[Fill, ...]
    posted: OpenOrder | None
    """The part of it that came to rest on the book."""
    cancel_reason: CancelReason | None
    """Why some of it neither filled nor posted."""
    displaced: tuple[OrderId, ...]
    """The resting orders that it evicted, or cancelled as self matches."""
    base_traded: Subunits
    quote_traded: Subunits
    """What a buyer paid or a seller received, the fee included."""
    fee: Subunits
    """Econia's taker fee, in the quote. For the network's fee, see the receipt."""
    receipt: Receipt = attrs.field(repr=False)

    @property
    def filled(self) -> Lots:
        filled = Lots(sum(fill.size for fill in self.fills))
        filled._worth = self.fills[0].size._worth if self.fills else None
        return filled

    def __repr__(self) -> str:
        fates = [f"{self.filled} lots filled"] if self.fills else []
        if self.posted:
            fates.append(f"{self.posted.size} lots posted at {self.posted.price} ticks")
        if self.cancel_reason is not None:
            fates.append(self.cancel_reason.name)
        name = "Order" if self.id is None else f"Order {self.id.counter}"
        return f"<{name}: {self.side.name}, {', '.join(fates) or 'not placed'}>"


@attrs.frozen
class Holding:
    total: Subunits
    available: Subunits
    """What no open order has claimed."""
    ceiling: Subunits
    """What the total would be if every order that buys this asset were filled."""


@attrs.frozen
class Balances:
    """Of a market account."""

    base: Holding
    quote: Holding


def ticks_traded(fills: tuple[Fill, ...]) -> int:
    return sum(fill.size * fill.price for fill in fills)


def taker_fee_divisor(market: Listing) -> int:
    parameters = storage.required(market.chain, "incentives::IncentiveParameters")
    return int(parameters["taker_fee_divisor"])


def _in_units(market: Listing, change: Change) -> Change:
    """With a size and a price that a market of other lots or ticks will refuse."""
    if not isinstance(change, OpenOrder | Fill):
        return change
    return attrs.evolve(change, size=market.lots(change.size), price=market.ticks(change.price))


def read_order(market: Listing, side: Side, receipt: Receipt) -> Order:
    """From the events of a transaction that placed one order."""
    found = changes(receipt.events, storage.econia_address(market.chain), market.id)
    seen = [_in_units(market, change) for change in found]
    placed = next((change for change in seen if isinstance(change, OpenOrder | Taken)), None)
    cancels = [change for change in seen if isinstance(change, Cancelled)]
    fills = tuple(dict.fromkeys(change for change in seen if isinstance(change, Fill)))
    base = sum(fill.size for fill in fills) * market.lot_size
    quote = ticks_traded(fills) * market.tick_size
    if any(fill.fee is None for fill in fills):
        fee = quote // taker_fee_divisor(market)
    else:
        fee = sum(fill.fee or 0 for fill in fills)
    return Order(
        id=placed.id if placed else None,
        side=side,
        fills=fills,
        posted=placed if isinstance(placed, OpenOrder) else None,
        cancel_reason=next((cancel.reason for cancel in cancels if not cancel.id.posted), None),
        displaced=tuple(cancel.id for cancel in cancels if cancel.id.posted),
        base_traded=market.base.subunits(Subunits(base)),
        quote_traded=market.quote.subunits(Subunits(quote + fee if side is BUY else quote - fee)),
        fee=market.quote.subunits(Subunits(fee)),
        receipt=receipt,
    )
