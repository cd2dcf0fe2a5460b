"""`0x1::managed_coin`."""

from move_emu.port import Module, Signer

from . import fungible
from .structs import C

managed_coin = Module("framework", "managed_coin")


@managed_coin.entry
def register(coin_type: type[C], account: Signer) -> None:
    fungible.register(coin_type, account)
