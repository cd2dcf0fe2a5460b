"""Modules that a file names by their digest, as it may not hold others' bytecode."""

import attrs

from move_emu.gas.pricing import Deposit
from move_emu.move.address import Address
from move_emu.vm.keys import StateKey


@attrs.frozen
class ListedModule:
    address: Address
    name: str
    size: int
    sha3: bytes
    """The SHA3-256 of its bytecode."""
    deposit: Deposit | None = None

    @property
    def key(self) -> StateKey:
        return StateKey.module(self.address, self.name)
