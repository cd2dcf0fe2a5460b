"""The refusals that a caller may want to tell apart from malformed input."""

from move_emu.errors import InputError


class NotFoundError(InputError):
    """There is no such market, or no such order resting in it."""


class ConflictError(InputError):
    """The market or order is there already."""


class StorageError(InputError):
    """The state file could not be written, so the change was not made."""
