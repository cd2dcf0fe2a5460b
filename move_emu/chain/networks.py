"""Networks: which rules, releases and prices make up each chain that we model."""

import functools
import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Any

import attrs

from move_emu.chain import schedules
from move_emu.engines.ports import sizes, tables
from move_emu.errors import InputError, suggest
from move_emu.formats import files
from move_emu.gas.schedule import Schedule
from move_emu.vm import timed_features
from move_emu.vm.release import Release
from move_emu.vm.timed_features import TimedFeature

DEFAULT = "aptos-1.45"
DATA = Path(__file__).with_name("data")
TABLES_VARIABLE = "MOVE_EMU_TABLES"
"""Names a folder of instruction tables to use in place of those that ship with us."""


@attrs.frozen(eq=False)
class Network:
    name: str
    pricing: str
    """How it prices storage, in words."""
    schedule: str
    feature_version: int
    """Of the newest schedule whose rules were checked."""
    feature_versions: range
    """Of the schedules whose pricing rules it has."""
    releases: Mapping[str, str]
    timed: frozenset[TimedFeature]
    """The timed features that its VM knows."""
    oldest_forked: int
    """The oldest feature version of a live chain whose framework is like this one."""
    modelled_until: date | None
    """The last day of the live chain that it models, if that chain is still changing."""
    deployed_build: bool
    """Beside the older build of Econia, it has the one that mainnet holds."""

    @property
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
        for parameter in sizes.PARAMETERS:
            if schedule.prices.get(parameter, sizes.UNIT) != sizes.UNIT:
                raise InputError(
                    f"{parameter} must stay {sizes.UNIT}: it is a size, not a price, "
                    "and the instruction tables have it built in."
                )
        if not any(parameter.startswith("instr.") for parameter in schedule.prices):
            raise InputError(f"the schedule {schedule.name} has no prices for instructions.")

    def table_path(self, older_build: bool) -> Path:
        """Where the instruction table of one of its builds ships."""
        suffix = "-deployed" if self.deployed_build and not older_build else ""
        return schedules.DATA / "instructions" / f"{self.name}{suffix}.json"

    def table(self, older_build: bool = False) -> tables.InstructionTable:
        """A function that the deployed build's table lacks is priced as in the older build."""
        folder = Path(os.environ.get(TABLES_VARIABLE) or self.table_path(True).parent)
        wanted, older = (folder / self.table_path(age).name for age in (older_build, True))
        if wanted == older or not wanted.exists():
            return read_table(older)
        return _overlaid(wanted, older) if older.exists() else read_table(wanted)

    def genesis(self) -> Any:
        return files.read_json(DATA / "genesis" / f"{self.name}.json")


@functools.cache
def read_table(path: Path) -> tables.InstructionTable:
    data = files.read_json(path)
    files.check_format(data.get("format"), tables.FORMAT, str(path))
    return tables.InstructionTable.from_json(data)


@functools.cache
def _overlaid(top: Path, base: Path) -> tables.InstructionTable:
    return attrs.evolve(read_table(top), behind=lambda: read_table(base))


def _timed(newest: str | None) -> frozenset[TimedFeature]:
    return timed_features.up_to(TimedFeature[newest]) if newest else frozenset()


@functools.cache
def all_networks() -> dict[str, Network]:
    return {
        name: Network(
            name,
            data["pricing"],
            data["schedule"],
            data["feature_version"],
            range(data["feature_versions"][0], (data["feature_versions"][1] or 2**32) + 1),
            data["releases"],
            _timed(data.get("newest_timed_feature")),
            data.get("oldest_forked", data["feature_versions"][0]),
            date.fromisoformat(data["modelled_until"]) if "modelled_until" in data else None,
            data.get("deployed_build", False),
        )
        for name, data in files.read_json(DATA / "networks.json").items()
    }


def find(name: str) -> Network:
    known = all_networks()
    if name not in known:
        raise InputError(f"there is no network {name}.{suggest(name, known)}")
    return known[name]


def for_feature_version(version: int) -> Network | None:
    return next((n for n in all_networks().values() if version in n.feature_versions), None)
