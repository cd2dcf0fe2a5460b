"""Econia's faucet: two example coins that anyone can mint."""

from move_emu.port import Package

from . import coins, faucet

PACKAGES = (
    Package(
        "faucet",
        "0x87743a07da3e6dc7a909ed32ccb00bb096370dc20d7f5f310341bd6f4e42c0da",
        (faucet.module, coins.example_apt, coins.example_usdc),
        sizes={"faucet": 805, "example_apt": 310, "example_usdc": 311},
        trusted=True,
    ),
)
