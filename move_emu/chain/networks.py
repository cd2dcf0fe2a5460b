"""Networks: which rules, releases and prices make up each chain that we model."""

import functools
import os
from collections.abc import Collection, Iterable, Mapping
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from move_emu.chain import schedules
from move_emu.engines.ports import tables
from move_emu.errors import InputError, suggest
from move_emu.formats import files
from move_emu.formats.items import Item
from move_emu.gas import abstract_sizes
from move_emu.gas.schedule import Schedule
from move_emu.vm import features, timed_features
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.release import Release
from move_emu.vm.timed_features import TimedFeature

DEFAULT = "aptos-1.50"
"""Today's mainnet."""
DATA = Path(__file__).with_name("data")
TABLES_VARIABLE = "MOVE_EMU_TABLES"
"""Names a folder of instruction tables to use in place of those that ship with us."""


@attrs.frozen(eq=False)
class Network:
    name: str
    alias: str | None
    """`mainnet` or `testnet`, if it is the newest of that chain. No file holds an alias."""
    family: str
    """The network whose genesis and instruction tables it has: itself, or an earlier one."""
    pricing: str
    """How it prices storage, in words."""
    schedule: str
    newest_version: int
    """The newest gas feature version of its time."""
    feature_versions: range
    """Of the schedules whose pricing rules it has."""
    releases: Mapping[str, str]
    timed: frozenset[TimedFeature]
    """The timed features that its VM knows."""
    flags: frozenset[int]
    """The feature flags that it turns on, beyond those of its family's genesis."""
    epoch: int
    """When its first epoch begins, in microseconds. It is 0 where the genesis says."""
    oldest_forked: int
    """The oldest feature version of a live chain whose framework is like this one."""
    modelled_until: date | None
    """The last day of the live chain that it is known to model, if that chain still changes."""
    deployed_build: bool
    """Beside the older build of Econia, it has the one that mainnet holds."""

    @functools.cached_property
    def release(self) -> Release:
        """Under its own schedule, and apart from any state."""
        return self.release_under(schedules.find(self.schedule))

    def release_under(self, schedule: Schedule, unsigned_size: bool = False) -> Release:
        return Release(schedule.feature_version, timed=self.timed, unsigned_size=unsigned_size)

    def check(self, schedule: Schedule) -> None:
        """Refuse a schedule that was written for other pricing rules."""
        version = schedule.feature_version
        if version not in self.feature_versions:
            fitting = for_feature_version(version)
            advice = f"Use it with {fitting.name}." if fitting else "No network here has them."
            raise InputError(
                f"the schedule {schedule.name} has feature version {version}, whose pricing rules "
                f"{self.name} does not have: it prices storage by {self.pricing}. {advice}"
            )
        for parameter, size in abstract_sizes.BUILT_IN.items():
            if schedule.prices.get(parameter, size) != size:
                raise InputError(
                    f"{parameter} must stay {size}: it is a size, not a price, "
                    "and both engines have it built in."
                )
        if not any(parameter.startswith("instr.") for parameter in schedule.prices):
            raise InputError(f"the schedule {schedule.name} has no prices for instructions.")

    def table_path(self, older_build: bool) -> Path:
        """Where the instruction table of one of its builds ships."""
        suffix = "-deployed" if self.deployed_build and not older_build else ""
        return schedules.DATA / "instructions" / f"{self.family}{suffix}.json"

    def table(self, older_build: bool = False) -> tables.InstructionTable:
        """A function that the deployed build's table lacks is priced as in the older build."""
        folder = Path(os.environ.get(TABLES_VARIABLE) or self.table_path(True).parent)
        wanted, older = (folder / self.table_path(age).name for age in (older_build, True))
        if wanted == older or not wanted.exists():
            return read_table(older)
        return _overlaid(wanted, older) if older.exists() else read_table(wanted)

    def genesis(self) -> Any:
        return files.read_json(DATA / "genesis" / f"{self.family}.json")

    def brought_up(self, state: Iterable[Item]) -> list[Item]:
        """An earlier network's state, with this one's flags on and its timed features begun."""
        return [(key, stored and self._brought_up(key, stored)) for key, stored in state]

    def _brought_up(self, key: StateKey, stored: Stored) -> Stored:
        value = stored.value
        if key == features.FEATURES and not self.flags <= features.numbers(value):
            value = features.encode(self.flags | features.numbers(value))
        elif key == timed_features.CONFIGURATION:
            value = timed_features.no_earlier_than(self.epoch, value)
        return Stored(value, stored.deposit)


@functools.cache
def read_table(path: Path) -> tables.InstructionTable:
    data = files.read_json(path)
    files.check_format(data.get("format"), tables.FORMAT, str(path))
    return tables.InstructionTable.from_json(data)


@functools.cache
def _overlaid(top: Path, base: Path) -> tables.InstructionTable:
    return attrs.evolve(read_table(top), behind=lambda: read_table(base))


def _row(name: str, rows: Mapping[str, Any]) -> dict[str, Any]:
    """A row that comes `after` another gives only what has changed, and the flags that it adds."""
    own = {"alias": None, "flags": [], **rows[name]}
    if "after" not in own:
        return {"family": name, **own}
    earlier = _row(own["after"], rows)
    return earlier | own | {"flags": earlier["flags"] + own["flags"]}


def _network(name: str, row: Mapping[str, Any]) -> Network:
    oldest, newest = row["feature_versions"]
    last_timed, last_day = row.get("newest_timed_feature"), row.get("modelled_until")
    return Network(
        name=name,
        alias=row["alias"],
        family=row["family"],
        pricing=row["pricing"],
        schedule=row["schedule"],
        newest_version=row["newest_version"],
        feature_versions=range(oldest, (newest or 2**64) + 1),
        releases=row["releases"],
        timed=timed_features.up_to(TimedFeature[last_timed]) if last_timed else frozenset(),
        flags=frozenset(row["flags"]),
        epoch=timed_features.microseconds(row["epoch"]) if "epoch" in row else 0,
        oldest_forked=row.get("oldest_forked", oldest),
        modelled_until=date.fromisoformat(last_day) if last_day else None,
        deployed_build=row.get("deployed_build", False),
    )


@functools.cache
def all_networks() -> dict[str, Network]:
    """The newest first, and a mainnet before its testnet."""
    rows = files.read_json(DATA / "networks.json")
    return {name: _network(name, _row(name, rows)) for name in rows}


def by_name() -> dict[str, Network]:
    """Under their names and their aliases."""
    known = all_networks()
    return known | {network.alias: network for network in known.values() if network.alias}


def find(name: str) -> Network:
    known = by_name()
    if name not in known:
        raise InputError(f"there is no network {name}.{suggest(name, known)}")
    return known[name]


def for_feature_version(version: int) -> Network | None:
    """The network of a schedule's own time: the oldest that is not behind its version."""
    fitting = [n for n in all_networks().values() if version in n.feature_versions]
    current = [network for network in fitting if version <= network.newest_version]
    return min(current, key=lambda n: n.newest_version, default=fitting[0] if fitting else None)


def to_check(saved: Collection[str]) -> Network | None:
    """The newest of the networks that a file has figures for, if it has none for the default.

    A testnet comes last: it was never the default, so it had to be asked for.
    """
    others = (network for name, network in all_networks().items() if name in saved)
    first = min(others, key=lambda network: network.name.endswith("-testnet"), default=None)
    return None if DEFAULT in saved else first


def usual_for(schedule: Schedule) -> Network:
    """The network of a chain that names only a schedule. One of 2023 must be asked for."""
    default, fitting = find(DEFAULT), for_feature_version(schedule.feature_version)
    return fitting if fitting and fitting.family == default.family else default
