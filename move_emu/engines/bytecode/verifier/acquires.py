"""Checks that a function lists just the resources that it, or a call in its module, acquires.

To *acquire* a resource is to borrow it or take it from storage. The pass on references relies on
these lists.
"""

from move_emu.engines.bytecode.binary.tokens import KEY
from move_emu.engines.bytecode.verifier.bodies import Body
from move_emu.engines.bytecode.verifier.operations import GLOBAL_BORROWS
from move_emu.engines.bytecode.verifier.violations import Violation

_ACQUIRING = *GLOBAL_BORROWS, "MoveFrom"


def check(body: Body) -> None:
    listed, structs = body.function.acquires, body.module.plain_structs
    first_offsets: dict[int, int] = {}
    for offset, operation in enumerate(body.code):
        if operation.name == "Call":
            for index in body.acquired_by(operation.operand):
                first_offsets.setdefault(index, offset)
        elif operation.name in _ACQUIRING:
            first_offsets.setdefault(body.resource(operation.operand), offset)
    for index, offset in first_offsets.items():
        if index not in listed:
            problem = f"{structs[index].struct.handle.name} is acquired, but not listed as such"
            raise Violation("MISSING_ACQUIRES_ANNOTATION", problem, offset)
    for index in sorted(listed):
        handle = structs[index].struct.handle
        if index not in first_offsets:
            problem = f"{handle.name} is listed as acquired, but is not"
            raise Violation("EXTRANEOUS_ACQUIRES_ANNOTATION", problem)
        if not handle.abilities & KEY:
            problem = f"{handle.name} is listed as acquired, but lacks key"
            raise Violation("INVALID_ACQUIRES_ANNOTATION", problem)
