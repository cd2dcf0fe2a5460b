"""The stored structs and the constants of `econia::user`."""

from collections.abc import Sequence
from typing import Generic

from move_emu.port import KEY, STORE, U8, U64, U128, Address, Module, Struct, borrow_global, exists

from ...framework.coin import C, Coin
from ...framework.table import Table
from ...framework.type_info import TypeInfo
from ..releases import V4_0, V4_3
from ..tablist import Tablist

module = Module("econia", "user", friends=("market",))
v4_0, v4_3 = module.only(V4_0), module.only(V4_3)

E_EXISTS_MARKET_ACCOUNT = 0
E_UNREGISTERED_CUSTODIAN = 1
E_NO_MARKET_ACCOUNTS = 2
E_NO_MARKET_ACCOUNT = 3
E_ASSET_NOT_IN_PAIR = 4
E_DEPOSIT_OVERFLOW_ASSET_CEILING = 5
E_INVALID_UNDERWRITER = 6
E_WITHDRAW_TOO_LITTLE_AVAILABLE = 7
E_PRICE_0 = 8
E_PRICE_TOO_HIGH = 9
E_SIZE_TOO_LOW = 10
E_TICKS_OVERFLOW = 11
E_OVERFLOW_ASSET_IN = 12
E_NOT_ENOUGH_ASSET_OUT = 13
E_CHANGE_ORDER_NO_CHANGE = 14
E_INVALID_MARKET_ORDER_ID = 15
E_COIN_AMOUNT_MISMATCH = 16
E_ACCESS_KEY_MISMATCH = 17
E_COIN_TYPE_IS_GENERIC_ASSET = 18
E_START_SIZE_MISMATCH = 19

ASK, BID = True, False
HI_PRICE = 2**32 - 1
NIL = 0
NO_CUSTODIAN = 0
NO_UNDERWRITER = 0

CANCEL_REASON_SIZE_CHANGE_INTERNAL = 0
CANCEL_REASON_EVICTION = 1
CANCEL_REASON_IMMEDIATE_OR_CANCEL = 2
CANCEL_REASON_MANUAL_CANCEL = 3
CANCEL_REASON_MAX_QUOTE_TRADED = 4
CANCEL_REASON_NOT_ENOUGH_LIQUIDITY = 5
CANCEL_REASON_SELF_MATCH_MAKER = 6
CANCEL_REASON_SELF_MATCH_TAKER = 7
CANCEL_REASON_TOO_SMALL_TO_FILL_LOT = 8
CANCEL_REASON_VIOLATED_LIMIT_PRICE = 9

module.getters(bool, "ASK", "BID")
module.getters(U64, "NO_CUSTODIAN")
v4_3.getters(
    U8,
    "CANCEL_REASON_EVICTION",
    "CANCEL_REASON_IMMEDIATE_OR_CANCEL",
    "CANCEL_REASON_MANUAL_CANCEL",
    "CANCEL_REASON_MAX_QUOTE_TRADED",
    "CANCEL_REASON_NOT_ENOUGH_LIQUIDITY",
    "CANCEL_REASON_SELF_MATCH_MAKER",
    "CANCEL_REASON_SELF_MATCH_TAKER",
    "CANCEL_REASON_TOO_SMALL_TO_FILL_LOT",
    "CANCEL_REASON_VIOLATED_LIMIT_PRICE",
)


@module.struct(STORE)
class Order(Struct):
    """A closed order keeps its item for reuse: its ID is NIL, and `size` names the next such."""

    market_order_id: U128
    size: U64


@module.struct(STORE)
class MarketAccount(Struct):
    """Of each asset, `available` is what no order has claimed, and `ceiling` is what the total
    would be if every order that buys it were filled."""

    base_type: TypeInfo
    base_name_generic: str
    quote_type: TypeInfo
    lot_size: U64
    tick_size: U64
    min_size: U64
    underwriter_id: U64
    asks: Tablist[U64, Order]
    bids: Tablist[U64, Order]
    asks_stack_top: U64
    bids_stack_top: U64
    base_total: U64
    base_available: U64
    base_ceiling: U64
    quote_total: U64
    quote_available: U64
    quote_ceiling: U64


@module.struct(KEY)
class MarketAccounts(Struct):
    map: Table[U128, MarketAccount]
    custodians: Tablist[U64, Sequence[U64]]


@module.struct(KEY)
class Collateral(Struct, Generic[C]):
    map: Tablist[U128, Coin[C]]


def account_id(market_id: int, custodian_id: int) -> int:
    return market_id << 64 | custodian_id


@module.inline
def market_account(owner: Address, market_id: U64, custodian_id: U64) -> MarketAccount:
    """For callers that know it to exist."""
    return borrow_global(MarketAccounts, owner).map.borrow_mut(account_id(market_id, custodian_id))


@module.inline
def accounts_with(owner: Address, market_account_id: U128) -> Table[U128, MarketAccount]:
    """The owner's market accounts, once this one is known to be among them."""
    assert exists(MarketAccounts, owner), E_NO_MARKET_ACCOUNTS
    accounts = borrow_global(MarketAccounts, owner).map
    assert accounts.contains(market_account_id), E_NO_MARKET_ACCOUNT
    return accounts
