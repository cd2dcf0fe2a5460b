"""The chain on which every example starts: its coins, and who holds what."""

from collections.abc import Iterable
from typing import NamedTuple

from move_emu import Address, Chain, InputError
from move_emu.chain.core import Code

from ... import probe
from .. import ADDRESS

APT = "0x1::aptos_coin::AptosCoin"
GENERIC_ASSET = "econia::registry::GenericAsset"
TRADERS = ("ace", "bee", "cad")
CUSTODIANS = ("keeper", "warden")
UNDERWRITERS = ("backer", "surety")
INTEGRATORS = ("broker", "dealer")
IDLE = "idler"
"""Has APT, and nothing else."""
EVERYONE = (*TRADERS, *CUSTODIANS, *UNDERWRITERS, *INTEGRATORS, IDLE, "econia")
GAS_MONEY = 10**15


class Coins(NamedTuple):
    """The types that an example uses. Any struct can name a coin."""

    base: str = "econia::assets::BC"
    quote: str = "econia::market::TakerEvent"
    """Its supply is counted."""
    utility: str = "econia::assets::UC"
    unpaired: str = "econia::market::MakerEvent"
    """Nobody has held it, so it has no fungible asset yet."""
    no_coin: str = "econia::market::Order"

    def with_generic(self, *roles: str) -> "Coins":
        """A type with an argument, as a pool's coin has, costs more wherever it is passed."""
        return self._replace(
            **{role: f"econia::assets::CoinCapabilities<{getattr(self, role)}>" for role in roles}
        )


ROLES = Coins(*(f"{{{role}}}" for role in Coins._fields))
"""They stand for an example's coins in its calls, so that it can be made again with others."""
PLAIN = Coins()
VARIANTS = (
    PLAIN,
    PLAIN.with_generic("base"),
    PLAIN.with_generic("quote"),
    PLAIN.with_generic("utility"),
    PLAIN.with_generic("unpaired", "no_coin"),
)
"""One type grows in each, so that a fit can tell which one a cost belongs to."""


def start(code: Iterable[Code]) -> Chain:
    """`code` is the bytecode of the framework and of Econia. The probe's is added."""
    addresses = {"econia": ADDRESS, "probe": probe.ADDRESS}
    chain = Chain(code=[*code, probe.COMPILED], addresses=addresses)
    if not chain.program.module_at(Address.parse(ADDRESS), "market"):
        raise InputError(f"--code lacks Econia's bytecode, as mainnet has it at {ADDRESS}.")
    for who in EVERYONE:
        chain.fund(who, GAS_MONEY)
    for role in ("base", "quote", "utility", "unpaired"):
        for coin in dict.fromkeys(getattr(coins, role) for coins in VARIANTS):
            if not chain.view(f"0x1::coin::is_coin_initialized<{coin}>"):
                counted = role in ("quote", "unpaired")
                initialize = f"0x1::managed_coin::initialize<{coin}>"
                chain.submit("econia", initialize, b"Coin", b"C", 6, counted).check()
            if role != "unpaired":
                chain.fund("econia", 1, coin)
    return chain
