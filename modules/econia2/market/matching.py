"""The matching engine: a market order walks one side of the book, from its best order on."""

from move_emu.port import U64, U128, Address, copy, unpack

from ...framework import coin
from ...framework.coin import Coin
from .. import critbit
from .. import order_id as order_ids
from .. import user as users
from ..capability import EconiaCapability
from ..common import ASK, BID, B, E, Q
from ..critbit import LEFT, RIGHT
from .registration import get_econia_capability
from .structs import BUY, MAX_BID_DEFAULT, MIN_ASK_DEFAULT, Order, OrderBook, module, order_book


@module.private
def fill_market_order(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    host: Address,
    custodian_id: U64,
    style: bool,
    max_base_parcels: U64,
    max_quote_units: U64,
) -> None:
    """Draws the most that the order might spend, and returns the change. A sale has no limit on
    its quote coins."""
    if max_base_parcels == 0 or (style == BUY and max_quote_units == 0):
        return
    book, permit = order_book(base, quote, exponent, host), get_econia_capability()
    info = users.market_account_info(base, quote, exponent, custodian_id)
    if style == BUY:
        side, base_coins = ASK, coin.zero(base)
        quote_coins = users.withdraw_collateral_internal(
            quote, user, copy(info), max_quote_units, permit
        )
    else:
        side, most = BID, max_base_parcels * book.scale_factor
        base_coins = users.withdraw_collateral_internal(base, user, copy(info), most, permit)
        quote_coins = coin.zero(quote)
    if critbit.length(book.asks if side == ASK else book.bids) != 0:
        fill_market_order_traverse_loop(
            base, quote, exponent, book, side, max_base_parcels, base_coins, quote_coins, permit
        )
    users.deposit_collateral(base, user, copy(info), base_coins)
    users.deposit_collateral(quote, user, info, quote_coins)


@module.private
def fill_market_order_traverse_loop(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    book: OrderBook[B, Q, E],
    side: bool,
    wanted: U64,
    base_coins: Coin[B],
    quote_coins: Coin[Q],
    permit: EconiaCapability,
) -> None:
    """Fill up to `wanted` parcels, then record the best order left, changed or not."""
    orders, direction = (book.asks, RIGHT) if side == ASK else (book.bids, LEFT)
    count = critbit.length(orders)
    best, order, parent, index = critbit.traverse_init_mut(orders, direction)
    while wanted:
        wanted, complete_fill = fill_market_order_process_loop_order(
            base, quote, exponent, book, side, wanted, best, order, base_coins, quote_coins, permit
        )
        if not complete_fill:
            break
        if count == 1:
            unpack(critbit.pop(orders, best))
            best = MIN_ASK_DEFAULT if side == ASK else MAX_BID_DEFAULT
            break
        best, order, parent, index, spent = critbit.traverse_pop_mut(
            orders, best, parent, index, count, direction
        )
        unpack(spent)
        count -= 1
    if side == ASK:
        book.min_ask = best
    else:
        book.max_bid = best


@module.private
def fill_market_order_process_loop_order(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    book: OrderBook[B, Q, E],
    side: bool,
    wanted: U64,
    order_id: U128,
    order: Order,
    base_coins: Coin[B],
    quote_coins: Coin[Q],
    permit: EconiaCapability,
) -> tuple[U64, bool]:
    """Trade with one order. Returns the parcels still wanted, and whether the order is used up."""
    price = order_ids.price(order_id)
    parcels = min(wanted, order.base_parcels)
    if side == ASK:
        parcels = min(parcels, coin.value(quote_coins) // price)
    if parcels == 0:
        return 0, False
    complete_fill = parcels == order.base_parcels
    fill = order.user, order.custodian_id, side, order_id, complete_fill, parcels
    routed = base_coins, quote_coins, parcels * book.scale_factor, parcels * price
    users.fill_order_internal(base, quote, exponent, *fill, *routed, permit)
    if not complete_fill:
        order.base_parcels -= parcels
    return wanted - parcels, complete_fill
