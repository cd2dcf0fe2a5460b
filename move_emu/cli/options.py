"""The options that several commands share, and the chain that they describe."""

from pathlib import Path
from typing import Annotated, Any

import typer

from move_emu.chain import schedules
from move_emu.errors import InputError

NetworkOption = Annotated[
    str | None,
    typer.Option(
        "--network",
        metavar="NAME",
        help="mainnet (the default), testnet, or one such as aptos-1.45.",
    ),
]
EngineOption = Annotated[
    str | None,
    typer.Option("--engine", metavar="ports|bytecode", help="What runs the Move code."),
]
CodeOption = Annotated[
    list[Path] | None,
    typer.Option(
        "--code",
        metavar="PATH",
        help="Run compiled Move: a package's build, a .mv file, a folder of them, "
        "a node's JSON list of modules, or an .mrb bundle. It may be repeated.",
    ),
]
ScheduleOption = Annotated[
    str | None,
    typer.Option("--schedule", metavar="NAME|FILE", help="Gas prices: see `move-emu schedules`."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option(
        "--set",
        metavar="NAME=N",
        help="Override a price, such as txn.storage_fee_per_state_slot, or critical_height.",
    ),
]
PackageOption = Annotated[
    list[str] | None,
    typer.Option(
        "--package",
        metavar="NAME=ADDRESS|RELEASE",
        help="Put a package at another address (0x...), or choose its release.",
    ),
]
StateOption = Annotated[
    Path | None,
    typer.Option(
        "--state", metavar="FILE", help="Start from a saved state or a recording's header."
    ),
]
ForkOption = Annotated[
    str | None,
    typer.Option(
        "--fork", metavar="URL", help="Read state from a node: a URL, testnet or mainnet."
    ),
]
AtOption = Annotated[
    int | None,
    typer.Option("--at", metavar="VERSION", min=0, help="Fork at this version, not the latest."),
]
LetOption = Annotated[
    list[str] | None,
    typer.Option("--let", metavar="NAME=VALUE", help="Override a `let` of the scenario."),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def pairs(option: str, given: list[str] | None) -> dict[str, str]:
    """The values of a repeated `--option NAME=VALUE`."""
    found = {}
    for text in given or ():
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{option} {text}: write NAME=VALUE.")
        found[name] = value
    return found


def chain_options(
    network: str | None = None,
    schedule: str | None = None,
    overrides: list[str] | None = None,
    packages: list[str] | None = None,
    engine: str | None = None,
    code: list[Path] | None = None,
) -> dict[str, Any]:
    """The arguments for `Chain` or `Chain.load` that were given. A price has a dot in its name."""
    numbers = {
        name: schedules.whole_number(value, f"--set {name}")
        for name, value in pairs("--set", overrides).items()
    }
    placed = pairs("--package", packages)
    options = {
        "network": network,
        "engine": engine,
        "code": code,
        "schedule": schedule,
        "prices": {name: value for name, value in numbers.items() if "." in name},
        "settings": {name: value for name, value in numbers.items() if "." not in name},
        "addresses": {name: v for name, v in placed.items() if v.lower().startswith("0x")},
        "releases": {name: v for name, v in placed.items() if not v.lower().startswith("0x")},
    }
    return {name: value for name, value in options.items() if value}
