"""The instruction set: one row for each opcode.

What an instruction does is in `translator/instructions/`, under the same name.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple


class Opcode(NamedTuple):
    byte: int
    name: str
    """As aptos-core spells it."""
    operand: str
    """The table of `Module` that it indexes, or `local`, `offset`, an integer type, or nothing."""
    price: str
    """The gas parameter that is charged each time that it runs."""
    per_unit: str = ""
    """One more, charged for each byte, field, element, argument or unit of abstract size."""
    per_local: str = ""
    """For each local of the function that it calls."""
    per_type_argument: str = ""
    since: int = 1
    """The first binary format that has it."""

    @property
    def is_generic(self) -> bool:
        """Whether its operand comes with type arguments."""
        return self.operand.startswith("generic_")


Instruction = tuple[str, int, int]
"""An opcode's name, its operand, and the count or mask that some have after that."""

# fmt: off
ROWS = (
    Opcode(0x01, "Pop", "", "instr.pop"),
    Opcode(0x02, "Ret", "", "instr.ret"),
    Opcode(0x03, "BrTrue", "offset", "instr.br_true"),
    Opcode(0x04, "BrFalse", "offset", "instr.br_false"),
    Opcode(0x05, "Branch", "offset", "instr.branch"),
    Opcode(0x06, "LdU64", "u64", "instr.ld_u64"),
    Opcode(0x07, "LdConst", "constants", "instr.ld_const.base", "instr.ld_const.per_byte"),
    Opcode(0x08, "LdTrue", "", "instr.ld_true"),
    Opcode(0x09, "LdFalse", "", "instr.ld_false"),
    Opcode(0x0A, "CopyLoc", "local", "instr.copy_loc.base", "instr.copy_loc.per_abs_val_unit"),
    Opcode(0x0B, "MoveLoc", "local", "instr.move_loc.base"),
    Opcode(0x0C, "StLoc", "local", "instr.st_loc.base"),
    Opcode(0x0D, "MutBorrowLoc", "local", "instr.mut_borrow_loc"),
    Opcode(0x0E, "ImmBorrowLoc", "local", "instr.imm_borrow_loc"),
    Opcode(0x0F, "MutBorrowField", "fields", "instr.mut_borrow_field"),
    Opcode(0x10, "ImmBorrowField", "fields", "instr.imm_borrow_field"),
    Opcode(0x11, "Call", "function_handles",
           "instr.call.base", "instr.call.per_arg", per_local="instr.call.per_local"),
    Opcode(0x12, "Pack", "plain_structs", "instr.pack.base", "instr.pack.per_field"),
    Opcode(0x13, "Unpack", "plain_structs", "instr.unpack.base", "instr.unpack.per_field"),
    Opcode(0x14, "ReadRef", "", "instr.read_ref.base", "instr.read_ref.per_abs_val_unit"),
    Opcode(0x15, "WriteRef", "", "instr.write_ref.base"),
    Opcode(0x16, "Add", "", "instr.add"),
    Opcode(0x17, "Sub", "", "instr.sub"),
    Opcode(0x18, "Mul", "", "instr.mul"),
    Opcode(0x19, "Mod", "", "instr.mod"),
    Opcode(0x1A, "Div", "", "instr.div"),
    Opcode(0x1B, "BitOr", "", "instr.bit_or"),
    Opcode(0x1C, "BitAnd", "", "instr.bit_and"),
    Opcode(0x1D, "Xor", "", "instr.bit_xor"),
    Opcode(0x1E, "Or", "", "instr.or"),
    Opcode(0x1F, "And", "", "instr.and"),
    Opcode(0x20, "Not", "", "instr.not"),
    Opcode(0x21, "Eq", "", "instr.eq.base", "instr.eq.per_abs_val_unit"),
    Opcode(0x22, "Neq", "", "instr.neq.base", "instr.neq.per_abs_val_unit"),
    Opcode(0x23, "Lt", "", "instr.lt"),
    Opcode(0x24, "Gt", "", "instr.gt"),
    Opcode(0x25, "Le", "", "instr.le"),
    Opcode(0x26, "Ge", "", "instr.ge"),
    Opcode(0x27, "Abort", "", "instr.abort"),
    Opcode(0x28, "Nop", "", "instr.nop"),
    Opcode(0x29, "Exists", "plain_structs", "instr.exists.base"),
    Opcode(0x2A, "MutBorrowGlobal", "plain_structs", "instr.mut_borrow_global.base"),
    Opcode(0x2B, "ImmBorrowGlobal", "plain_structs", "instr.imm_borrow_global.base"),
    Opcode(0x2C, "MoveFrom", "plain_structs", "instr.move_from.base"),
    Opcode(0x2D, "MoveTo", "plain_structs", "instr.move_to.base"),
    Opcode(0x2E, "FreezeRef", "", "instr.freeze_ref"),
    Opcode(0x2F, "Shl", "", "instr.bit_shl"),
    Opcode(0x30, "Shr", "", "instr.bit_shr"),
    Opcode(0x31, "LdU8", "u8", "instr.ld_u8"),
    Opcode(0x32, "LdU128", "u128", "instr.ld_u128"),
    Opcode(0x33, "CastU8", "", "instr.cast_u8"),
    Opcode(0x34, "CastU64", "", "instr.cast_u64"),
    Opcode(0x35, "CastU128", "", "instr.cast_u128"),
    Opcode(0x36, "MutBorrowFieldGeneric", "generic_fields", "instr.mut_borrow_field_generic"),
    Opcode(0x37, "ImmBorrowFieldGeneric", "generic_fields", "instr.imm_borrow_field_generic"),
    Opcode(0x38, "CallGeneric", "generic_functions",
           "instr.call_generic.base", "instr.call_generic.per_arg",
           per_local="instr.call_generic.per_local",
           per_type_argument="instr.call_generic.per_ty_arg"),
    Opcode(0x39, "PackGeneric", "generic_structs",
           "instr.pack_generic.base", "instr.pack_generic.per_field"),
    Opcode(0x3A, "UnpackGeneric", "generic_structs",
           "instr.unpack_generic.base", "instr.unpack_generic.per_field"),
    Opcode(0x3B, "ExistsGeneric", "generic_structs", "instr.exists_generic.base"),
    Opcode(0x3C, "MutBorrowGlobalGeneric", "generic_structs",
           "instr.mut_borrow_global_generic.base"),
    Opcode(0x3D, "ImmBorrowGlobalGeneric", "generic_structs",
           "instr.imm_borrow_global_generic.base"),
    Opcode(0x3E, "MoveFromGeneric", "generic_structs", "instr.move_from_generic.base"),
    Opcode(0x3F, "MoveToGeneric", "generic_structs", "instr.move_to_generic.base"),
    Opcode(0x40, "VecPack", "signatures",
           "instr.vec_pack.base", "instr.vec_pack.per_elem", since=4),
    Opcode(0x41, "VecLen", "signatures", "instr.vec_len.base", since=4),
    Opcode(0x42, "VecImmBorrow", "signatures", "instr.vec_imm_borrow.base", since=4),
    Opcode(0x43, "VecMutBorrow", "signatures", "instr.vec_mut_borrow.base", since=4),
    Opcode(0x44, "VecPushBack", "signatures", "instr.vec_push_back.base", since=4),
    Opcode(0x45, "VecPopBack", "signatures", "instr.vec_pop_back.base", since=4),
    Opcode(0x46, "VecUnpack", "signatures",
           "instr.vec_unpack.base", "instr.vec_unpack.per_expected_elem", since=4),
    Opcode(0x47, "VecSwap", "signatures", "instr.vec_swap.base", since=4),
    Opcode(0x48, "LdU16", "u16", "instr.ld_u16", since=6),
    Opcode(0x49, "LdU32", "u32", "instr.ld_u32", since=6),
    Opcode(0x4A, "LdU256", "u256", "instr.ld_u256", since=6),
    Opcode(0x4B, "CastU16", "", "instr.cast_u16", since=6),
    Opcode(0x4C, "CastU32", "", "instr.cast_u32", since=6),
    Opcode(0x4D, "CastU256", "", "instr.cast_u256", since=6),
    Opcode(0x4E, "ImmBorrowVariantField", "variant_fields",
           "instr.imm_borrow_variant_field", since=7),
    Opcode(0x4F, "MutBorrowVariantField", "variant_fields",
           "instr.mut_borrow_variant_field", since=7),
    Opcode(0x50, "ImmBorrowVariantFieldGeneric", "generic_variant_fields",
           "instr.imm_borrow_variant_field_generic", since=7),
    Opcode(0x51, "MutBorrowVariantFieldGeneric", "generic_variant_fields",
           "instr.mut_borrow_variant_field_generic", since=7),
    # An enum is packed and unpacked at a struct's price.
    Opcode(0x52, "PackVariant", "variants", "instr.pack.base", "instr.pack.per_field", since=7),
    Opcode(0x53, "PackVariantGeneric", "generic_variants",
           "instr.pack_generic.base", "instr.pack_generic.per_field", since=7),
    Opcode(0x54, "UnpackVariant", "variants",
           "instr.unpack.base", "instr.unpack.per_field", since=7),
    Opcode(0x55, "UnpackVariantGeneric", "generic_variants",
           "instr.unpack_generic.base", "instr.unpack_generic.per_field", since=7),
    Opcode(0x56, "TestVariant", "variants", "instr.test_variant", since=7),
    Opcode(0x57, "TestVariantGeneric", "generic_variants", "instr.test_variant_generic", since=7),
    Opcode(0x58, "PackClosure", "function_handles",
           "instr.pack_closure.base", "instr.pack.closure.per_arg", since=8),
    Opcode(0x59, "PackClosureGeneric", "generic_functions",
           "instr.pack_closure_generic.base", "instr.pack_closure_generic.per_arg", since=8),
    Opcode(0x5A, "CallClosure", "signatures",
           "instr.call.base", "instr.call.per_arg", per_local="instr.call.per_local", since=8),
    Opcode(0x5B, "LdI8", "i8", "instr.ld_i8", since=9),
    Opcode(0x5C, "LdI16", "i16", "instr.ld_i16", since=9),
    Opcode(0x5D, "LdI32", "i32", "instr.ld_i32", since=9),
    Opcode(0x5E, "LdI64", "i64", "instr.ld_i64", since=9),
    Opcode(0x5F, "LdI128", "i128", "instr.ld_i128", since=9),
    Opcode(0x60, "LdI256", "i256", "instr.ld_i256", since=9),
    Opcode(0x61, "CastI8", "", "instr.cast_i8", since=9),
    Opcode(0x62, "CastI16", "", "instr.cast_i16", since=9),
    Opcode(0x63, "CastI32", "", "instr.cast_i32", since=9),
    Opcode(0x64, "CastI64", "", "instr.cast_i64", since=9),
    Opcode(0x65, "CastI128", "", "instr.cast_i128", since=9),
    Opcode(0x66, "CastI256", "", "instr.cast_i256", since=9),
    Opcode(0x67, "Negate", "", "instr.negate", since=9),
    Opcode(0x68, "AbortMsg", "", "instr.abort_msg.base", "instr.abort_msg.per_byte", since=10),
)
# fmt: on

OPCODES = {opcode.byte: opcode for opcode in ROWS}
BY_NAME = {opcode.name: opcode for opcode in ROWS}
OPERANDS = {opcode.name: opcode.operand for opcode in ROWS}
TABLES = sorted({table for table in OPERANDS.values() if table.endswith("s")})

COUNTED = ("VecPack", "VecUnpack")
MASKED = ("PackClosure", "PackClosureGeneric")
BRANCHES = ("BrTrue", "BrFalse", "Branch")
EXITS = ("Ret", "Abort", "AbortMsg")

_INDEX_NAMES = {
    "fields": "FieldHandleIndex",
    "generic_fields": "FieldInstantiationIndex",
    "variant_fields": "VariantFieldHandleIndex",
    "generic_variant_fields": "VariantFieldInstantiationIndex",
    "plain_structs": "StructDefinitionIndex",
    "generic_structs": "StructDefInstantiationIndex",
}


def basic_blocks(code: Sequence[Instruction]) -> dict[int, int]:
    """The start and stop of each run that is entered only at its start, and left at its end."""
    starts = {0}
    for offset, (name, target, _) in enumerate(code):
        if name in BRANCHES:
            starts |= {target, offset + 1}
        elif name in EXITS:
            starts.add(offset + 1)
    return dict(itertools.pairwise(sorted(starts)))


def spell(instruction: Instruction) -> str:
    """As a node writes it in a `vm_status`."""
    name, operand, extra = instruction
    table = OPERANDS[name]
    if name in COUNTED or name in MASKED:
        return f"{name}({operand}, {extra:{'b' if name in MASKED else 'd'}})"
    if table in _INDEX_NAMES and not name.startswith(("Pack", "Unpack")):
        return f"{name}({_INDEX_NAMES[table]}({operand}))"
    return f"{name}({operand})" if table else name
