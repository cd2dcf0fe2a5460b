"""Vectors. A bad index raises Python's own error, which the engine knows for what it is."""

from move_emu.engines.bytecode.translator import changes
from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.instructions.structs import inside
from move_emu.engines.bytecode.translator.operands import CONTENTS, Operand
from move_emu.engines.bytecode.translator.ranges import LONGEST_VECTOR
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import RuntimeType


def _element(t: Context, op: Op) -> RuntimeType:
    element = t.type(t.frame.module.signatures[op.operand][0])
    if op.name == "VecPack":  # A type that is over the limits is refused before any charge.
        t.wrap("vector", element)
    t.gas.create_types(element.nodes)
    return element


def _memory(element: RuntimeType) -> int:
    """What a place in a vector counts toward the quota. Primitives are packed."""
    return element.width or UNIT


def _changing(t: Context) -> Operand:
    """Pop the reference to a vector that is about to change."""
    vector = t.pop()
    t.before_changing(CONTENTS)
    return vector


def pack(t: Context, op: Op) -> None:
    element = _element(t, op)
    values, kind = t.pop_all(op.extra), t.wrap("vector", element)
    t.gas.use(op.extra * _memory(element))
    t.charge(op, op.extra)
    listed = f"[{', '.join(value.text for value in values)}]"
    if kind.is_bytes:
        listed = f"bytearray({listed})" if values else "bytearray()"
    t.derive(kind, listed, *values)


def unpack(t: Context, op: Op) -> None:
    element = _element(t, op)
    vector = t.repeatable(t.pop())
    t.gas.release(op.extra * _memory(element))
    t.charge(op, op.extra)
    t.fail_if(f"len({vector.text}) != {op.extra}", "VECTOR_OPERATION_ERROR")
    for index in range(op.extra):
        t.derive(element, f"{vector.text}[{index}]", vector)


def length(t: Context, op: Op) -> None:
    _element(t, op)  # Its type is still paid for.
    vector = t.pop()
    t.charge(op)
    text = f"len({vector.text})"
    t.push(Operand(t.type("u64"), (text,), vector.reads | CONTENTS, LONGEST_VECTOR))


def borrow(t: Context, op: Op) -> None:
    element, mutable = _element(t, op), op.name == "VecMutBorrow"
    index, vector = t.pop(), t.pop()
    t.charge(op)
    if mutable and not element.is_container:
        index, vector = t.repeatable(index), t.repeatable(vector)
        reference = inside(t, vector, index.text, element, mutable)
        t.out.attempt(reference.target)
        t.push(reference._replace(reads=vector.reads | index.reads))
    else:
        reference = inside(t, vector, index.text, element, mutable)
        (found,) = t.compute([element], reference.text)
        reads = vector.reads if mutable else 0  # Only its root is not in a new variable.
        t.push(Operand(reference.type, found.parts + reference.parts[1:], reads))


def push_back(t: Context, op: Op) -> None:
    element = _element(t, op)
    value = t.pop().text
    vector = _changing(t)
    t.gas.use(_memory(element))
    t.charge(op)
    changes.edit(
        t, "push", element, vector.root, [vector.text, value], f"{vector.text}.append({value})"
    )


def pop_back(t: Context, op: Op) -> None:
    element = _element(t, op)
    vector, result = _changing(t), f"t{t.out.number()}"
    t.charge(op)
    changes.edit(t, "pop", element, vector.root, [vector.text], f"{result} = {vector.text}.pop()")
    t.gas.release(_memory(element))
    t.push(Operand(element, (result,)))


def swap(t: Context, op: Op) -> None:
    element = _element(t, op)
    first, second = (t.repeatable(index).text for index in t.pop_all(2))
    vector = t.repeatable(_changing(t))
    t.charge(op)
    one, other = f"{vector.text}[{first}]", f"{vector.text}[{second}]"
    plain = f"{one}, {other} = {other}, {one}"
    changes.edit(t, "swap", element, vector.root, [vector.text, first, second], plain)


INSTRUCTIONS = {
    "VecPack": pack,
    "VecUnpack": unpack,
    "VecLen": length,
    "VecImmBorrow": borrow,
    "VecMutBorrow": borrow,
    "VecPushBack": push_back,
    "VecPopBack": pop_back,
    "VecSwap": swap,
}
