"""The structs and constants of `econia::incentives`."""

from collections.abc import Sequence
from typing import Generic

from move_emu.port import DROP, KEY, STORE, U8, U64, Module, Struct

from ...framework.coin import Coin
from ...framework.type_info import TypeInfo
from ..common import Q, U
from ..tablist import Tablist

module = Module("econia", "incentives", friends=("registry", "market"))

E_NOT_ECONIA = 0
E_NOT_COIN = 1
E_EMPTY_FEE_STORE_TIERS = 2
E_FEE_SHARE_DIVISOR_TOO_BIG = 3
E_FEE_SHARE_DIVISOR_TOO_SMALL = 4
E_MARKET_REGISTRATION_FEE_LESS_THAN_MIN = 5
E_CUSTODIAN_REGISTRATION_FEE_LESS_THAN_MIN = 6
E_TAKER_DIVISOR_LESS_THAN_MIN = 7
E_TIER_FIELDS_WRONG_LENGTH = 8
E_ACTIVATION_FEE_TOO_SMALL = 9
E_WITHDRAWAL_FEE_TOO_BIG = 10
E_WITHDRAWAL_FEE_TOO_SMALL = 11
E_INVALID_UTILITY_COIN_TYPE = 12
E_NOT_ENOUGH_UTILITY_COINS = 13
E_TOO_MANY_TIERS = 14
E_NOT_AN_UPGRADE = 15
E_FEWER_TIERS = 16
E_FIRST_TIER_ACTIVATION_FEE_NONZERO = 17
E_UNDERWRITER_REGISTRATION_FEE_LESS_THAN_MIN = 18
E_INTEGRATOR_FEE_STORE_OVERFLOW = 19
E_ECONIA_FEE_STORE_OVERFLOW = 20
E_UTILITY_COIN_STORE_OVERFLOW = 21
E_INVALID_TIER = 22
E_TIER_COST_NOT_INCREASE = 23

BUY, SELL = False, True
MAX_INTEGRATOR_FEE_STORE_TIERS = 255
MIN_DIVISOR = 2
MIN_FEE = 1
N_TIER_FIELDS = 3

MARKET_REGISTRATION_FEE = 204_918_032
UNDERWRITER_REGISTRATION_FEE = 81_967
CUSTODIAN_REGISTRATION_FEE = 81_967
TAKER_FEE_DIVISOR = 2000
GENESIS_TIERS = (
    # The divisor of the fee share, the activation fee, and the withdrawal fee.
    (10_000, 0, 1_639_344),
    (8333, 1_639_344, 1_557_377),
    (7692, 24_590_163, 1_475_409),
    (7143, 327_868_852, 1_393_442),
    (6667, 4_098_360_655, 1_311_475),
    (6250, 49_180_327_868, 1_229_508),
    (5882, 573_770_491_803, 1_147_540),
)


@module.struct(DROP | STORE)
class IntegratorFeeStoreTierParameters(Struct):
    fee_share_divisor: U64
    tier_activation_fee: U64
    withdrawal_fee: U64


@module.struct(DROP | KEY)
class IncentiveParameters(Struct):
    utility_coin_type_info: TypeInfo
    market_registration_fee: U64
    underwriter_registration_fee: U64
    custodian_registration_fee: U64
    taker_fee_divisor: U64
    integrator_fee_store_tiers: Sequence[IntegratorFeeStoreTierParameters]


@module.struct(KEY)
class EconiaFeeStore(Struct, Generic[Q]):
    map: Tablist[U64, Coin[Q]]


@module.struct(STORE)
class IntegratorFeeStore(Struct, Generic[Q]):
    tier: U8
    coins: Coin[Q]


@module.struct(KEY)
class IntegratorFeeStores(Struct, Generic[Q]):
    map: Tablist[U64, IntegratorFeeStore[Q]]


@module.struct(KEY)
class UtilityCoinStore(Struct, Generic[U]):
    coins: Coin[U]
