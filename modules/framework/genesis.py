"""What a test chain does by fiat. The emulator calls these for free; no transaction can."""

from move_emu.port import U64, Address, Module

from . import account, aptos_account, coin
from .coin import C
from .releases import V1_4, V1_45
from .signer import create_signer

module = Module("framework", "genesis")


@module.only(V1_45).private
def fund(coin_type: type[C], address: Address, amount: U64) -> None:
    coin.deposit(address, coin.mint_by_fiat(coin_type, amount))


@module.only(V1_4).private
def fund_(coin_type: type[C], address: Address, amount: U64) -> None:
    if not account.exists_at(address):
        aptos_account.create_account(address)
    coin.register(coin_type, create_signer(address))
    coin.deposit(address, coin.mint_by_fiat(coin_type, amount))


@module.private
def set_key(address: Address, authentication_key: bytes) -> None:
    account.create_account_if_does_not_exist(address)
    account.set_authentication_key(address, authentication_key)
