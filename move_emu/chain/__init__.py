"""The core of a chain: accounts, networks, schedules, genesis, and the verbs that use them."""

from move_emu.chain.core import OCTAS_PER_APT, Chain, Snapshot
from move_emu.chain.names import Name, Who
from move_emu.chain.origin import Origin
from move_emu.chain.terms import DEFAULT_GAS_PRICE, DEFAULT_LIFETIME, DEFAULT_MAX_GAS, Terms

__all__ = [
    "DEFAULT_GAS_PRICE", "DEFAULT_LIFETIME", "DEFAULT_MAX_GAS", "OCTAS_PER_APT",
    "Chain", "Name", "Origin", "Snapshot", "Terms", "Who",
]  # fmt: skip
