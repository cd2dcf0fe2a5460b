"""Global storage."""

from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.instructions.structs import named_struct
from move_emu.engines.bytecode.translator.operands import CONTENTS, Operand
from move_emu.engines.bytecode.values.types import RuntimeType, module_key


def _find(t: Context, op: Op, kind: RuntimeType, address: str) -> str:
    """Charge for the instruction and its read, and return the variable that holds the slot."""
    if op.is_generic:
        t.gas.create_types(kind.nodes)
    slot = f"slot{t.out.number()}"
    found, find = t.out.link("found", kind.token), t.out.link("find", kind.token)
    t.out.attempt(f"{slot} = {found}({address}) or {find}({address})")
    t.charge(op)
    return slot


def _find_at_address(t: Context, op: Op) -> tuple[RuntimeType, str]:
    _, kind = named_struct(t, op)
    return kind, _find(t, op, kind, t.pop().text)


def _check_access(t: Context) -> None:
    key = t.out.link("module", module_key(t.frame.module.id))
    t.out.attempt(f"if m.beneath: m.check_access({key})")


def exists(t: Context, op: Op) -> None:
    _, slot = _find_at_address(t, op)
    _check_access(t)
    t.derive(t.type("bool"), f"({slot}.value is not None)", reads=CONTENTS)


def borrow_global(t: Context, op: Op) -> None:
    kind, slot = _find_at_address(t, op)
    _check_access(t)
    (value,) = t.compute([kind], f"{slot}.value")
    t.fail_if(f"{value.text} is None", "MISSING_DATA")
    mutable = op.name.startswith("Mut")
    t.push(
        Operand(
            t.wrap("&mut" if mutable else "&", kind),
            (value.text, slot) if mutable else (value.text,),
        )
    )


def move_from(t: Context, op: Op) -> None:
    kind, slot = _find_at_address(t, op)
    t.fail_if(f"{slot}.value is None", "MISSING_DATA")
    _check_access(t)
    t.before_changing(CONTENTS)
    t.push(*t.compute([kind], f"take({slot})"))


def move_to(t: Context, op: Op) -> None:
    _, kind = named_struct(t, op)
    value, signer = t.pop(), t.pop()
    slot = _find(t, op, kind, f"{signer.text}[1]")
    t.fail_if(f"{slot}.value is not None", "RESOURCE_ALREADY_EXISTS")
    _check_access(t)
    t.before_changing(CONTENTS)
    t.out.attempt(f"store({slot}, {value.text})")


INSTRUCTIONS = {
    "Exists": exists,
    "ExistsGeneric": exists,
    "ImmBorrowGlobal": borrow_global,
    "ImmBorrowGlobalGeneric": borrow_global,
    "MutBorrowGlobal": borrow_global,
    "MutBorrowGlobalGeneric": borrow_global,
    "MoveFrom": move_from,
    "MoveFromGeneric": move_from,
    "MoveTo": move_to,
    "MoveToGeneric": move_to,
}
