"""Checks that each instruction suits its operand, whatever is on the stack."""

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.definitions import Callee, FunctionDefinition, Member
from move_emu.engines.bytecode.verifier.operations import Operation, Operations
from move_emu.engines.bytecode.verifier.violations import Violation, at_most

_MOST_ELEMENTS = 0xFFFF


def _check_form(operation: Operation, name: str, is_generic: bool) -> None:
    if operation.is_generic != is_generic:
        problem = f"{name} is generic" if is_generic else f"{name} is not generic"
        raise Violation("GENERIC_MEMBER_OPCODE_MISMATCH", f"{problem}, unlike the instruction")


def _check(operation: Operation) -> None:
    operand = operation.operand
    if isinstance(operand, Member):
        _check_form(operation, operand.struct.handle.name, bool(operand.struct.handle.parameters))
    elif isinstance(operand, Callee):
        handle = operand.handle
        _check_form(operation, handle.name, bool(handle.type_parameters))
        if operation.extra >> len(handle.parameters):
            problem = f"a function value captures more than {handle.name} takes"
            raise Violation("INVALID_CLOSURE_MASK", problem)
    elif operation.name in opcodes.COUNTED:
        what = "elements in one instruction"
        at_most(_MOST_ELEMENTS, operation.extra, "CONSTRAINT_NOT_SATISFIED", what)


def check(function: FunctionDefinition, operations: Operations) -> None:
    operations.each(function, _check)
