"""Finds gas schedules: those that ship with us by name, and the public forms by path."""

import functools
import importlib
import os
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from move_emu.errors import InputError, suggest
from move_emu.formats import files
from move_emu.gas.schedule import Schedule

FORMAT = 1
DATA = Path(str(importlib.import_module("move_emu.gas_schedules").__file__)).parent
_WHOLE = re.compile(r"[0-9](?:_?[0-9]){0,30}")
_EXACT_FLOATS = 2**53


def names() -> list[str]:
    """The schedules that ship with us, oldest first."""
    found = [path.stem for path in (DATA / "prices").glob("*.json")]
    return sorted(found, key=lambda name: [int(part) for part in name[1:].split(".")])


@functools.cache
def _shipped(name: str) -> Schedule:
    return from_json(files.read_json(DATA / "prices" / f"{name}.json"), name)


def find(name: files.StrPath) -> Schedule:
    """A schedule by its name, such as `v1.45.0` or `1.45`, or from a file."""
    text, known = str(name), names()
    for spelling in (text, f"v{text}"):
        matches = [n for n in known if n == spelling or n.startswith(f"{spelling}.")]
        if len(matches) == 1:
            return _shipped(matches[0])
    if not os.path.exists(name):  # noqa: PTH110 (Path raises on a name that is too long.)
        raise InputError(f"there is no schedule or file {text}.{suggest(text, known)}")
    return from_json(files.read_json(name), text)


def whole_number(value: object, what: str) -> int:
    """A number that may be written as a string, as a node writes a u64."""
    if isinstance(value, str) and _WHOLE.fullmatch(value.strip()):
        return int(value)
    if isinstance(value, float) and value.is_integer() and 0 <= value < _EXACT_FLOATS:
        return int(value)
    if type(value) is not int or value < 0:
        hint = (
            " A comma in a number is ambiguous: write 1000 or 1_000." if "," in str(value) else ""
        )
        raise InputError(f"{what} must be a whole number, not {value!r:.60}.{hint}")
    return value


def from_json(data: Any, name: str) -> Schedule:
    """Reads our own form, a node's `GasScheduleV2`, and a release file of aptos-networks."""
    if isinstance(data, Mapping) and isinstance(data.get("data"), Mapping):
        data = data["data"]
    if not isinstance(data, Mapping) or "feature_version" not in data:
        raise InputError(f'{name}: not a gas schedule: it has no "feature_version".')
    if isinstance(data.get("prices"), Mapping):
        files.check_format(data.get("format"), FORMAT, name)
        entries = list(data["prices"].items())
    elif isinstance(data.get("entries"), list):
        entries = [_entry(entry, index, name) for index, entry in enumerate(data["entries"], 1)]
    else:
        raise InputError(f'{name}: not a gas schedule: it has no list of "entries".')
    prices: dict[str, int] = {}
    for key, value in entries:
        price = whole_number(value, f"{name}: {key}")
        if prices.setdefault(key.strip(), price) != price:
            raise InputError(f"{name}: {key} is listed twice, with different prices.")
    return Schedule(name, whole_number(data["feature_version"], f"{name}: feature_version"), prices)


def _entry(entry: object, index: int, name: str) -> tuple[str, object]:
    match entry:
        case {"key": str(key), "val": value} | [str(key), value]:
            return key, value
    raise InputError(f'{name}: entry {index} is neither {{"key", "val"}} nor a [name, price] pair.')


def is_shipped(schedule: Schedule) -> bool:
    """Whether it has the version and the parameters of one of ours, whatever their prices."""
    if schedule.name not in names():
        return False
    ours = _shipped(schedule.name)
    same_version = schedule.feature_version == ours.feature_version
    return same_version and schedule.prices.keys() == ours.prices.keys()


def to_json(schedule: Schedule) -> str | dict[str, Any]:
    """Its name if it is one of ours unchanged, and else the whole of it in our own form."""
    if is_shipped(schedule) and schedule.prices == _shipped(schedule.name).prices:
        return schedule.name
    return {
        "format": FORMAT,
        "name": schedule.name,
        "feature_version": schedule.feature_version,
        "prices": dict(schedule.prices),
    }


class Change(NamedTuple):
    """None stands for a parameter that the schedule does not have."""

    parameter: str
    old: int | None
    new: int | None


def changes(old: Schedule, new: Schedule) -> list[Change]:
    parameters = sorted(old.prices.keys() | new.prices.keys())
    pairs = (Change(name, old.prices.get(name), new.prices.get(name)) for name in parameters)
    return [change for change in pairs if change.old != change.new]
