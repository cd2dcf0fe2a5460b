"""The stored structs and the constants of `econia2::user`."""

from typing import Generic

from move_emu.port import COPY, DROP, KEY, STORE, U64, Address, Module, Struct, borrow_global, copy

from ...framework.coin import C, Coin
from ..critbit import CritBitTree
from ..open_table import OpenTable
from ..registry import MarketInfo

module = Module("econia2", "user", friends=("desk",))

E_NO_MARKET = 0
E_INVALID_CUSTODIAN_ID = 1
E_MARKET_ACCOUNT_REGISTERED = 2
E_NO_MARKET_ACCOUNT = 3
E_NOT_ENOUGH_COLLATERAL = 4
E_UNAUTHORIZED_CUSTODIAN = 5
E_CUSTODIAN_OVERRIDE = 6
E_NO_MARKET_ACCOUNTS = 7
E_PRICE_0 = 8
E_BASE_PARCELS_0 = 9
E_OVERFLOW_BASE = 10
E_OVERFLOW_QUOTE = 11

IN, OUT = True, False


@module.struct(COPY | DROP | STORE, immutable=True)
class MarketAccountInfo(Struct):
    market_info: MarketInfo
    custodian_id: U64


@module.struct(STORE)
class MarketAccount(Struct):
    """The trees map order IDs to unfilled parcels. `available` is what no order has claimed."""

    scale_factor: U64
    asks: CritBitTree[U64]
    bids: CritBitTree[U64]
    base_coins_total: U64
    base_coins_available: U64
    quote_coins_total: U64
    quote_coins_available: U64


@module.struct(KEY)
class MarketAccounts(Struct):
    map: OpenTable[MarketAccountInfo, MarketAccount]


@module.struct(KEY)
class Collateral(Struct, Generic[C]):
    map: OpenTable[MarketAccountInfo, Coin[C]]


@module.inline
def market_account(user: Address, info: MarketAccountInfo) -> MarketAccount:
    """For callers that know it to exist."""
    return borrow_global(MarketAccounts, user).map.borrow_mut(copy(info))


@module.inline
def collateral(coin_type: type[C], user: Address, info: MarketAccountInfo) -> Coin[C]:
    return borrow_global(Collateral[C], user).map.borrow_mut(info)
