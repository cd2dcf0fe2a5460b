"""The structs and constants of `econia::registry`."""

from move_emu.port import COPY, DROP, KEY, STORE, U64, Module, Struct

from ...framework.event import EventHandle
from ...framework.option import Option
from ...framework.table import Table
from ...framework.type_info import TypeInfo
from ..tablist import Tablist

module = Module("econia", "registry", friends=("user", "market"))

E_LOT_SIZE_0 = 0
E_TICK_SIZE_0 = 1
E_MIN_SIZE_0 = 2
E_QUOTE_NOT_COIN = 3
E_BASE_QUOTE_SAME = 4
E_MARKET_REGISTERED = 5
E_BASE_NOT_COIN = 6
E_GENERIC_TOO_FEW_CHARACTERS = 7
E_GENERIC_TOO_MANY_CHARACTERS = 8
E_NOT_ECONIA = 9
E_NO_RECOGNIZED_MARKET = 10
E_WRONG_RECOGNIZED_MARKET = 11
E_INVALID_MARKET_ID = 12
E_INVALID_BASE = 13
E_INVALID_QUOTE = 14

MAX_CHARACTERS_GENERIC = 72
MIN_CHARACTERS_GENERIC = 4
NO_CUSTODIAN = 0
NO_UNDERWRITER = 0

module.getters(
    U64, "MAX_CHARACTERS_GENERIC", "MIN_CHARACTERS_GENERIC", "NO_CUSTODIAN", "NO_UNDERWRITER"
)


@module.struct(STORE)
class CustodianCapability(Struct):
    """Its holder trades and withdraws for the market accounts that name its ID."""

    custodian_id: U64


@module.struct(STORE)
class UnderwriterCapability(Struct):
    """Its holder vouches for the amounts of a generic asset."""

    underwriter_id: U64


@module.struct(KEY)
class GenericAsset(Struct):
    """The base type of a market whose asset is not a coin."""


@module.struct(COPY | DROP | STORE, immutable=True)
class MarketInfo(Struct):
    base_type: TypeInfo
    base_name_generic: str
    quote_type: TypeInfo
    lot_size: U64
    tick_size: U64
    min_size: U64
    underwriter_id: U64


@module.struct(DROP | STORE)
class MarketRegistrationEvent(Struct):
    market_id: U64
    base_type: TypeInfo
    base_name_generic: str
    quote_type: TypeInfo
    lot_size: U64
    tick_size: U64
    min_size: U64
    underwriter_id: U64


@module.struct(KEY)
class Registry(Struct):
    market_id_to_info: Tablist[U64, MarketInfo]
    market_info_to_id: Table[MarketInfo, U64]
    n_custodians: U64
    n_underwriters: U64
    market_registration_events: EventHandle[MarketRegistrationEvent]


@module.struct(COPY | DROP | STORE, immutable=True)
class TradingPair(Struct):
    base_type: TypeInfo
    base_name_generic: str
    quote_type: TypeInfo


@module.struct(COPY | DROP | STORE, immutable=True)
class RecognizedMarketInfo(Struct):
    market_id: U64
    lot_size: U64
    tick_size: U64
    min_size: U64
    underwriter_id: U64


@module.struct(DROP | STORE)
class RecognizedMarketEvent(Struct):
    trading_pair: TradingPair
    recognized_market_info: Option[RecognizedMarketInfo]


@module.struct(KEY)
class RecognizedMarkets(Struct):
    map: Tablist[TradingPair, RecognizedMarketInfo]
    recognized_market_events: EventHandle[RecognizedMarketEvent]
