"""What each call of a package's own functions costs while a test runs."""

import collections
from collections.abc import Mapping, Sequence

from move_emu.unit_tests.suites import Suite
from move_emu.vm.observer import Frame, Observer
from move_emu.vm.program import Program
from move_emu.vm.state import Slot

Calls = Mapping[str, Sequence[tuple[float, int]]]
"""By function: each amount that a call cost, in gas units, and how many did. It is plain data."""


class CallMeter(Observer):
    """A call costs its instructions, natives and reads, with those of all that it calls.

    One that does not return is not counted.
    """

    def __init__(self, suite: Suite) -> None:
        self._suite = suite
        self._spent = 0
        self._starts: list[int] = []
        self._costs: dict[str, collections.Counter[int]] = {}

    def calls(self, scale: int) -> Calls:
        return {
            function: [(gas / scale, count) for gas, count in costs.items()]
            for function, costs in self._costs.items()
        }

    def began(self, program: Program) -> None:
        self._starts.clear()
        self._costs = collections.defaultdict(collections.Counter)

    def called(self, frame: Frame) -> None:
        self._starts.append(self._spent)

    def returned(self, frame: Frame) -> None:
        gas, place = self._spent - self._starts.pop(), frame.place
        if name := self._suite.reported(place.module.id).get(place.function):
            self._costs[name][gas] += 1

    def charged(self, gas: int, for_types: bool) -> None:
        self._spent += gas

    def read(self, slot: Slot, size: int, gas: int, is_io: bool) -> None:
        self._spent += gas

    def walked(self, slot: Slot, gas: int) -> None:
        self._spent += gas
