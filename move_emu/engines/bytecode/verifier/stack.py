"""Checks that each basic block starts and ends with no operands, and never runs short of them."""

from move_emu.engines.bytecode.verifier.bodies import Body
from move_emu.engines.bytecode.verifier.violations import Violation, at_most
from move_emu.vm.verifier_limits import VerifierLimits


def check(body: Body, limits: VerifierLimits) -> None:
    results = len(body.function.handle.results)
    most_pushes, most_operands = limits.pushes, limits.operands
    for start, stop in body.flow.stops.items():
        height = pushes = 0
        for offset in range(start, stop):
            name, _, _, _, takes, gives = body.code[offset]
            pushes += gives
            height -= results if name == "Ret" else takes
            if pushes > most_pushes:
                what = "values pushed with no branch between"
                at_most(most_pushes, pushes, "VALUE_STACK_PUSH_OVERFLOW", what, offset)
            if height < 0:
                problem = f"{name} has too few operands"
                raise Violation("NEGATIVE_STACK_SIZE_WITHIN_BLOCK", problem, offset)
            height += gives
            if height > most_operands:
                at_most(most_operands, height, "VALUE_STACK_OVERFLOW", "operands", offset)
        if height:
            problem = "operands are left at the end of a block"
            raise Violation("POSITIVE_STACK_SIZE_AT_BLOCK_END", problem, stop - 1)
