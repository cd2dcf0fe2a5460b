"""What we do not know of a chain's gas schedule and feature flags, and the caveats that follow."""

import functools
from collections.abc import Iterable, Iterator, Set
from typing import NamedTuple

from move_emu.chain import schedules
from move_emu.gas.schedule import Schedule
from move_emu.vm import features, release

_NAMED = 3
"""A caveat names this many prices or flags, and counts the rest."""


class Unknowns(NamedTuple):
    version: bool
    """The rules of its gas feature version have been neither recorded nor read."""
    flags: list[int]
    """On, though we do not know what they do."""
    prices: list[str]
    """In the schedule, and in none of ours."""
    missing_prices: list[str]
    """Charged under its version, and not in the schedule."""

    def caveats(self, schedule: Schedule) -> Iterator[str]:
        if self.version:
            yield f"the rules of gas feature version {schedule.feature_version} are not modelled"
        yield from _of_flags(self.flags)
        if self.prices:
            yield f"the schedule has prices that nothing here charges: {_some(self.prices)}"
        if self.missing_prices:
            yield f"the schedule lacks prices, which count as zero: {_some(self.missing_prices)}"


def _some(names: list[int] | list[str]) -> str:
    named, more = ", ".join(map(str, names[:_NAMED])), len(names) - _NAMED
    return f"{named} and {more} more" if more > 0 else named


def _of_flags(flags: Iterable[int]) -> Iterator[str]:
    if unknown := sorted(set(flags) - features.KNOWN):
        yield f"feature flags are on whose effect is not known: {_some(unknown)}"


@functools.lru_cache(64)
def of_release(in_force: release.Release) -> tuple[str, ...]:
    """The caveats of a result that depend on the state that it ran on."""
    found = list(_of_flags(in_force.flags))
    if in_force.lacks_walks_of_its_time:
        found.append(
            "the schedule is later than the charges of August 2026, which this chain has not "
            "begun: choose a later network"
        )
    return tuple(found)


def _expected_prices(version: int) -> Set[str]:
    """Those of our schedule of that version, or else those that its neighbours both have."""
    shipped = [schedules.find(name) for name in schedules.names()]
    older = [each for each in shipped if each.feature_version <= version]
    newer = [each for each in shipped if each.feature_version >= version]
    if not older:
        return set()
    shared = older[-1].prices.keys() & (newer or older[-1:])[0].prices.keys()
    return shared | set(release.PRICES_WITHOUT_SCHEDULE.get(version, ()))


def unknowns(schedule: Schedule, flags: Iterable[int] = ()) -> Unknowns:
    is_checked = schedule.feature_version in release.CHECKED_VERSIONS
    found = Unknowns(not is_checked, sorted(set(flags) - features.KNOWN), [], [])
    if schedules.is_shipped(schedule):  # Most are, and then no other schedule need be read.
        return found
    known = {price for name in schedules.names() for price in schedules.find(name).prices}
    missing = _expected_prices(schedule.feature_version) - schedule.prices.keys()
    return found._replace(
        prices=sorted(schedule.prices.keys() - known), missing_prices=sorted(missing)
    )


def caveats(schedule: Schedule, flags: Iterable[int] = ()) -> tuple[str, ...]:
    """Why no result under this schedule and these flags can be called exact."""
    return tuple(unknowns(schedule, flags).caveats(schedule))
