"""What each kind of swap brings to the book. A maximum of MAX_POSSIBLE means all there is."""

from move_emu.port import U64, Address, Signer

from ...framework import coin
from ...framework.coin import Coin
from ...framework.option import Option
from .. import registry
from ..common import HI_64, B, Q
from ..registry import UnderwriterCapability
from ..tablist import Tablist
from .matching import range_check_trade
from .orders import Bounds
from .structs import (
    BUY,
    E_INVALID_MARKET_ID,
    E_INVALID_UNDERWRITER,
    MAX_POSSIBLE,
    NO_UNDERWRITER,
    OrderBook,
    check_assets,
    module,
)


@module.inline
def fund_from_coinstores(
    base_type: type[B],
    quote_type: type[Q],
    user: Signer,
    owner: Address,
    direction: bool,
    bounds: Bounds,
) -> tuple[Bounds, Option[Coin[B]], Coin[Q]]:
    if not coin.is_account_registered(base_type, owner):
        coin.register(base_type, user)
    if not coin.is_account_registered(quote_type, owner):
        coin.register(quote_type, user)
    base, quote = coin.balance(base_type, owner), coin.balance(quote_type, owner)
    min_base, max_base, min_quote, max_quote = bounds
    if max_base == MAX_POSSIBLE:
        max_base = HI_64 - base if direction == BUY else base
    if max_quote == MAX_POSSIBLE:
        max_quote = quote if direction == BUY else HI_64 - quote
    bounds = min_base, max_base, min_quote, max_quote
    range_check_trade(direction, *bounds, base, base, quote, quote)
    if direction == BUY:
        no_base = Option[Coin[B]].some(coin.zero(base_type))
        return bounds, no_base, coin.withdraw(quote_type, user, max_quote)
    offered = Option[Coin[B]].some(coin.withdraw(base_type, user, max_base))
    return bounds, offered, coin.zero(quote_type)


@module.inline
def fund_from_coins(
    quote_type: type[Q], direction: bool, bounds: Bounds, base_coins: Coin[B], quote_coins: Coin[Q]
) -> tuple[Bounds, Option[Coin[B]], Coin[Q]]:
    """All of the outgoing coins are offered, whatever maximum was given for them."""
    base, quote = coin.value(base_coins), coin.value(quote_coins)
    optional_base = Option[Coin[B]].some(base_coins)
    min_base, max_base, min_quote, max_quote = bounds
    if direction == BUY:
        bounds = min_base, HI_64 - base if max_base == MAX_POSSIBLE else max_base, min_quote, quote
        offered = coin.extract(quote_coins, quote)
    else:
        bounds = (
            min_base,
            base,
            min_quote,
            HI_64 - quote if max_quote == MAX_POSSIBLE else max_quote,
        )
        offered = coin.zero(quote_type)
    range_check_trade(direction, *bounds, base, base, quote, quote)
    return bounds, optional_base, offered


@module.inline
def fund_generic(
    quote_type: type[Q],
    direction: bool,
    bounds: Bounds,
    quote_coins: Coin[Q],
    underwriter: UnderwriterCapability,
) -> tuple[Bounds, U64, Coin[Q]]:
    """The underwriter vouches for the base that is sold. Also returns the underwriter's ID."""
    underwriter_id, quote = registry.get_underwriter_id(underwriter), coin.value(quote_coins)
    min_base, max_base, min_quote, max_quote = bounds
    if direction == BUY:
        base, max_quote, offered = 0, quote, coin.extract(quote_coins, quote)
    else:
        if max_quote == MAX_POSSIBLE:
            max_quote = HI_64 - quote
        base, offered = max_base, coin.zero(quote_type)
    bounds = min_base, max_base, min_quote, max_quote
    range_check_trade(direction, *bounds, base, base, quote, quote)
    return bounds, underwriter_id, offered


@module.inline
def book_for_swap(
    base_type: type[B],
    quote_type: type[Q],
    books: Tablist[U64, OrderBook],
    market_id: U64,
    underwriter_id: U64,
) -> OrderBook:
    assert books.contains(market_id), E_INVALID_MARKET_ID
    book = books.borrow_mut(market_id)
    if underwriter_id != NO_UNDERWRITER:
        assert underwriter_id == book.underwriter_id, E_INVALID_UNDERWRITER
    check_assets(base_type, quote_type, book)
    return book
