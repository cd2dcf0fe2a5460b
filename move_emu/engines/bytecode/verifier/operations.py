"""Instructions as the passes see them: with operands looked up, and their effect on the stack."""

from collections.abc import Callable
from typing import Any, NamedTuple

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.definitions import Callee, FunctionDefinition, Member
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.opcodes import Instruction
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.verifier.violations import Violation

ARITHMETIC = "Add", "Sub", "Mul", "Div", "Mod"
BITWISE = "BitAnd", "BitOr", "Xor"
ORDERINGS = "Lt", "Le", "Gt", "Ge"
CASTS = tuple(name for name in opcodes.BY_NAME if name.startswith("Cast"))
LOADS = tuple(name for name in opcodes.BY_NAME if name.startswith("Ld"))
FIELD_BORROWS = "ImmBorrowField", "MutBorrowField", "ImmBorrowVariantField", "MutBorrowVariantField"
GLOBAL_BORROWS = "ImmBorrowGlobal", "MutBorrowGlobal"
LOCAL_BORROWS = "ImmBorrowLoc", "MutBorrowLoc"
ELEMENT_BORROWS = "VecImmBorrow", "VecMutBorrow"

_SHAPES = {
    (0, 0): ("Branch", "Nop", "Ret"),
    (0, 1): (*LOADS, *LOCAL_BORROWS, "CopyLoc", "MoveLoc"),
    (1, 0): ("Pop", "BrTrue", "BrFalse", "StLoc", "Abort"),
    (1, 1): (
        *(*CASTS, *FIELD_BORROWS, *GLOBAL_BORROWS, "Not", "Negate", "FreezeRef", "ReadRef"),
        *("Exists", "MoveFrom", "TestVariant", "VecLen", "VecPopBack"),
    ),
    (2, 0): ("WriteRef", "MoveTo", "VecPushBack", "AbortMsg"),
    (2, 1): (
        *(*ARITHMETIC, *BITWISE, *ORDERINGS, *ELEMENT_BORROWS),
        *("Shl", "Shr", "And", "Or", "Eq", "Neq"),
    ),
    (3, 0): ("VecSwap",),
}
_FIXED_SHAPES = {name: shape for shape, names in _SHAPES.items() for name in names}


class Operation(NamedTuple):
    name: str
    """The opcode's, less any `Generic`."""
    operand: Any
    """A `Member`, a `Callee`, a signature, a constant, or the number that was written."""
    extra: int
    is_generic: bool
    takes: int
    """Operands off the stack. A `Ret` also takes its function's results."""
    gives: int

    @property
    def is_mutable(self) -> bool:
        """Of a borrow."""
        return "Mut" in self.name


def fields_of(operation: Operation) -> tuple[Token, ...] | None:
    """The declared types of what it packs or unpacks, or None for the wrong kind of struct."""
    member: Member = operation.operand
    struct = member.struct
    if not struct.variants or struct.is_enum != operation.name.endswith("Variant"):
        return None
    return tuple([token for _, token in struct.variants[member.variants[0]].fields])


def _shape(operation: Operation) -> tuple[int, int]:
    match operation.name, operation.operand:
        case "Call", Callee(handle, _):
            return len(handle.parameters), len(handle.results)
        case "CallClosure", [("function", parameters, results, _)]:
            return len(parameters) + 1, len(results)
        case "PackClosure", _:
            return operation.extra.bit_count(), 1
        case "Pack" | "PackVariant", _:
            return len(fields_of(operation) or ()), 1
        case "Unpack" | "UnpackVariant", _:
            return 1, len(fields_of(operation) or ())
        case "VecPack", _:
            return operation.extra, 1
        case "VecUnpack", _:
            return 1, operation.extra
    return 0, 0  # A call of what is no function, which the pass on signatures refuses.


class Operations(dict[Instruction, Operation]):
    """Those of one module, each made when it is first met."""

    def __init__(self, module: Module) -> None:
        self._module = module

    def __missing__(self, instruction: Instruction) -> Operation:
        name, index, extra = instruction
        opcode, name = opcodes.BY_NAME[name], name.removesuffix("Generic")
        operand: Any = index
        if opcode.operand in opcodes.TABLES:
            if not self._module.may_have(opcode.operand):
                raise Violation("INVALID_OPERATION_IN_SCRIPT", f"only a module may use {name}")
            operand = getattr(self._module, opcode.operand)[index]
        if opcode.operand == "function_handles":
            operand = Callee(operand, ())
        head = name, operand, extra, opcode.is_generic
        shape = _FIXED_SHAPES.get(name) or _shape(Operation(*head, 0, 0))
        operation = self[instruction] = Operation(*head, *shape)
        return operation

    def each(self, function: FunctionDefinition, check: Callable[[Operation], None]) -> None:
        """Make a `check` that needs no context once for each different instruction."""
        for instruction in dict.fromkeys(function.code):
            try:
                check(self[instruction])
            except Violation as violation:
                violation.offset = function.code.index(instruction)
                raise
