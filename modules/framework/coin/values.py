"""Coins as values, and the facts about a coin type. These do not depend on where coins live."""

from move_emu.port import U8, U64, Address, Signer, borrow_global, copy, exists, move_to, unpack

from .. import aggregators, error, string, type_info
from ..aggregators import OptionalAggregator
from ..option import Option
from ..releases import V1_4
from ..signer import address_of
from .structs import (
    ECOIN_DECIMALS_TOO_LARGE,
    ECOIN_INFO_ADDRESS_MISMATCH,
    ECOIN_INFO_ALREADY_PUBLISHED,
    ECOIN_NAME_TOO_LONG,
    ECOIN_SYMBOL_TOO_LONG,
    EDESTRUCTION_OF_NONZERO_TOKEN,
    EINSUFFICIENT_BALANCE,
    MAX_COIN_NAME_LENGTH,
    BurnCapability,
    C,
    Coin,
    CoinInfo,
    FreezeCapability,
    MintCapability,
    module,
)


@module.public
def zero(coin_type: type[C]) -> Coin[C]:
    return Coin[C](0)


@module.public
def value(coins: Coin[C]) -> U64:
    return coins.value


@module.public
def extract(coins: Coin[C], amount: U64) -> Coin[C]:
    assert coins.value >= amount, error.invalid_argument(EINSUFFICIENT_BALANCE)
    coins.value -= amount
    return Coin[C](amount)


@module.public
def extract_all(coins: Coin[C]) -> Coin[C]:
    amount, coins.value = coins.value, 0
    return Coin[C](amount)


@module.public
def merge(target: Coin[C], source: Coin[C]) -> None:
    target.value += unpack(source).value


@module.public
def destroy_zero(coins: Coin[C]) -> None:
    assert unpack(coins).value == 0, error.invalid_argument(EDESTRUCTION_OF_NONZERO_TOKEN)


@module.private
def coin_address(coin_type: type[C]) -> Address:
    return type_info.account_address(type_info.type_of(coin_type))


@module.view
def is_coin_initialized(coin_type: type[C]) -> bool:
    return exists(CoinInfo[C], coin_address(coin_type))


@module.view
def name(coin_type: type[C]) -> str:
    return copy(borrow_global(CoinInfo[C], coin_address(coin_type)).name)


@module.view
def symbol(coin_type: type[C]) -> str:
    return copy(borrow_global(CoinInfo[C], coin_address(coin_type)).symbol)


@module.view
def decimals(coin_type: type[C]) -> U8:
    return borrow_global(CoinInfo[C], coin_address(coin_type)).decimals


@module.inline
def record_mint(coin_type: type[C], amount: U64) -> None:
    supply = borrow_global(CoinInfo[C], coin_address(coin_type)).supply
    if supply.is_some():
        aggregators.add(supply.borrow_mut(), amount)


@module.inline
def record_burn(coin_type: type[C], amount: U64) -> None:
    supply = borrow_global(CoinInfo[C], coin_address(coin_type)).supply
    if supply.is_some():
        aggregators.sub(supply.borrow_mut(), amount)


@module.friend
def mint_by_fiat(coin_type: type[C], amount: U64) -> Coin[C]:
    """Ours alone, for funding accounts with no capability."""
    record_mint(coin_type, amount)
    return Coin[C](amount)


@module.private
def max_symbol_length() -> U64:
    return 32


@module.only(V1_4).private
def max_symbol_length_() -> U64:
    return 10


@module.private
def max_decimals() -> U8:
    return 32


@module.only(V1_4).private
def max_decimals_() -> U8:
    return 255


@module.public
def initialize(
    coin_type: type[C], account: Signer, name: str, symbol: str, decimals: U8, monitor_supply: bool
) -> tuple[BurnCapability[C], FreezeCapability[C], MintCapability[C]]:
    address = address_of(account)
    assert coin_address(coin_type) == address, error.invalid_argument(ECOIN_INFO_ADDRESS_MISMATCH)
    assert not exists(CoinInfo[C], address), error.already_exists(ECOIN_INFO_ALREADY_PUBLISHED)
    assert string.length(name) <= MAX_COIN_NAME_LENGTH, error.invalid_argument(ECOIN_NAME_TOO_LONG)
    assert string.length(symbol) <= max_symbol_length(), error.invalid_argument(
        ECOIN_SYMBOL_TOO_LONG
    )
    assert decimals <= max_decimals(), error.invalid_argument(ECOIN_DECIMALS_TOO_LARGE)
    if monitor_supply:
        supply = Option[OptionalAggregator].some(aggregators.new())
    else:
        supply = Option[OptionalAggregator].none()
    move_to(account, CoinInfo[C](name, symbol, decimals, supply))
    return BurnCapability[C](), FreezeCapability[C](), MintCapability[C]()
