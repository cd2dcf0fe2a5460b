"""The part of the pass `fold` that spares assignments. `Context.push` has the rest."""

from move_emu.engines.bytecode.translator.context import Context
from move_emu.engines.bytecode.translator.operands import Local, Operand, is_constant
from move_emu.engines.bytecode.translator.output import Line


def assign(t: Context, local: Local, value: Operand) -> None:
    """Write `local = value`, less the parts that need no statement."""
    if local.assigned_once and t.passes.fold:
        # A constant then stands for the local wherever that is used.
        pairs = zip(local.parts, value.parts, strict=True)
        local.parts = tuple(part if is_constant(part) else name for name, part in pairs)
        local.bound = value.bound
    changed = [pair for pair in zip(local.parts, value.parts, strict=True) if pair[0] != pair[1]]
    if changed:
        names, parts = (", ".join(side) for side in zip(*changed, strict=True))
        if not _redirect(t, parts, names):
            t.out.write(f"{names} = {parts}")


def _redirect(t: Context, temporary: str, names: str) -> bool:
    """Have the last line assign to `names`, if it has just made a `temporary` for this alone."""
    last = t.out.statements[-1] if t.out.statements else None
    if not (isinstance(last, Line) and last.text.startswith(f"{temporary} = ")):
        return False
    if not temporary.startswith("t") or _is_held(t, temporary.partition(",")[0]):
        return False
    t.out.statements[-1] = Line(names + last.text.removeprefix(temporary), last.site)
    return True


def _is_held(t: Context, temporary: str) -> bool:
    """Whether a waiting operand, or a local of an inlined function, may name this variable."""
    held = [operand.parts for operand in t.stack]
    held += [local.parts for frame in t.frames[1:] for local in frame.locals]
    return any(temporary in part for parts in held for part in parts)
