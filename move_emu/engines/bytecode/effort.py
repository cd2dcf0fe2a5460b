"""Bounds on work that costs the chain little or no gas, and costs us time or memory."""

from move_emu.move.errors import UnsupportedError

MAX_TRANSLATING = 500_000
"""The instructions, operands and parts of new types that one transaction may have translated."""
MAX_COPYING = 500_000_000
"""The abstract size of all that one transaction may move into and out of stored items."""


class Effort:
    def __init__(self, limit: int, problem: str) -> None:
        self.spent = 0
        self._limit = limit
        self._problem = problem

    def spend(self, amount: int) -> None:
        self.spent += amount
        if self.spent > self._limit:
            self.spent = 0
            raise UnsupportedError(f"{self._problem} than the emulator allows one transaction.")
