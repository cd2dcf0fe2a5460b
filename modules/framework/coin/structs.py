"""The structs and constants of `0x1::coin`."""

from typing import Any, Generic, TypeVar

from move_emu.port import COPY, DROP, KEY, STORE, U8, U64, Module, Phantom, Struct

from ..aggregators import OptionalAggregator
from ..event import EventHandle
from ..option import Option

module = Module("framework", "coin", friends=("genesis", "transaction_fee"))

C = TypeVar("C", bound=Phantom)
CoinType: Any = C
"""`C` as a value, for passing on where it was inferred from a `Coin[C]`."""

ECOIN_INFO_ADDRESS_MISMATCH = 1
ECOIN_INFO_ALREADY_PUBLISHED = 2
ECOIN_INFO_NOT_PUBLISHED = 3
ECOIN_STORE_NOT_PUBLISHED = 5
EINSUFFICIENT_BALANCE = 6
EDESTRUCTION_OF_NONZERO_TOKEN = 7
EZERO_COIN_AMOUNT = 9
EFROZEN = 10
ECOIN_NAME_TOO_LONG = 12
ECOIN_SYMBOL_TOO_LONG = 13
EPAIRED_COIN = 15
ECOIN_TYPE_MISMATCH = 17
ECOIN_CONVERSION_MAP_NOT_FOUND = 27
EAPT_PAIRING_IS_NOT_ENABLED = 28
ECOIN_DECIMALS_TOO_LARGE = 29

MAX_COIN_NAME_LENGTH = 32


@module.struct(STORE)
class Coin(Struct, Generic[C]):
    value: U64


@module.struct(KEY)
class CoinInfo(Struct, Generic[C]):
    name: str
    symbol: str
    decimals: U8
    supply: Option[OptionalAggregator]


@module.struct(DROP | STORE)
class DepositEvent(Struct):
    amount: U64


@module.struct(DROP | STORE)
class WithdrawEvent(Struct):
    amount: U64


@module.struct(KEY)
class CoinStore(Struct, Generic[C]):
    coin: Coin[C]
    frozen: bool
    deposit_events: EventHandle[DepositEvent]
    withdraw_events: EventHandle[WithdrawEvent]


@module.struct(COPY | STORE)
class MintCapability(Struct, Generic[C]):
    pass


@module.struct(COPY | STORE)
class FreezeCapability(Struct, Generic[C]):
    pass


@module.struct(COPY | STORE)
class BurnCapability(Struct, Generic[C]):
    pass
