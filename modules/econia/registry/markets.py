"""Registering markets. Anyone may, once for each set of parameters."""

from move_emu.port import U64, Signer, borrow_global, copy, differ, equal, move_to

from ...framework import account, coin, event, string
from ...framework.coin import Coin
from ...framework.table import Table
from ...framework.type_info import TypeInfo, type_of
from .. import incentives
from ..common import ECONIA, B, Q, U
from ..tablist import Tablist
from .structs import (
    E_BASE_NOT_COIN,
    E_BASE_QUOTE_SAME,
    E_GENERIC_TOO_FEW_CHARACTERS,
    E_GENERIC_TOO_MANY_CHARACTERS,
    E_INVALID_BASE,
    E_INVALID_MARKET_ID,
    E_INVALID_QUOTE,
    E_LOT_SIZE_0,
    E_MARKET_REGISTERED,
    E_MIN_SIZE_0,
    E_QUOTE_NOT_COIN,
    E_TICK_SIZE_0,
    MAX_CHARACTERS_GENERIC,
    MIN_CHARACTERS_GENERIC,
    NO_UNDERWRITER,
    GenericAsset,
    MarketInfo,
    MarketRegistrationEvent,
    RecognizedMarketEvent,
    RecognizedMarketInfo,
    RecognizedMarkets,
    Registry,
    TradingPair,
    UnderwriterCapability,
    module,
)


@module.private
def init_module(econia: Signer) -> None:
    by_id, by_info = Tablist[U64, MarketInfo].new(), Table[MarketInfo, U64].new()
    registrations = account.new_event_handle(MarketRegistrationEvent, econia)
    move_to(econia, Registry(by_id, by_info, 0, 0, registrations))
    by_pair = Tablist[TradingPair, RecognizedMarketInfo].new()
    recognitions = account.new_event_handle(RecognizedMarketEvent, econia)
    move_to(econia, RecognizedMarkets(by_pair, recognitions))


@module.inline
def registered_market(market_id: U64) -> MarketInfo:
    markets = borrow_global(Registry, ECONIA).market_id_to_info
    assert markets.contains(market_id), E_INVALID_MARKET_ID
    return markets.borrow(market_id)


@module.friend
def get_market_info_for_market_account(
    market_id: U64, base: TypeInfo, quote: TypeInfo
) -> tuple[str, U64, U64, U64, U64]:
    """The generic name, lot size, tick size, minimum size and underwriter."""
    info = registered_market(market_id)
    assert equal(base, copy(info.base_type)), E_INVALID_BASE
    assert equal(quote, copy(info.quote_type)), E_INVALID_QUOTE
    name = copy(info.base_name_generic)
    return name, info.lot_size, info.tick_size, info.min_size, info.underwriter_id


@module.friend
def register_market_base_coin_internal(
    base_type: type[B],
    quote_type: type[Q],
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
    utility_coins: Coin[U],
) -> U64:
    assert coin.is_coin_initialized(base_type), E_BASE_NOT_COIN
    base, name = type_of(base_type), string.utf8(b"")
    return register_market_internal(
        quote_type, base, name, lot_size, tick_size, min_size, NO_UNDERWRITER, utility_coins
    )


@module.friend
def register_market_base_generic_internal(
    quote_type: type[Q],
    name: str,
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
    underwriter: UnderwriterCapability,
    utility_coins: Coin[U],
) -> U64:
    length = string.length(name)
    assert length >= MIN_CHARACTERS_GENERIC, E_GENERIC_TOO_FEW_CHARACTERS
    assert length <= MAX_CHARACTERS_GENERIC, E_GENERIC_TOO_MANY_CHARACTERS
    base, underwriter_id = type_of(GenericAsset), underwriter.underwriter_id
    return register_market_internal(
        quote_type, base, name, lot_size, tick_size, min_size, underwriter_id, utility_coins
    )


@module.private
def register_market_internal(
    quote_type: type[Q],
    base: TypeInfo,
    name: str,
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
    underwriter_id: U64,
    utility_coins: Coin[U],
) -> U64:
    assert lot_size > 0, E_LOT_SIZE_0
    assert tick_size > 0, E_TICK_SIZE_0
    assert min_size > 0, E_MIN_SIZE_0
    assert coin.is_coin_initialized(quote_type), E_QUOTE_NOT_COIN
    quote = type_of(quote_type)
    assert differ(copy(base), copy(quote)), E_BASE_QUOTE_SAME
    terms = lot_size, tick_size, min_size, underwriter_id
    info = MarketInfo(copy(base), copy(name), copy(quote), *terms)
    registry = borrow_global(Registry, ECONIA)
    assert not registry.market_info_to_id.contains(copy(info)), E_MARKET_REGISTERED
    market_id = registry.market_id_to_info.length() + 1
    registry.market_info_to_id.add(copy(info), market_id)
    registry.market_id_to_info.add(market_id, info)
    registered = MarketRegistrationEvent(market_id, base, name, quote, *terms)
    event.emit_event(registry.market_registration_events, registered)
    incentives.deposit_market_registration_utility_coins(utility_coins)
    return market_id
