"""Comparisons of irregular values, which can fail on the way."""

from typing import Any

from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.values import walking
from move_emu.engines.bytecode.values.layouts import Layout
from move_emu.move.errors import Fault


def check(
    session: BytecodeSession, kind: Layout, left: Any, right: Any, ordering: bool, depth: int = 1
) -> None:
    """Walk both as far as the VM would, to their first difference.

    An `ordering` looks at the lengths of vectors last, and a test of equality first.
    """
    walking.check_depth(depth)
    if kind.is_aggregator and session.hides_aggregators:
        raise Fault("VM_EXTENSION_ERROR", aggregators.refusal("compare aggregators"))
    if kind.kind == "function":
        differs = left.target != right.target
    elif kind.kind == "vector":
        differs = not ordering and len(left) != len(right)
    else:
        differs = kind.is_enum and left[0] != right[0]
    if differs:
        return
    pairs = zip(walking.parts(kind, left), walking.parts(kind, right), strict=False)
    for (part, ours), (_, theirs) in pairs:
        check(session, part, ours, theirs, ordering, depth + 1)
        if ours != theirs:
            return


def depth_behind_reference(kind: Layout) -> int:
    """The VM counts a reference as a level of what it compares, and one to a function as two."""
    return 3 if kind.kind == "function" else 2


def equal(session: BytecodeSession, kind: Layout, left: Any, right: Any) -> bool:
    """`kind` may be a reference, and the values are then what it leads to."""
    depth = 1
    if kind.kind in ("&", "&mut"):
        kind, depth = kind.inner, depth_behind_reference(kind.inner)
    if not kind.shape.is_regular:
        check(session, kind, left, right, ordering=False, depth=depth)
    return bool(left == right)
