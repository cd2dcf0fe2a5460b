"""Writes a change through a mutable reference.

One that leads into a stored item has a root, and goes through `runtime/edits.py` to be journalled.
Any other is a plain statement. Which it is may be known only when the code runs.
"""

from collections.abc import Sequence

from move_emu.engines.bytecode.translator.context import Context
from move_emu.engines.bytecode.translator.operands import NO_ROOT, Operand
from move_emu.engines.bytecode.values.types import RuntimeType


def edit(
    t: Context, name: str, kind: RuntimeType, root: str, arguments: Sequence[str], plain: str
) -> None:
    """The statement `plain`, or under a root the method `name` of `Edits`."""
    if root != NO_ROOT:
        function = t.out.link("edit", kind.token, name)
        result = plain.partition(" = ")[0] + " = " if name == "pop" else ""
        t.out.attempt(f"if {root}: {result}{function}({root}, {', '.join(arguments)})")
        plain = f"else: {plain}"
    t.out.attempt(plain)


def write(t: Context, reference: Operand, value: Operand) -> None:
    """Put `value` where `reference` leads."""
    kind, target = reference.type.inner, reference.target
    *place, root = reference.parts
    if kind.is_container:
        edit(t, "overwrite", kind, root, [*place, value.text], f"{target}[:] = {value.text}")
    elif root != NO_ROOT and kind.width:
        # The commonest change of all cannot change a size, so it is journalled with no call.
        t.out.write(
            f"if {root}: log(({place[0]}.__setitem__, {place[1]}, {target})); touch({root})"
        )
        t.out.write(f"{target} = {value.text}")
    else:
        edit(t, "assign", kind, root, [*place, value.text], f"{target} = {value.text}")
