"""Counts the verifier's own work in the chain's units, and gives up where the chain does."""

import struct

from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.vm.verifier_limits import NO_LIMIT


def _single(number: float) -> int:
    """The chain does some of these sums in 32-bit floats."""
    return int(struct.unpack("f", struct.pack("f", number))[0])


class Meter:
    """For one function at a time. It costs no gas."""

    def __init__(self, limit: int) -> None:
        self._limit = limit
        self._function = self._module = 0

    def _refuse(self, what: str) -> Violation:
        problem = f"{what} too complex to verify: the limit is {self._limit:,} units of work"
        return Violation("CONSTRAINT_NOT_SATISFIED", problem)

    def spend(self, units: int) -> None:
        self._function += units
        if self._function > self._limit:
            raise self._refuse("the code is")

    def spend_growing(self, first: int, count: int) -> None:
        """For `count` things, each of which costs half as much again as the last."""
        for _ in range(0 if self._limit == NO_LIMIT else count):
            self.spend(first)
            first = _single(1.5 * _single(first))

    def finish_function(self) -> None:
        self._module += _single(self._function)
        self._function = 0
        if self._module > self._limit:
            raise self._refuse("the functions up to this one are together")
