"""`econia2::registry`: the scale exponents, the markets and the count of custodians."""

from move_emu.port import (
    COPY,
    DROP,
    KEY,
    STORE,
    U64,
    Address,
    Module,
    Signer,
    Struct,
    borrow_global,
    copy,
    differ,
    equal,
    exists,
    move_to,
)

from ..framework import coin
from ..framework.coin import C
from ..framework.signer import address_of
from ..framework.type_info import TypeInfo, type_of
from .capability import EconiaCapability
from .common import ECONIA, B, E, Q
from .open_table import OpenTable

module = Module("econia2", "registry")

E_NOT_ECONIA = 0
E_REGISTRY_EXISTS = 1
E_NO_REGISTRY = 2
E_NOT_EXPONENT_TYPE = 3
E_NOT_COIN_BASE = 4
E_NOT_COIN_QUOTE = 5
E_SAME_COIN_TYPE = 6
E_MARKET_EXISTS = 7
E_MARKET_NOT_REGISTERED = 8
E_NOT_IN_MARKET_PAIR = 9

EXPONENTS: tuple[type[Struct], ...] = tuple(
    module.struct()(type(f"E{power}", (Struct,), {"__module__": __name__})) for power in range(20)
)
"""The empty structs `E0` to `E19`, one for each power of ten that fits a u64."""


@module.struct(STORE)
class CustodianCapability(Struct):
    custodian_id: U64


@module.struct(COPY | DROP | STORE, immutable=True)
class MarketInfo(Struct):
    base_coin_type: TypeInfo
    quote_coin_type: TypeInfo
    scale_exponent_type: TypeInfo


@module.struct(KEY)
class Registry(Struct):
    scales: OpenTable[TypeInfo, U64]
    markets: OpenTable[MarketInfo, Address]
    """The host of each market's order book."""
    n_custodians: U64


@module.inline
def _registry() -> Registry:
    assert exists(Registry, ECONIA), E_NO_REGISTRY
    return borrow_global(Registry, ECONIA)


@module.public
def init_registry(account: Signer) -> None:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    assert not exists(Registry, ECONIA), E_REGISTRY_EXISTS
    scales = OpenTable[TypeInfo, U64].empty()
    move_to(account, Registry(scales, OpenTable[MarketInfo, Address].empty(), 0))
    # A call site is linked to one type, so this cannot be a loop.
    scales.add(type_of(EXPONENTS[0]), 10**0)
    scales.add(type_of(EXPONENTS[1]), 10**1)
    scales.add(type_of(EXPONENTS[2]), 10**2)
    scales.add(type_of(EXPONENTS[3]), 10**3)
    scales.add(type_of(EXPONENTS[4]), 10**4)
    scales.add(type_of(EXPONENTS[5]), 10**5)
    scales.add(type_of(EXPONENTS[6]), 10**6)
    scales.add(type_of(EXPONENTS[7]), 10**7)
    scales.add(type_of(EXPONENTS[8]), 10**8)
    scales.add(type_of(EXPONENTS[9]), 10**9)
    scales.add(type_of(EXPONENTS[10]), 10**10)
    scales.add(type_of(EXPONENTS[11]), 10**11)
    scales.add(type_of(EXPONENTS[12]), 10**12)
    scales.add(type_of(EXPONENTS[13]), 10**13)
    scales.add(type_of(EXPONENTS[14]), 10**14)
    scales.add(type_of(EXPONENTS[15]), 10**15)
    scales.add(type_of(EXPONENTS[16]), 10**16)
    scales.add(type_of(EXPONENTS[17]), 10**17)
    scales.add(type_of(EXPONENTS[18]), 10**18)
    scales.add(type_of(EXPONENTS[19]), 10**19)


@module.public
def market_info(base: type[B], quote: type[Q], exponent: type[E]) -> MarketInfo:
    return MarketInfo(type_of(base), type_of(quote), type_of(exponent))


@module.public
def coin_is_in_market_pair(coin_type: type[C], market: MarketInfo) -> bool:
    info = type_of(coin_type)
    return equal(info, market.base_coin_type) or equal(info, market.quote_coin_type)


@module.public
def coin_is_base_coin(coin_type: type[C], market: MarketInfo) -> bool:
    info = type_of(coin_type)
    if equal(info, market.base_coin_type):
        return True
    assert equal(info, market.quote_coin_type), E_NOT_IN_MARKET_PAIR
    return False


@module.public
def register_market_internal(
    base: type[B], quote: type[Q], exponent: type[E], host: Address, _: EconiaCapability
) -> None:
    registry = _registry()
    assert coin.is_coin_initialized(base), E_NOT_COIN_BASE
    assert coin.is_coin_initialized(quote), E_NOT_COIN_QUOTE
    base_info, quote_info = type_of(base), type_of(quote)
    assert differ(base_info, quote_info), E_SAME_COIN_TYPE
    exponent_info = type_of(exponent)
    assert registry.scales.contains(copy(exponent_info)), E_NOT_EXPONENT_TYPE
    market = MarketInfo(base_info, quote_info, exponent_info)
    assert not registry.markets.contains(copy(market)), E_MARKET_EXISTS
    registry.markets.add(market, host)


@module.public
def is_registered(market: MarketInfo) -> bool:
    return exists(Registry, ECONIA) and borrow_global(Registry, ECONIA).markets.contains(market)


@module.public
def is_registered_types(base: type[B], quote: type[Q], exponent: type[E]) -> bool:
    return is_registered(market_info(base, quote, exponent))


@module.public
def scale_factor(exponent: type[E]) -> U64:
    return scale_factor_from_type_info(type_of(exponent))


@module.public
def scale_factor_from_market_info(market: MarketInfo) -> U64:
    return scale_factor_from_type_info(copy(market.scale_exponent_type))


@module.public
def scale_factor_from_type_info(exponent: TypeInfo) -> U64:
    scales = _registry().scales
    assert scales.contains(copy(exponent)), E_NOT_EXPONENT_TYPE
    return scales.borrow(exponent)


@module.public
def register_custodian_capability() -> CustodianCapability:
    registry = _registry()
    registry.n_custodians += 1
    return CustodianCapability(registry.n_custodians)


@module.public
def custodian_id(custodian: CustodianCapability) -> U64:
    return custodian.custodian_id


@module.public
def n_custodians() -> U64:
    return _registry().n_custodians


@module.public
def is_valid_custodian_id(custodian_id: U64) -> bool:
    """Zero, which stands for no custodian, is valid too."""
    return exists(Registry, ECONIA) and custodian_id <= n_custodians()
