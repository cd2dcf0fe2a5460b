"""`faucet::example_apt` and `faucet::example_usdc`."""

from move_emu.port import Module, Signer, Struct

from ..framework import string
from . import faucet

example_apt = Module("faucet", "example_apt")
example_usdc = Module("faucet", "example_usdc")


@example_apt.struct()
class ExampleAPT(Struct):
    pass


@example_usdc.struct()
class ExampleUSDC(Struct):
    pass


@example_apt.private
def init_module(account: Signer) -> None:
    name, symbol = string.utf8(b"Example Aptos Coin"), string.utf8(b"eAPT")
    faucet.initialize(ExampleAPT, account, name, symbol, 8, False)


@example_usdc.private
def init_module_(account: Signer) -> None:
    name, symbol = string.utf8(b"Example USD Coin"), string.utf8(b"eUSDC")
    faucet.initialize(ExampleUSDC, account, name, symbol, 6, False)
