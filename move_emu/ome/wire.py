"""Orders, books and matched pairs as JSON."""

import re
from typing import Any

from move_emu.errors import InputError
from move_emu.ome.book import Book, Fill
from move_emu.ome.order import Order, Side

Json = dict[str, Any]

_DECIMAL = re.compile(r"0*([0-9]{1,78})")
_SIGNATURE = re.compile(r"(?:0[xX])?([0-9a-fA-F]{130})")


def field(body: object, name: str) -> Any:
    if not isinstance(body, dict):
        raise InputError("Expected a JSON object.")
    if name not in body:
        raise InputError(f'"{name}" is missing.')
    return body[name]


def number(body: object, name: str) -> int:
    """A field that holds a natural number, as a decimal string or a JSON integer."""
    value = field(body, name)
    if type(value) is int and value >= 0:
        return value
    if isinstance(value, str) and (found := _DECIMAL.fullmatch(value)):
        return int(found[1])
    raise InputError(f'"{name}" must be a whole number of up to 78 decimal digits, such as "100".')


def _side(body: Json) -> Side:
    try:
        return Side(field(body, "side").capitalize())
    except (AttributeError, ValueError):
        raise InputError('"side" must be "Bid" or "Ask".') from None


def _signature(body: Json) -> bytes:
    signatures = set()
    for name in [name for name in ("signedData", "signed_data") if name in body] or ["signedData"]:
        value = field(body, name)
        if not (isinstance(value, str) and (found := _SIGNATURE.fullmatch(value))):
            raise InputError(f'"{name}" must be 65 bytes: 0x and 130 hex digits.')
        signatures.add(bytes.fromhex(found[1]))
    if len(signatures) > 1:
        raise InputError('"signedData" and "signed_data" differ. Give only one.')
    return signatures.pop()


def parse_order(body: Any) -> Order:
    """A new order. Other fields, `id` and `amount_left` among them, are ignored."""
    return Order(
        field(body, "user"),
        field(body, "target_tracer"),
        _side(body),
        number(body, "price"),
        number(body, "amount"),
        number(body, "expiration"),
        number(body, "created"),
        _signature(body),
    )


def parse_saved_order(body: Any) -> Order:
    """The inverse of `order_json`."""
    order = parse_order(body)
    if field(body, "id") != order.id:
        raise InputError('"id" is not the hash of the order\'s terms.')
    order.amount_left = number(body, "amount_left")
    if order.amount_left > order.amount:
        raise InputError('"amount_left" is more than "amount".')
    return order


def order_json(order: Order) -> Json:
    return {
        "id": order.id,
        "user": order.user,
        "target_tracer": order.target_tracer,
        "side": order.side.value,
        "price": str(order.price),
        "amount": str(order.amount),
        "amount_left": str(order.amount_left),
        "expiration": str(order.expiration),
        "created": str(order.created),
        "signed_data": "0x" + order.signed_data.hex(),
    }


def _levels_json(levels: dict[int, list[Order]]) -> Json:
    return {str(price): [order_json(order) for order in level] for price, level in levels.items()}


def book_json(book: Book) -> Json:
    return {
        "market": book.market,
        "bids": _levels_json(book.bids),
        "asks": _levels_json(book.asks),
        "ltp": str(book.ltp),
        "depth": list(book.depth),
        "crossed": book.crossed,
        "spread": str(book.spread),
    }


def pair_json(fill: Fill) -> Json:
    """What the executioner is sent for `fill`.

    Tracer's engine sends the incoming order as "maker" and the resting one as "taker", against
    the usual sense of the words. Executioners are written for that, so it is kept.
    """
    return {
        "maker": order_json(fill.taker) | {"amount_left": str(fill.taker_left)},
        "taker": order_json(fill.maker) | {"amount_left": str(fill.maker_left)},
    }
