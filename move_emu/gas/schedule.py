"""A gas schedule: the price of every gas parameter."""

from collections.abc import Mapping

import attrs

from move_emu.move.errors import InputError, suggest

Counts = Mapping[str, int]
"""How many of each gas parameter something costs."""

_DIVISORS = ("txn.gas_unit_scaling_factor",)


@attrs.frozen(eq=False)
class Schedule:
    name: str
    feature_version: int
    prices: Mapping[str, int]

    def __attrs_post_init__(self) -> None:
        for parameter, price in self.prices.items():
            if type(price) is not int or price >> 64:
                raise InputError(f"{self.name}: {parameter} must be a whole number below 2^64.")
        for parameter in _DIVISORS:
            if not self[parameter]:
                raise InputError(f"{self.name}: {parameter} must be given, and above 0.")

    def __getitem__(self, parameter: str) -> int:
        """Its price. As on the chain, a parameter that the schedule predates is free."""
        return self.prices.get(parameter, 0)

    def price(self, counts: Counts) -> int:
        return sum(self[parameter] * count for parameter, count in counts.items())

    def override(self, prices: Mapping[str, int]) -> "Schedule":
        for parameter in prices:
            if parameter not in self.prices:
                raise InputError(
                    f"the schedule {self.name} has no price {parameter}."
                    + suggest(parameter, self.prices)
                )
        return attrs.evolve(self, prices={**self.prices, **prices})
