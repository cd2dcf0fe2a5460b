"""Swaps in release 4.0. The taker is anonymous, so it can never meet its own order."""

from move_emu.port import U64, Address, Signer

from ....framework import coin
from ....framework.coin import Coin
from ....framework.option import Option
from ....framework.signer import address_of
from ...common import B, Q
from ...registry import GenericAsset, UnderwriterCapability
from ..structs import ABORT, NO_CUSTODIAN, NO_TAKER_ADDRESS, NO_UNDERWRITER, order_books, v4_0
from ..swap_funding import book_for_swap, fund_from_coins, fund_from_coinstores, fund_generic
from .matching import match


@v4_0.private
def swap(
    base_type: type[B],
    quote_type: type[Q],
    market_id: U64,
    underwriter_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    base_coins: Option[Coin[B]],
    quote_coins: Coin[Q],
) -> tuple[Option[Coin[B]], Coin[Q], U64, U64, U64]:
    book = book_for_swap(base_type, quote_type, order_books(), market_id, underwriter_id)
    terms = integrator, direction, min_base, max_base, min_quote, max_quote, limit_price
    return match(
        market_id, book, NO_TAKER_ADDRESS, NO_CUSTODIAN, *terms, ABORT, base_coins, quote_coins
    )[:5]


@v4_0.public
def swap_between_coinstores(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
) -> tuple[U64, U64, U64]:
    owner, bounds = address_of(user), (min_base, max_base, min_quote, max_quote)
    bounds, base_coins, quote_coins = fund_from_coinstores(
        base_type, quote_type, user, owner, direction, bounds
    )
    order = market_id, NO_UNDERWRITER, integrator, direction, *bounds, limit_price
    base_coins, quote_coins, base, quote, fees = swap(
        base_type, quote_type, *order, base_coins, quote_coins
    )
    coin.deposit(owner, base_coins.destroy_some())
    coin.deposit(owner, quote_coins)
    return base, quote, fees


@v4_0.public
def swap_coins(
    base_type: type[B],
    quote_type: type[Q],
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    base_coins: Coin[B],
    quote_coins: Coin[Q],
) -> tuple[Coin[B], Coin[Q], U64, U64, U64]:
    bounds = min_base, max_base, min_quote, max_quote
    bounds, optional_base, offered = fund_from_coins(
        quote_type, direction, bounds, base_coins, quote_coins
    )
    order = market_id, NO_UNDERWRITER, integrator, direction, *bounds, limit_price
    optional_base, returned, base, quote, fees = swap(
        base_type, quote_type, *order, optional_base, offered
    )
    coin.merge(quote_coins, returned)
    return optional_base.destroy_some(), quote_coins, base, quote, fees


@v4_0.public
def swap_generic(
    quote_type: type[Q],
    market_id: U64,
    integrator: Address,
    direction: bool,
    min_base: U64,
    max_base: U64,
    min_quote: U64,
    max_quote: U64,
    limit_price: U64,
    quote_coins: Coin[Q],
    underwriter: UnderwriterCapability,
) -> tuple[Coin[Q], U64, U64, U64]:
    bounds = min_base, max_base, min_quote, max_quote
    bounds, underwriter_id, offered = fund_generic(
        quote_type, direction, bounds, quote_coins, underwriter
    )
    order = market_id, underwriter_id, integrator, direction, *bounds, limit_price
    no_base = Option[Coin[GenericAsset]].none()
    no_base, returned, base, quote, fees = swap(GenericAsset, quote_type, *order, no_base, offered)
    no_base.destroy_none()
    coin.merge(quote_coins, returned)
    return quote_coins, base, quote, fees
