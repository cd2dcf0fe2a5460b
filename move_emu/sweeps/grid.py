"""Turns axes into points: the variables and the chain options of each run."""

import itertools
from collections.abc import Mapping
from typing import Any

import attrs

from move_emu.chain import networks, schedules
from move_emu.engines.ports import packages
from move_emu.errors import InputError, suggest
from move_emu.scenario import Scenario
from move_emu.sweeps.axes import Axes


@attrs.frozen
class Point:
    values: dict[str, str]
    """One from each axis, as it was written."""
    variables: dict[str, str]
    options: dict[str, Any]
    """Those of `Chain`. A schedule is already loaded, so a worker needs no file for it."""


def _role(name: str, scenario: Scenario) -> str:
    """`variables`, or the option of `Chain` that an axis goes to."""
    if name in ("network", "schedule"):
        return name
    if name in scenario.variables:
        return "variables"
    if "." in name:
        return "prices"
    settings = {setting for package in packages.installed() for setting in package.settings}
    if name not in settings:
        known = ["network", "schedule", *scenario.variables, *settings]
        raise InputError(
            f"--vary {name}: this is not a `let` of {scenario.name}, a price or a setting."
            + suggest(name, known)
        )
    return "settings"


def _read(name: str, role: str, text: str) -> object:
    if role == "schedule":
        return schedules.find(text)
    if role == "network":
        return networks.find(text).name
    return text if role == "variables" else schedules.whole_number(text, f"--vary {name}")


def _misfits(read: Mapping[str, Mapping[str, Any]]) -> set[tuple[str, str]]:
    """The pairs of a varied network and a varied schedule that cannot go together."""
    names, loaded = read.get("network", {}), read.get("schedule", {})
    reasons = {}
    for network, schedule in itertools.product(names, loaded):
        try:
            networks.find(network).check(loaded[schedule])
        except InputError as error:
            reasons[network, schedule] = error
    for (network, schedule), reason in reasons.items():
        if all((network, other) in reasons for other in loaded) or all(
            (other, schedule) in reasons for other in names
        ):
            raise reason
    return set(reasons)


def without_aliases(axes: Axes) -> Axes:
    """Rows are saved, so they name a network itself, and never `mainnet` or `testnet`."""
    if "network" not in axes:
        return axes
    names = dict.fromkeys(networks.find(text).name for text in axes["network"])
    return {**axes, "network": list(names)}


def points(
    scenario: Scenario, axes: Axes, options: Mapping[str, Any], variables: Mapping[str, str]
) -> list[Point]:
    """Every combination, the last axis changing fastest, on top of `options` and `variables`.

    Where networks and schedules both vary, each schedule goes with the networks that it fits.
    """
    roles = {name: _role(name, scenario) for name in axes}
    read = {name: {text: _read(name, roles[name], text) for text in axes[name]} for name in axes}
    misfits = _misfits(read)
    common = {**options, "variables": variables}
    if "schedule" in options:
        common["schedule"] = schedules.find(options["schedule"])
    found = []
    for combination in itertools.product(*axes.values()):
        values = dict(zip(axes, combination, strict=True))
        if (values.get("network"), values.get("schedule")) in misfits:
            continue
        own = dict(common)
        for name, text in values.items():
            role, value = roles[name], read[name][text]
            own[role] = (
                value if role in ("network", "schedule") else {**own.get(role, {}), name: value}
            )
        found.append(Point(values, dict(own.pop("variables")), own))
    return found
