"""The instruction set: each opcode's number, name and operand."""

from typing import NamedTuple


class Opcode(NamedTuple):
    name: str
    """As aptos-core spells it."""
    operand: str
    """The table that it indexes, or `local`, `offset`, an integer type, or nothing."""
    since: int
    """The first binary format that has it."""


Instruction = tuple[str, int, int]
"""An opcode's name, its operand, and the count or mask that some have after that."""


def _run(first: int, names: str, operand: str = "", since: int = 5) -> dict[int, Opcode]:
    return {first + n: Opcode(name, operand, since) for n, name in enumerate(names.split())}


def _loads(first: int, types: str, since: int = 5) -> dict[int, Opcode]:
    return {first + n: Opcode(f"Ld{t.upper()}", t, since) for n, t in enumerate(types.split())}


_GLOBALS = "Exists MutBorrowGlobal ImmBorrowGlobal MoveFrom MoveTo"

OPCODES = {
    **_run(0x01, "Pop Ret"),
    **_run(0x03, "BrTrue BrFalse Branch", "offset"),
    **_loads(0x06, "u64"),
    **_run(0x07, "LdConst", "constants"),
    **_run(0x08, "LdTrue LdFalse"),
    **_run(0x0A, "CopyLoc MoveLoc StLoc MutBorrowLoc ImmBorrowLoc", "local"),
    **_run(0x0F, "MutBorrowField ImmBorrowField", "fields"),
    **_run(0x11, "Call", "function_handles"),
    **_run(0x12, "Pack Unpack", "plain_structs"),
    **_run(0x14, "ReadRef WriteRef Add Sub Mul Mod Div BitOr BitAnd Xor Or And Not"),
    **_run(0x21, "Eq Neq Lt Gt Le Ge Abort Nop"),
    **_run(0x29, _GLOBALS, "plain_structs"),
    **_run(0x2E, "FreezeRef Shl Shr"),
    **_loads(0x31, "u8 u128"),
    **_run(0x33, "CastU8 CastU64 CastU128"),
    **_run(0x36, "MutBorrowFieldGeneric ImmBorrowFieldGeneric", "generic_fields"),
    **_run(0x38, "CallGeneric", "generic_functions"),
    **_run(0x39, "PackGeneric UnpackGeneric", "generic_structs"),
    **_run(0x3B, _GLOBALS.replace(" ", "Generic ") + "Generic", "generic_structs"),
    **_run(0x40, "VecPack VecLen VecImmBorrow VecMutBorrow", "signatures"),
    **_run(0x44, "VecPushBack VecPopBack VecUnpack VecSwap", "signatures"),
    **_loads(0x48, "u16 u32 u256", 6),
    **_run(0x4B, "CastU16 CastU32 CastU256", since=6),
    **_run(0x4E, "ImmBorrowVariantField MutBorrowVariantField", "variant_fields", 7),
    **_run(0x50, "ImmBorrowVariantFieldGeneric", "generic_variant_fields", 7),
    **_run(0x51, "MutBorrowVariantFieldGeneric", "generic_variant_fields", 7),
    **_run(0x52, "PackVariant", "variants", 7),
    **_run(0x53, "PackVariantGeneric", "generic_variants", 7),
    **_run(0x54, "UnpackVariant", "variants", 7),
    **_run(0x55, "UnpackVariantGeneric", "generic_variants", 7),
    **_run(0x56, "TestVariant", "variants", 7),
    **_run(0x57, "TestVariantGeneric", "generic_variants", 7),
    **_run(0x58, "PackClosure", "function_handles", 8),
    **_run(0x59, "PackClosureGeneric", "generic_functions", 8),
    **_run(0x5A, "CallClosure", "signatures", 8),
    **_loads(0x5B, "i8 i16 i32 i64 i128 i256", 9),
    **_run(0x61, "CastI8 CastI16 CastI32 CastI64 CastI128 CastI256 Negate", since=9),
    **_run(0x68, "AbortMsg", since=10),
}
OPERANDS = {opcode.name: opcode.operand for opcode in OPCODES.values()}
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


def spell(instruction: Instruction) -> str:
    """As a node writes it in a `vm_status`."""
    name, operand, extra = instruction
    table = OPERANDS[name]
    if name in COUNTED or name in MASKED:
        return f"{name}({operand}, {extra:{'b' if name in MASKED else 'd'}})"
    if table in _INDEX_NAMES and not name.startswith(("Pack", "Unpack")):
        return f"{name}({_INDEX_NAMES[table]}({operand}))"
    return f"{name}({operand})" if table else name
