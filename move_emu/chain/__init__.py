"""The core of a chain: accounts, networks, schedules, genesis, and the verbs that use them."""

from move_emu.chain.core import (
    DEFAULT_GAS_PRICE,
    DEFAULT_LIFETIME,
    DEFAULT_MAX_GAS,
    OCTAS_PER_APT,
    Chain,
    Snapshot,
    Terms,
)
from move_emu.chain.names import Name, Who
from move_emu.chain.origin import Origin

__all__ = [
    "DEFAULT_GAS_PRICE", "DEFAULT_LIFETIME", "DEFAULT_MAX_GAS", "OCTAS_PER_APT",
    "Chain", "Name", "Origin", "Snapshot", "Terms", "Who",
]  # fmt: skip
