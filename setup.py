"""Installs modules/ and gas_schedules/ inside move_emu, so the wheel has one top-level name.

With MOVE_EMU_MYPYC=1 it also compiles the modules that every transaction runs. See docs/speed.md.
"""

import os

from setuptools import Extension, find_namespace_packages, setup

NESTED = ("modules", "gas_schedules")
COMPILED = {
    "gas": ("meter", "pricing"),
    "vm": ("events", "machine", "session", "state", "writeset"),
    "engines/bytecode": ("running",),
    "engines/bytecode/natives": ("event", "table"),
    "engines/bytecode/runtime": ("edits", "meters", "session", "step_meter", "storage"),
    "engines/ports": ("session",),
}
"""By folder. Only a compiled class can inherit from one that is compiled."""


def packages(folder: str) -> list[str]:
    return find_namespace_packages(include=[folder, f"{folder}.*"], exclude=["*.__pycache__*"])


def extensions() -> list[Extension]:
    if os.environ.get("MOVE_EMU_MYPYC") != "1":
        return []
    from mypyc.build import mypycify

    paths = [f"move_emu/{folder}/{name}.py" for folder in COMPILED for name in COMPILED[folder]]
    options = ["--follow-imports=silent", "--ignore-missing-imports", "--config-file="]
    return mypycify([*options, *paths], opt_level="1", debug_level="0", group_name="move_emu.hot")


setup(
    ext_modules=extensions(),
    packages=packages("move_emu")
    + [f"move_emu.{name}" for folder in NESTED for name in packages(folder)],
    package_dir={"move_emu": "move_emu"} | {f"move_emu.{folder}": folder for folder in NESTED},
)
