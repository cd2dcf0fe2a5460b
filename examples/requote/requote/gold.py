"""`requote::gold`: a coin that only its publisher can mint."""

from move_emu.modules.framework import aptos_account, coin, string
from move_emu.modules.framework.coin import BurnCapability, FreezeCapability, MintCapability
from move_emu.modules.framework.signer import address_of
from move_emu.port import KEY, U64, Address, Module, Signer, Struct, borrow_global, exists, move_to

module = Module("requote", "gold")

E_NOT_ISSUER = 1


@module.struct()
class Gold(Struct):
    """Names the coin. No value of this type is ever made."""


@module.struct(KEY)
class Issuer(Struct):
    burn: BurnCapability[Gold]
    freeze: FreezeCapability[Gold]
    mint: MintCapability[Gold]


@module.private
def init_module(publisher: Signer) -> None:
    name, symbol = string.utf8(b"Gold"), string.utf8(b"GOLD")
    burn, freeze, mint = coin.initialize(Gold, publisher, name, symbol, 6, False)
    move_to(publisher, Issuer(burn, freeze, mint))


@module.entry
def mint(issuer: Signer, to: Address, amount: U64) -> None:
    assert exists(Issuer, address_of(issuer)), E_NOT_ISSUER
    capability = borrow_global(Issuer, address_of(issuer)).mint
    aptos_account.deposit_coins(to, coin.mint(amount, capability))
