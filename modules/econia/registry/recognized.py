"""Recognized markets: for each trading pair, the one that Econia points traders to."""

from collections.abc import Sequence

from move_emu.port import U64, Signer, assign, borrow_global, copy

from ...framework import event, string
from ...framework.option import Option
from ...framework.signer import address_of
from ...framework.type_info import TypeInfo, type_of
from ..common import ECONIA, B, Q
from .structs import (
    E_NO_RECOGNIZED_MARKET,
    E_NOT_ECONIA,
    E_WRONG_RECOGNIZED_MARKET,
    GenericAsset,
    MarketInfo,
    RecognizedMarketEvent,
    RecognizedMarketInfo,
    RecognizedMarkets,
    Registry,
    TradingPair,
    module,
)

Terms = tuple[U64, U64, U64, U64, U64]
"""Market ID, lot size, tick size, minimum size and underwriter."""


@module.inline
def pair_of(info: MarketInfo) -> TradingPair:
    return TradingPair(copy(info.base_type), copy(info.base_name_generic), copy(info.quote_type))


@module.entry
def set_recognized_market(account: Signer, market_id: U64) -> None:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    info = borrow_global(Registry, ECONIA).market_id_to_info.borrow(market_id)
    pair = pair_of(info)
    terms = RecognizedMarketInfo(
        market_id, info.lot_size, info.tick_size, info.min_size, info.underwriter_id
    )
    recognized = borrow_global(RecognizedMarkets, ECONIA)
    if recognized.map.contains(copy(pair)):
        assign(recognized.map.borrow_mut(copy(pair)), terms)
    else:
        recognized.map.add(copy(pair), terms)
    change = RecognizedMarketEvent(pair, Option[RecognizedMarketInfo].some(terms))
    event.emit_event(recognized.recognized_market_events, change)


@module.entry
def remove_recognized_market(account: Signer, market_id: U64) -> None:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    pair = pair_of(borrow_global(Registry, ECONIA).market_id_to_info.borrow(market_id))
    recognized = borrow_global(RecognizedMarkets, ECONIA)
    assert recognized.map.contains(copy(pair)), E_NO_RECOGNIZED_MARKET
    assert recognized.map.borrow(copy(pair)).market_id == market_id, E_WRONG_RECOGNIZED_MARKET
    recognized.map.remove(copy(pair))
    change = RecognizedMarketEvent(pair, Option[RecognizedMarketInfo].none())
    event.emit_event(recognized.recognized_market_events, change)


@module.entry
def set_recognized_markets(account: Signer, market_ids: Sequence[U64]) -> None:
    for market_id in market_ids:
        set_recognized_market(account, market_id)


@module.entry
def remove_recognized_markets(account: Signer, market_ids: Sequence[U64]) -> None:
    for market_id in market_ids:
        remove_recognized_market(account, market_id)


@module.private
def has_recognized_market(pair: TradingPair) -> bool:
    return borrow_global(RecognizedMarkets, ECONIA).map.contains(pair)


@module.public
def has_recognized_market_base_coin(base: TypeInfo, quote: TypeInfo) -> bool:
    return has_recognized_market(TradingPair(base, string.utf8(b""), quote))


@module.public
def has_recognized_market_base_generic(base_name_generic: str, quote: TypeInfo) -> bool:
    return has_recognized_market(TradingPair(type_of(GenericAsset), base_name_generic, quote))


@module.view
def has_recognized_market_base_coin_by_type(base_type: type[B], quote_type: type[Q]) -> bool:
    return has_recognized_market_base_coin(type_of(base_type), type_of(quote_type))


@module.view
def has_recognized_market_base_generic_by_type(quote_type: type[Q], base_name_generic: str) -> bool:
    return has_recognized_market_base_generic(base_name_generic, type_of(quote_type))


@module.private
def get_recognized_market_info(pair: TradingPair) -> Terms:
    recognized = borrow_global(RecognizedMarkets, ECONIA).map
    assert recognized.contains(copy(pair)), E_NO_RECOGNIZED_MARKET
    info = recognized.borrow(pair)
    return info.market_id, info.lot_size, info.tick_size, info.min_size, info.underwriter_id


@module.public
def get_recognized_market_info_base_coin(base: TypeInfo, quote: TypeInfo) -> Terms:
    return get_recognized_market_info(TradingPair(base, string.utf8(b""), quote))


@module.public
def get_recognized_market_info_base_generic(base_name_generic: str, quote: TypeInfo) -> Terms:
    return get_recognized_market_info(TradingPair(type_of(GenericAsset), base_name_generic, quote))


@module.public
def get_recognized_market_info_base_coin_by_type(base_type: type[B], quote_type: type[Q]) -> Terms:
    return get_recognized_market_info_base_coin(type_of(base_type), type_of(quote_type))


@module.public
def get_recognized_market_info_base_generic_by_type(
    quote_type: type[Q], base_name_generic: str
) -> Terms:
    return get_recognized_market_info_base_generic(base_name_generic, type_of(quote_type))
