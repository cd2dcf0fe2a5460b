"""A user's own record of open orders, which `market` keeps in step with the book."""

from move_emu.port import U64, U128, Address, assign, borrow_global, copy, exists, read, u128

from ...framework import coin
from ...framework.coin import C, Coin
from .. import critbit
from .. import order_id as order_ids
from ..capability import EconiaCapability
from ..common import ASK, HI_64, B, E, Q
from .accounts import market_account_info
from .structs import (
    E_BASE_PARCELS_0,
    E_NO_MARKET_ACCOUNT,
    E_NO_MARKET_ACCOUNTS,
    E_NOT_ENOUGH_COLLATERAL,
    E_OVERFLOW_BASE,
    E_OVERFLOW_QUOTE,
    E_PRICE_0,
    IN,
    OUT,
    MarketAccountInfo,
    MarketAccounts,
    collateral,
    market_account,
    module,
)


@module.private
def range_check_order_fills(scale_factor: U64, base_parcels: U64, price: U64) -> tuple[U64, U64]:
    """The base and quote coins that would change hands if the whole order filled."""
    assert price > 0, E_PRICE_0
    assert base_parcels > 0, E_BASE_PARCELS_0
    base, quote = u128(scale_factor * base_parcels), u128(price * base_parcels)
    assert base <= HI_64, E_OVERFLOW_BASE
    assert quote <= HI_64, E_OVERFLOW_QUOTE
    return base, quote


@module.public
def add_order_internal(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    custodian_id: U64,
    side: bool,
    order_id: U128,
    base_parcels: U64,
    price: U64,
    _: EconiaCapability,
) -> None:
    assert exists(MarketAccounts, user), E_NO_MARKET_ACCOUNTS
    info = market_account_info(base, quote, exponent, custodian_id)
    accounts = borrow_global(MarketAccounts, user).map
    assert accounts.contains(copy(info)), E_NO_MARKET_ACCOUNT
    account = accounts.borrow_mut(info)
    base_needed, quote_needed = range_check_order_fills(account.scale_factor, base_parcels, price)
    if side == ASK:
        assert base_needed <= account.base_coins_available, E_NOT_ENOUGH_COLLATERAL
        account.base_coins_available -= base_needed
    else:
        assert quote_needed <= account.quote_coins_available, E_NOT_ENOUGH_COLLATERAL
        account.quote_coins_available -= quote_needed
    critbit.insert(account.asks if side == ASK else account.bids, order_id, base_parcels)


@module.public
def remove_order_internal(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    custodian_id: U64,
    side: bool,
    order_id: U128,
    _: EconiaCapability,
) -> None:
    account = market_account(user, market_account_info(base, quote, exponent, custodian_id))
    if side == ASK:
        account.base_coins_available += critbit.pop(account.asks, order_id) * account.scale_factor
    else:
        price = order_ids.price(order_id)
        account.quote_coins_available += critbit.pop(account.bids, order_id) * price


@module.public
def fill_order_internal(
    base: type[B],
    quote: type[Q],
    exponent: type[E],
    user: Address,
    custodian_id: U64,
    side: bool,
    order_id: U128,
    complete_fill: bool,
    base_parcels_filled: U64,
    base_coins: Coin[B],
    quote_coins: Coin[Q],
    base_to_route: U64,
    quote_to_route: U64,
    _: EconiaCapability,
) -> None:
    """Settle a maker's side of a trade against the coins that the taker has in hand."""
    info = market_account_info(base, quote, exponent, custodian_id)
    fill = side, order_id, complete_fill, base_parcels_filled, base_to_route, quote_to_route
    fill_order_update_market_account(user, info, *fill)
    base_way, quote_way = (OUT, IN) if side == ASK else (IN, OUT)
    fill_order_route_collateral_single(base, user, copy(info), base_coins, base_to_route, base_way)
    fill_order_route_collateral_single(quote, user, info, quote_coins, quote_to_route, quote_way)


@module.private
def fill_order_update_market_account(
    user: Address,
    info: MarketAccountInfo,
    side: bool,
    order_id: U128,
    complete_fill: bool,
    base_parcels_filled: U64,
    base_to_route: U64,
    quote_to_route: U64,
) -> None:
    account = market_account(user, info)
    orders = account.asks if side == ASK else account.bids
    if complete_fill:
        critbit.pop(orders, order_id)
    else:
        unfilled = critbit.borrow_mut(orders, order_id)
        assign(unfilled, read(unfilled) - base_parcels_filled)
    # What goes out stopped being available when the order was placed.
    if side == ASK:
        account.quote_coins_total += quote_to_route
        account.quote_coins_available += quote_to_route
        account.base_coins_total -= base_to_route
    else:
        account.base_coins_total += base_to_route
        account.base_coins_available += base_to_route
        account.quote_coins_total -= quote_to_route


@module.private
def fill_order_route_collateral_single(
    coin_type: type[C],
    user: Address,
    info: MarketAccountInfo,
    external: Coin[C],
    amount: U64,
    direction: bool,
) -> None:
    held = collateral(coin_type, user, info)
    source, target = (external, held) if direction == IN else (held, external)
    coin.merge(target, coin.extract(source, amount))
