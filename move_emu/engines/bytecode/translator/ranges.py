"""The pass `ranges`: bounds on integers, by which an instruction can leave out a check."""

from typing import NamedTuple

from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.operands import Operand

LONGEST_VECTOR = 2**48
"""No vector that fits in memory is longer."""


class Range(NamedTuple):
    low: int
    high: int

    def __contains__(self, number: object) -> bool:
        return isinstance(number, int) and self.low <= number <= self.high


_UNKNOWN = Range(-(2**512), 2**512)
"""Wider than any result, so that every check is made."""


def of(t: Context, operand: Operand) -> Range:
    if not t.passes.ranges:
        return _UNKNOWN
    return Range(operand.high if operand.text.isdigit() else operand.type.low, operand.high)


def of_negation(t: Context, operand: Operand) -> Range:
    low, high = of(t, operand)
    return Range(-high, -low)


def of_result(t: Context, op: Op, first: Operand, second: Operand) -> Range:
    """Of an operation on two integers, before the result is checked or cut to fit its type."""
    if first.type.signed or not t.passes.ranges:
        return _UNKNOWN
    left, right = of(t, first), of(t, second)
    match op.name:
        case "Add":
            return Range(0, left.high + right.high)
        case "Sub":
            return Range(left.low - right.high, left.high)
        case "Mul":
            return Range(0, left.high * right.high)
        case "Div":
            return Range(0, left.high // max(right.low, 1))
        case "Mod":
            return Range(0, min(left.high, max(right.high - 1, 0)))
        case "BitAnd":
            return Range(0, min(left.high, right.high))
        case "BitOr" | "Xor":
            return Range(0, (1 << max(left.high, right.high).bit_length()) - 1)
        case "Shl":
            return Range(0, left.high << right.high)
        case "Shr":
            return Range(0, left.high >> right.low)
    return _UNKNOWN


def within(operand: Operand, known: Range) -> Operand:
    """The same operand, which now fits its type, with what is known of it for later checks."""
    kind = operand.type
    return operand._replace(bound=None if kind.signed else min(known.high, kind.high))
