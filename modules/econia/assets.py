"""`econia::assets`: three mock coins that the Econia account can mint."""

from typing import Generic

from move_emu.port import KEY, U8, U64, Module, Signer, Struct, borrow_global, exists, move_to

from ..framework import coin, string
from ..framework.coin import BurnCapability, C, Coin, FreezeCapability, MintCapability
from ..framework.signer import address_of
from .common import ECONIA

module = Module("econia", "assets")

E_NOT_ECONIA = 0
E_HAS_CAPABILITIES = 1


@module.struct(KEY)
class CoinCapabilities(Struct, Generic[C]):
    burn_capability: BurnCapability[C]
    freeze_capability: FreezeCapability[C]
    mint_capability: MintCapability[C]


@module.struct()
class BC(Struct):
    """A base coin."""


@module.struct()
class QC(Struct):
    """A quote coin."""


@module.struct()
class UC(Struct):
    """A utility coin."""


@module.public
def burn(coins: Coin[C]) -> None:
    coin.burn(coins, borrow_global(CoinCapabilities[C], ECONIA).burn_capability)


@module.public
def mint(coin_type: type[C], account: Signer, amount: U64) -> Coin[C]:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    return coin.mint(amount, borrow_global(CoinCapabilities[C], ECONIA).mint_capability)


@module.private
def init_coin_type(
    coin_type: type[C], account: Signer, coin_name: bytes, coin_symbol: bytes, decimals: U8
) -> None:
    assert address_of(account) == ECONIA, E_NOT_ECONIA
    assert not exists(CoinCapabilities[C], ECONIA), E_HAS_CAPABILITIES
    name, symbol = string.utf8(coin_name), string.utf8(coin_symbol)
    burner, freezer, minter = coin.initialize(coin_type, account, name, symbol, decimals, False)
    move_to(account, CoinCapabilities[C](burner, freezer, minter))


@module.private
def init_module(account: Signer) -> None:
    init_coin_type(BC, account, b"Base coin", b"BC", 4)
    init_coin_type(QC, account, b"Quote coin", b"QC", 12)
    init_coin_type(UC, account, b"Utility coin", b"UC", 10)
