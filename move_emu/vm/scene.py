"""What a user has arranged on a chain that no stored item records."""

from typing import NamedTuple

from move_emu.move.tags import TypeTag


class Replacement(NamedTuple):
    """Results that stand in for running a function."""

    function: TypeTag
    """Without type arguments, it stands for the function under any."""
    arguments: tuple[bytes, ...] | None
    """In BCS, those of the only call that it stands for. None for every call."""
    results: tuple[bytes, ...]


class Scene(NamedTuple):
    replacements: tuple[Replacement, ...] = ()
    """Of several that fit a call, the first is used."""
    edits: int = 0
    """How many direct calls and stores have been kept. Each call takes its serial from this."""
    has_blocks: bool = False
    """A user has made a block, so a server follows the height that Move sees."""
