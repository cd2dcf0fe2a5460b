"""Reads what `aptos move compile` and `aptos move build-publish-payload` leave."""

from move_emu.project.package import CompiledPackage
from move_emu.project.reading import read_package

__all__ = ["CompiledPackage", "read_package"]
