"""The registry's views that only release 4.3 has."""

from move_emu.port import COPY, DROP, U64, Address, Struct, borrow_global, copy

from ...framework import string, type_info
from ...framework.option import Option
from ...framework.type_info import TypeInfo, type_of
from ..common import ECONIA, B, Q
from ..releases import V4_3
from .markets import registered_market
from .recognized import (
    get_recognized_market_info,
    get_recognized_market_info_base_coin_by_type,
    get_recognized_market_info_base_generic_by_type,
    has_recognized_market,
)
from .structs import (
    NO_UNDERWRITER,
    GenericAsset,
    MarketInfo,
    RecognizedMarkets,
    Registry,
    TradingPair,
    module,
)

v4_3 = module.only(V4_3)


@v4_3.struct(COPY | DROP, immutable=True)
class AssetTypeView(Struct):
    package_address: Address
    module_name: str
    type_name: str


@v4_3.struct(COPY | DROP, immutable=True)
class MarketCounts(Struct):
    n_markets: U64
    n_recognized_markets: U64


@v4_3.struct(COPY | DROP, immutable=True)
class MarketInfoView(Struct):
    market_id: U64
    is_recognized: bool
    base_type: AssetTypeView
    base_name_generic: str
    quote_type: AssetTypeView
    lot_size: U64
    tick_size: U64
    min_size: U64
    underwriter_id: U64


@v4_3.view
@v4_3.private
def get_market_counts() -> MarketCounts:
    return MarketCounts(
        borrow_global(Registry, ECONIA).market_id_to_info.length(),
        borrow_global(RecognizedMarkets, ECONIA).map.length(),
    )


@v4_3.private
def get_market_id(info: MarketInfo) -> Option[U64]:
    ids = borrow_global(Registry, ECONIA).market_info_to_id
    return Option[U64].some(ids.borrow(info)) if ids.contains(copy(info)) else Option[U64].none()


@v4_3.view
@v4_3.private
def get_market_id_base_coin(
    base_type: type[B], quote_type: type[Q], lot_size: U64, tick_size: U64, min_size: U64
) -> Option[U64]:
    pair = type_of(base_type), string.utf8(b""), type_of(quote_type)
    return get_market_id(MarketInfo(*pair, lot_size, tick_size, min_size, NO_UNDERWRITER))


@v4_3.view
@v4_3.private
def get_market_id_base_generic(
    quote_type: type[Q],
    base_name_generic: str,
    lot_size: U64,
    tick_size: U64,
    min_size: U64,
    underwriter_id: U64,
) -> Option[U64]:
    pair = type_of(GenericAsset), base_name_generic, type_of(quote_type)
    return get_market_id(MarketInfo(*pair, lot_size, tick_size, min_size, underwriter_id))


@v4_3.private
def to_asset_type_view(info: TypeInfo) -> AssetTypeView:
    return AssetTypeView(
        type_info.account_address(info),
        string.utf8(type_info.module_name(info)),
        string.utf8(type_info.struct_name(info)),
    )


@v4_3.view
@v4_3.private
def get_market_info(market_id: U64) -> MarketInfoView:
    info = registered_market(market_id)
    base, name, quote = copy(info.base_type), copy(info.base_name_generic), copy(info.quote_type)
    pair = TradingPair(copy(base), copy(name), copy(quote))
    return MarketInfoView(
        market_id,
        has_recognized_market(copy(pair)) and get_recognized_market_info(pair)[0] == market_id,
        to_asset_type_view(base),
        name,
        to_asset_type_view(quote),
        info.lot_size,
        info.tick_size,
        info.min_size,
        info.underwriter_id,
    )


@v4_3.view
def get_recognized_market_id_base_coin(base_type: type[B], quote_type: type[Q]) -> U64:
    return get_recognized_market_info_base_coin_by_type(base_type, quote_type)[0]


@v4_3.view
def get_recognized_market_id_base_generic(quote_type: type[Q], base_name_generic: str) -> U64:
    return get_recognized_market_info_base_generic_by_type(quote_type, base_name_generic)[0]
