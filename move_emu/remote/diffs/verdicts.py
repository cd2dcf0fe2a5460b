"""What a diff finds out about one transaction."""

import enum

import attrs

from move_emu.recordings.differences import Difference
from move_emu.remote.client.node import Json
from move_emu.remote.diffs import block_index
from move_emu.remote.diffs.pages import Entry


class Cause(enum.StrEnum):
    """Why a transaction is skipped."""

    NOT_A_USERS = "not_a_users"
    MISSING_NATIVE = "missing_native"
    NOT_MODELLED = "not_modelled"
    NO_PORT = "no_port"
    PRUNED = "pruned"


@attrs.define
class Verdict:
    """It is plain data, to pass between processes and to be kept until a diff is finished."""

    version: int
    subject: str
    skipped: str = ""
    """The reason, if it was not compared."""
    differences: list[Difference] = attrs.Factory(list)
    caveat: str = ""
    """Why our gas may be inexact."""
    step: Json | None = None
    """For a recording: the step, with every item that it read and that we wrote."""
    cause: str = ""
    """A `Cause`, if it was skipped."""
    index: int = block_index.DEFAULT
    """The place in its block at which it was run."""
    changed: list[str] = attrs.Factory(list)
    """In a what-if: which of its `outcome`, `events` and `state` change."""
    changes: list[Difference] = attrs.Factory(list)
    """The same, field by field."""
    gas: list[int] = attrs.Factory(list)
    """In a what-if that leaves its outcome alone: the gas used, without and with the change."""

    @staticmethod
    def skip(entry: Entry, cause: Cause, reason: str) -> "Verdict":
        return Verdict(entry.version, entry.subject, reason, cause=cause.value)
