"""How each instruction is written in Python. Jumps and returns are `structuring.py`'s."""

from collections.abc import Callable

from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.instructions import (
    arithmetic,
    calls,
    resources,
    stack,
    structs,
    vectors,
)

Translate = Callable[[Context, Op], None]

INSTRUCTIONS: dict[str, Translate] = {
    name: translate
    for family in (arithmetic, calls, resources, stack, structs, vectors)
    for name, translate in family.INSTRUCTIONS.items()
}
