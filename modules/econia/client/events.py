"""Reads the market events of both releases, ours or a node's JSON, into one vocabulary."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import Any

import attrs

from move_emu import Address, Event, InputError
from move_emu.move.types import ADDRESS, INTEGERS

from ..market.structs import CANCEL, CHANGE, EVICT, PLACE
from .amounts import Lots, Subunits, Ticks
from .choices import CancelReason, Side
from .order_ids import OrderId

AnyEvent = Event | Mapping[str, Any]


@attrs.frozen
class OpenOrder:
    """An order that rests on the book."""

    id: OrderId
    side: Side
    size: Lots
    price: Ticks
    user: Address
    custodian_id: int

    def __repr__(self) -> str:
        terms = f"{self.side.name} {self.size} lots at {self.price} ticks"
        return f"<OpenOrder {self.id.counter}: {terms}>"


@attrs.frozen
class Fill:
    """A trade against one resting order, at that order's price."""

    size: Lots
    price: Ticks
    maker_side: Side
    maker: Address
    maker_order_id: OrderId
    taker_order_id: OrderId | None = None
    """Release 4.0 does not say."""
    fee: Subunits | None = None
    """In the quote. Release 4.0 charges the trade as a whole, and not each fill."""

    def __repr__(self) -> str:
        maker = f"{self.maker_side.name} {self.maker_order_id.counter}"
        return f"<Fill: {self.size} lots at {self.price} ticks, from {maker}>"


@attrs.frozen
class Taken:
    """An order was placed, and none of it rests."""

    id: OrderId


@attrs.frozen
class Resized:
    id: OrderId
    size: Lots


@attrs.frozen
class Cancelled:
    id: OrderId
    reason: CancelReason | None
    """None for release 4.0's `CANCEL`, which may be manual or a self match."""


Change = OpenOrder | Taken | Fill | Resized | Cancelled


@attrs.frozen
class _Fields:
    """An event's data. A node writes large numbers and addresses as strings."""

    data: Mapping[str, Any]

    def get(self, name: str, convert: Callable[[Any], Any]) -> Any:
        if name not in self.data:
            raise InputError(f'it has no "{name}".')
        try:
            return convert(self.data[name])
        except ValueError as error:
            raise InputError(f'"{name}": {str(error).rstrip(".")}.') from None

    def number(self, name: str) -> int:
        return int(self.get(name, INTEGERS[128].coerce))

    def id(self, name: str) -> OrderId:
        return OrderId(self.number(name))

    def lots(self, name: str) -> Lots:
        return Lots(self.number(name))

    def terms(self, side: str, size: str, user: str) -> tuple[Side, Lots, Ticks, Address]:
        price = Ticks(self.number("price"))
        return self.get(side, Side), self.lots(size), price, self.get(user, ADDRESS.coerce)

    def open_order(self, order_id: str, size: str) -> OpenOrder:
        terms = self.terms("side", size, "user")
        return OpenOrder(self.id(order_id), *terms, self.number("custodian_id"))

    def fill(self, side: str, order_id: str) -> Fill:
        maker_side, size, price, maker = self.terms(side, "size", "maker")
        return Fill(size, price, maker_side, maker, self.id(order_id))


def _maker_event(fields: _Fields) -> Change:
    kind, order_id = fields.number("type"), fields.id("market_order_id")
    if kind == PLACE:
        return fields.open_order("market_order_id", "size")
    if kind == CHANGE:
        return Resized(order_id, fields.lots("size"))
    if kind in (CANCEL, EVICT):
        return Cancelled(order_id, CancelReason.EVICTION if kind == EVICT else None)
    raise InputError(f'"type" must be from 0 to 3, not {kind}.')


def _taken(fields: _Fields) -> Change:
    return Taken(fields.id("order_id"))


def _limit_order(fields: _Fields) -> Change:
    # `remaining_size` is above zero also for a remainder that was cancelled. The ID tells.
    if fields.id("order_id").posted:
        return fields.open_order("order_id", "remaining_size")
    return _taken(fields)


def _fill(fields: _Fields) -> Change:
    return attrs.evolve(
        fields.fill("maker_side", "maker_order_id"),
        taker_order_id=fields.id("taker_order_id"),
        fee=Subunits(fields.number("taker_quote_fees_paid")),
    )


_READERS: dict[str, Callable[[_Fields], Change]] = {
    "market::MakerEvent": _maker_event,
    "market::TakerEvent": lambda fields: fields.fill("side", "market_order_id"),
    "market::PlaceSwapOrderEvent": _taken,
    "user::PlaceMarketOrderEvent": _taken,
    "user::PlaceLimitOrderEvent": _limit_order,
    "user::FillEvent": _fill,
    "user::ChangeOrderSizeEvent": lambda f: Resized(f.id("order_id"), f.lots("new_size")),
    "user::CancelOrderEvent": lambda f: Cancelled(f.id("order_id"), f.get("reason", CancelReason)),
}


def _change(event: AnyEvent, econia: Address, market_id: int) -> Change | None:
    if not isinstance(event, Event | Mapping):
        raise InputError(f"expected an event, not {event!r:.80}.")
    kind = event.type if isinstance(event, Event) else event.get("type")
    if not isinstance(kind, str) or not (isinstance(event, Event) or "data" in event):
        raise InputError('an event needs a "type" and "data".')
    address, _, name = kind.partition("::")
    if name not in _READERS or Address.parse(address) != econia:
        return None
    data = event.data if isinstance(event, Event) else event["data"]
    try:
        if not isinstance(data, Mapping):
            raise InputError('"data" must be an object.')
        fields = _Fields(data)
        return _READERS[name](fields) if fields.number("market_id") == market_id else None
    except InputError as error:
        raise InputError(f"cannot read a {name}: {error}") from None


def changes(events: Iterable[AnyEvent], econia: Address, market_id: int) -> Iterator[Change]:
    """What the events say of one market. In release 4.3, most fills come twice."""
    return (change for event in events if (change := _change(event, econia, market_id)))
