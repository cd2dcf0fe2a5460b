"""Building, taking apart and borrowing from structs and enums."""

from collections.abc import Sequence

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.definitions import Member
from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.operands import CONTENTS, Operand
from move_emu.engines.bytecode.values.layouts import DEEP, UNIT
from move_emu.engines.bytecode.values.types import RuntimeType

_MISMATCH = "STRUCT_VARIANT_MISMATCH"


def named_struct(t: Context, op: Op) -> tuple[Member, RuntimeType]:
    member: Member = getattr(t.frame.module, op.opcode.operand)[op.operand]
    return member, t.type(member.token)


def _field_types(t: Context, member: Member, variant: int) -> list[RuntimeType]:
    fields = member.struct.variants[variant].fields
    return [t.type(tokens.substitute(token, member.arguments)) for _, token in fields]


def _whole(t: Context, op: Op) -> tuple[RuntimeType, Sequence[RuntimeType], list[str]]:
    """The struct's type, those of its fields, and its variant's number if it is an enum."""
    member, kind = named_struct(t, op)
    fields = _field_types(t, member, member.variants[0])
    if op.is_generic:
        t.gas.create_types(*(field.nodes for field in fields), kind.nodes)
    return kind, fields, [str(member.variants[0])] if member.struct.is_enum else []


def pack(t: Context, op: Op) -> None:
    kind, fields, tag = _whole(t, op)
    values = t.pop_all(len(fields))
    if not t.gas.stepwise and t.knows(kind) and kind.shape.depth > DEEP:
        t.out.write("raise Imprecise")
    t.gas.use(UNIT * len(fields))
    t.charge(op, len(fields))
    t.derive(kind, f"[{', '.join(tag + [value.text for value in values])}]", *values)


def unpack(t: Context, op: Op) -> None:
    """The VM counts an enum's variant number as one more field."""
    _, fields, tag = _whole(t, op)
    value = t.repeatable(t.pop())
    if tag:
        base, each = t.prices(op)
        charge = f"m.charge({base} + {each} * len({value.text}))"
        t.out.attempt(
            f"if {value.text}[0] != {tag[0]}: {charge}; raise charged_fault('{_MISMATCH}')"
        )
    t.gas.release(UNIT * (len(tag) + len(fields)))
    t.charge(op, len(tag) + len(fields))
    for index, field in enumerate(fields, len(tag)):
        t.derive(field, f"{value.text}[{index}]", value)


def borrow_field(t: Context, op: Op) -> None:
    member, kind = named_struct(t, op)
    mutable, is_enum = op.name.startswith("Mut"), member.struct.is_enum
    _, declared = member.struct.variants[member.variants[0]].fields[member.field]
    field = t.type(tokens.substitute(declared, member.arguments))
    reference = t.pop()
    if op.is_generic:
        t.gas.create_types(kind.nodes, field.nodes)
    t.charge(op)
    if is_enum and len(set(member.variants)) < len(member.struct.variants):
        reference = t.repeatable(reference)
        t.fail_if(f"{reference.text}[0] not in {member.variants}", _MISMATCH)
    t.push(inside(t, reference, str(member.field + is_enum), field, mutable))


def inside(t: Context, outer: Operand, index: str, kind: RuntimeType, mutable: bool) -> Operand:
    """A reference to a field or an element of the container that `outer` leads to."""
    if mutable and not kind.is_container:
        return Operand(t.wrap("&mut", kind), (outer.text, index, outer.root), outer.reads)
    value = f"{outer.text}[{index}]"
    parts = (value, outer.root) if mutable else (value,)
    return Operand(t.wrap("&mut" if mutable else "&", kind), parts, outer.reads | CONTENTS)


def test_variant(t: Context, op: Op) -> None:
    member, kind = named_struct(t, op)
    reference = t.pop()
    if op.is_generic:
        t.gas.create_types(kind.nodes)
    t.charge(op)
    text = f"({reference.text}[0] == {member.variants[0]})"
    t.derive(t.type("bool"), text, reference, reads=CONTENTS)


INSTRUCTIONS = {
    "Pack": pack,
    "PackGeneric": pack,
    "PackVariant": pack,
    "PackVariantGeneric": pack,
    "Unpack": unpack,
    "UnpackGeneric": unpack,
    "UnpackVariant": unpack,
    "UnpackVariantGeneric": unpack,
    "ImmBorrowField": borrow_field,
    "ImmBorrowFieldGeneric": borrow_field,
    "ImmBorrowVariantField": borrow_field,
    "ImmBorrowVariantFieldGeneric": borrow_field,
    "MutBorrowField": borrow_field,
    "MutBorrowFieldGeneric": borrow_field,
    "MutBorrowVariantField": borrow_field,
    "MutBorrowVariantFieldGeneric": borrow_field,
    "TestVariant": test_variant,
    "TestVariantGeneric": test_variant,
}
