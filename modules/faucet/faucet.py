"""`faucet::faucet`: keeps a coin's capabilities under its publisher, and mints for all comers."""

from typing import Generic

from move_emu.port import KEY, U8, U64, Module, Signer, Struct, borrow_global, exists, move_to

from ..framework import coin, type_info
from ..framework.coin import BurnCapability, C, FreezeCapability, MintCapability
from ..framework.signer import address_of

module = Module("faucet", "faucet")

E_NO_CAP_STORE = 0


@module.struct(KEY)
class CapabilityStore(Struct, Generic[C]):
    burn_cap: BurnCapability[C]
    freeze_cap: FreezeCapability[C]
    mint_cap: MintCapability[C]


@module.entry
def initialize(
    coin_type: type[C], account: Signer, name: str, symbol: str, decimals: U8, monitor_supply: bool
) -> None:
    capabilities = coin.initialize(coin_type, account, name, symbol, decimals, monitor_supply)
    move_to(account, CapabilityStore[C](*capabilities))


@module.entry
def mint(coin_type: type[C], account: Signer, amount: U64) -> None:
    recipient = address_of(account)
    if not coin.is_account_registered(coin_type, recipient):
        coin.register(coin_type, account)
    publisher = type_info.account_address(type_info.type_of(coin_type))
    assert exists(CapabilityStore[C], publisher), E_NO_CAP_STORE
    coin.deposit(
        recipient, coin.mint(amount, borrow_global(CapabilityStore[C], publisher).mint_cap)
    )
