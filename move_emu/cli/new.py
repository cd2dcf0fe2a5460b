"""`move-emu new`."""

import importlib.util
import os
import shlex
from importlib import resources
from pathlib import Path
from typing import Annotated

import typer

from move_emu.cli.starters import Starter, for_package
from move_emu.display.reports import printable
from move_emu.errors import InputError
from move_emu.formats import files
from move_emu.project import find_manifest


def _template(name: str) -> str:
    return (resources.files("move_emu.cli") / "templates" / name).read_text("utf-8")


def _first_trade(folder: Path) -> Starter:
    scenario = str(folder / "first.scenario")
    call = "ace: market::cancel_all_orders_user(1, ASK)"
    return Starter(
        {
            "first.scenario": _template("first.scenario"),
            "test_first.py": _template("test_first.py.txt"),
        },
        [
            ("Run the scenario", ["move-emu", "run", scenario]),
            ("Estimate one more call after it", ["move-emu", "estimate", scenario, call]),
            ("See what else can be called", ["move-emu", "functions", "market"]),
            ("Run the tests", ["pytest", str(folder / "test_first.py")]),
        ],
    )


def new(
    folder: Annotated[Path, typer.Argument(help="It is made if it does not exist.")],
) -> None:
    """Write a scenario and a pytest file to start from, and say what to run next.

    In a Move package, they deploy it in the way that it needs, and call its own entry functions.
    """
    if str(folder).startswith("-"):  # The commands below would take it for an option.
        folder = folder.absolute()
    package = find_manifest(folder) or find_manifest(Path())
    starter = (
        for_package(Path(os.path.relpath(package)), folder) if package else _first_trade(folder)
    )
    for name in starter.files:
        if os.path.lexists(folder / name):
            raise InputError(f"{folder / name} already exists, so nothing was written.")
    files.make_folder(folder)
    for name, text in starter.files.items():
        with files.write_atomically(folder / name) as out:
            out.write(text)
    print(printable(f"Wrote {' and '.join(str(folder / name) for name in starter.files)}."))
    for purpose, command in starter.steps:
        if command[0] == "pytest" and not importlib.util.find_spec("pytest"):
            purpose += ", after `pip install pytest`"
        print(f"\n{purpose}:\n    {printable(shlex.join(command))}")
