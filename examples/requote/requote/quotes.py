"""`requote::quotes`: moves a resting order to a new price, or leaves it as it was."""

from typing import TypeVar

from move_emu.modules.econia import market
from move_emu.modules.econia.market.structs import ABORT, POST_OR_ABORT
from move_emu.modules.framework.signer import address_of
from move_emu.port import (
    KEY,
    U64,
    U128,
    Address,
    Module,
    Phantom,
    Signer,
    Struct,
    borrow_global,
    exists,
    move_to,
    named_address,
)

module = Module("requote", "quotes")

B = TypeVar("B", bound=Phantom)
Q = TypeVar("Q", bound=Phantom)

INTEGRATOR = named_address("requote")

E_SAME_PRICE = 1
E_NO_QUOTE = 2


@module.struct(KEY)
class LastQuote(Struct):
    order_id: U128


@module.entry
def replace(
    base: type[B],
    quote: type[Q],
    trader: Signer,
    market_id: U64,
    side: bool,
    order_id: U128,
    size: U64,
    price: U64,
) -> None:
    """If the new order would cross the spread, the abort also undoes the cancellation."""
    assert price != market.get_market_order_id_price(order_id), E_SAME_PRICE
    market.cancel_order_user(trader, market_id, side, order_id)
    new_id, _, _, _ = market.place_limit_order_user(
        base, quote, trader, market_id, INTEGRATOR, side, size, price, POST_OR_ABORT, ABORT
    )
    if exists(LastQuote, address_of(trader)):
        borrow_global(LastQuote, address_of(trader)).order_id = new_id
    else:
        move_to(trader, LastQuote(new_id))


@module.view
def last_order_id(trader: Address) -> U128:
    assert exists(LastQuote, trader), E_NO_QUOTE
    return borrow_global(LastQuote, trader).order_id
