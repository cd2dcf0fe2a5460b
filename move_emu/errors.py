"""The errors that stand for bad input, for the layers above the VM."""

from move_emu.move.errors import InputError, SafetyError, UnsupportedError, suggest

__all__ = ["InputError", "SafetyError", "UnsupportedError", "suggest"]
