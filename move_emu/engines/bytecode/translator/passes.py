"""The optimizations, each of which can be switched off without changing any result."""

import os
from typing import NamedTuple

from move_emu.move.errors import InputError, suggest

VARIABLE = "MOVE_EMU_SKIP_PASSES"


class Passes(NamedTuple):
    structure: bool = True
    """Branches become loops and conditions. Without it, one loop picks the next block."""
    fold: bool = True
    """Operands stay expressions until they are needed. Without it, each gets a variable."""
    ranges: bool = True
    """An overflow check is dropped where the operands' bounds show that it cannot fire."""
    inline: bool = True
    """Small functions are written into their callers, and natives are called directly."""
    blocks: bool = True
    """Gas is added by the block. Without it, each instruction is charged and recorded."""


def chosen() -> Passes:
    """All but those that the environment variable lists, with commas between them."""
    skipped = os.environ.get(VARIABLE, "").replace(",", " ").split()
    for name in skipped:
        if name not in Passes._fields:
            raise InputError(f"{VARIABLE}: there is no pass {name}.{suggest(name, Passes._fields)}")
    return Passes(**dict.fromkeys(skipped, False))
