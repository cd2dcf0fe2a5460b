"""The errors that stand for bad input, for the layers above the VM."""

from pathlib import Path

from move_emu.move.errors import InputError, SafetyError, UnsupportedError, suggest

__all__ = ["BuildError", "InputError", "SafetyError", "UnsupportedError", "suggest"]


class BuildError(InputError):
    """A package's build is missing, stale or not as asked for, or the compiler failed."""

    package = Path()
    """Its folder."""
