"""Reads what `aptos move compile` and `aptos move build-publish-payload` leave."""

from move_emu.formats.builds.package import CompiledPackage
from move_emu.formats.builds.reading import read_package

__all__ = ["CompiledPackage", "read_package"]
