"""Installs modules/ and gas_schedules/ inside move_emu, so the wheel has one top-level name."""

from setuptools import find_namespace_packages, setup

NESTED = ("modules", "gas_schedules")


def packages(folder: str) -> list[str]:
    return find_namespace_packages(include=[folder, f"{folder}.*"], exclude=["*.__pycache__*"])


setup(
    packages=packages("move_emu")
    + [f"move_emu.{name}" for folder in NESTED for name in packages(folder)],
    package_dir={"move_emu": "move_emu"} | {f"move_emu.{folder}": folder for folder in NESTED},
)
