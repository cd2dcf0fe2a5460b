"""Where the gas of one transaction or view went. See docs/profiles.md."""

from move_emu.profiles.building import Profile, profile
from move_emu.profiles.comparing import Comparison
from move_emu.profiles.model import Dependency, Function, Item, Line, Node

__all__ = ["Comparison", "Dependency", "Function", "Item", "Line", "Node", "Profile", "profile"]
