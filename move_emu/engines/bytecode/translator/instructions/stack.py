"""Constants, locals, references and aborts."""

from move_emu.engines.bytecode.translator import changes, folding
from move_emu.engines.bytecode.translator.context import Context, Op, UnreachableError
from move_emu.engines.bytecode.translator.operands import CONTENTS, NO_ROOT, Operand
from move_emu.engines.bytecode.values import expressions
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import RuntimeType


def _literal(kind: RuntimeType, value: int) -> Operand:
    bound = value if kind.kind == "integer" and not kind.signed else None
    return Operand(kind, (f"({value})" if value < 0 else str(value),), 0, bound)


def load_integer(t: Context, op: Op) -> None:
    t.charge(op)
    t.push(_literal(t.type(op.opcode.operand), op.operand))


def load_bool(t: Context, op: Op) -> None:
    t.charge(op)
    t.push(_literal(t.type("bool"), op.name == "LdTrue"))


def load_constant(t: Context, op: Op) -> None:
    token, data = t.frame.module.constants[op.operand]
    kind = t.type(token)
    value = kind.decode(data)
    t.gas.create_types(kind.nodes)
    t.charge(op, len(data))
    if isinstance(value, int):
        t.push(_literal(kind, value))
        return
    t.gas.use(kind.heap_size(value) if kind.is_container else 0)
    t.derive(kind, expressions.clone(kind, t.out.link("constant", token, data), t))


def pop(t: Context, op: Op) -> None:
    t.release(t.pop())
    t.charge(op)


def nothing(t: Context, op: Op) -> None:
    t.charge(op)


def copy_local(t: Context, op: Op) -> None:
    value = t.frame.locals[op.operand].operand()
    if value.type.kind in ("&", "&mut"):
        t.charge(op, UNIT)
        t.push(value)
    else:
        t.copy(op, value)


def move_local(t: Context, op: Op) -> None:
    local = t.frame.locals[op.operand]
    t.charge(op)
    t.push(local.operand())
    if t.gas.stepwise and local.type.holds_memory:
        # What is still in a local when the function returns gives its memory back.
        t.before_changing(local.reads)
        t.out.write(f"{local.parts[0]} = None")


def store_local(t: Context, op: Op) -> None:
    local = t.frame.locals[op.operand]
    value = t.pop()
    t.charge(op)
    t.before_changing(local.reads)
    if local.boxed:
        t.out.write(f"{local.parts[0]} = [{value.text}]")
    else:
        folding.assign(t, local, value)


def borrow_local(t: Context, op: Op) -> None:
    local = t.frame.locals[op.operand]
    t.charge(op)
    if op.name == "ImmBorrowLoc":
        t.push(local.operand()._replace(type=t.wrap("&", local.type)))
    else:
        parts = (local.parts[0], "0", NO_ROOT) if local.boxed else (local.parts[0], NO_ROOT)
        t.push(Operand(t.wrap("&mut", local.type), parts, local.reads))


def freeze_reference(t: Context, op: Op) -> None:
    reference = t.pop()
    t.charge(op)
    t.derive(t.wrap("&", reference.type.inner), reference.target, reads=reference.target_reads)


def read_reference(t: Context, op: Op) -> None:
    t.copy(op, t.pop())


def write_reference(t: Context, op: Op) -> None:
    reference = t.pop()
    kind = reference.type.inner
    value = t.pop()
    t.before_changing(CONTENTS)
    if reference.root != NO_ROOT or t.gas.stepwise:
        reference = t.repeatable(reference)
    t.release(Operand(kind, (reference.target,), CONTENTS))
    t.charge(op)
    changes.write(t, reference, value)


def abort(t: Context, op: Op) -> None:
    code = t.pop()
    t.charge(op)
    t.out.attempt(f"raise MoveAbort({code.text})")
    raise UnreachableError


def abort_with_message(t: Context, op: Op) -> None:
    message, code = t.repeatable(t.pop()), t.pop()
    t.release(message)
    t.charge(op, f"len({message.text})")
    t.out.attempt(f"raise abort_with_message({code.text}, {message.text})")
    raise UnreachableError


INSTRUCTIONS = {
    "LdU8": load_integer,
    "LdU16": load_integer,
    "LdU32": load_integer,
    "LdU64": load_integer,
    "LdU128": load_integer,
    "LdU256": load_integer,
    "LdI8": load_integer,
    "LdI16": load_integer,
    "LdI32": load_integer,
    "LdI64": load_integer,
    "LdI128": load_integer,
    "LdI256": load_integer,
    "LdFalse": load_bool,
    "LdTrue": load_bool,
    "LdConst": load_constant,
    "Pop": pop,
    "Nop": nothing,
    "CopyLoc": copy_local,
    "MoveLoc": move_local,
    "StLoc": store_local,
    "ImmBorrowLoc": borrow_local,
    "MutBorrowLoc": borrow_local,
    "FreezeRef": freeze_reference,
    "ReadRef": read_reference,
    "WriteRef": write_reference,
    "Abort": abort,
    "AbortMsg": abort_with_message,
}
