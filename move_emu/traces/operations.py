"""Says in words why an instruction failed on its operands."""

import operator
from collections.abc import Sequence
from typing import Any

from move_emu.move.address import Address
from move_emu.move.types import ADDRESS, BYTES, PRIMITIVES, Integer
from move_emu.traces.model import Value
from move_emu.traces.spelling import Speller
from move_emu.vm.observer import Comparison

_ROOM = 60
_ARITHMETIC = {"Add": ("+", operator.add), "Sub": ("-", operator.sub), "Mul": ("*", operator.mul)}
_SYMBOLS = {"Div": "/", "Mod": "%", "Shl": "<<", "Shr": ">>"}
_TESTS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


def comparison(site: Comparison, left: Any, right: Any, speller: Speller) -> str:
    verdict = str(_TESTS[site.operator](left, right)).lower()
    if isinstance(left, int):
        gap = f", and the two differ by {abs(left - right)}" if left != right else ""
        return f"{left} {site.operator} {right} is {verdict}{gap}"
    if site.type == "address":
        sides = [speller.data(ADDRESS, Address(side), _ROOM) for side in (left, right)]
    else:
        sides = [speller.data(BYTES, side, _ROOM) for side in (left, right)]
    return f"{sides[0]} {site.operator} {sides[1]} is {verdict}"


def _out_of_range(expression: str, result: int, kind: Integer) -> str:
    least, most = kind.values.start, kind.values[-1]
    if result < least:
        return f"{expression} underflows: it is {least - result} below {least}, the least {kind}"
    return f"{expression} overflows: it is {result - most} above {most}, the greatest {kind}"


def _arithmetic(instruction: str, kind: Integer, numbers: list[int]) -> str:
    first, last = numbers[0], numbers[-1]
    if instruction in _ARITHMETIC:
        symbol, compute = _ARITHMETIC[instruction]
        return _out_of_range(f"{first} {symbol} {last}", compute(first, last), kind)
    if instruction == "Negate":
        return _out_of_range(f"-({first})", -first, kind)
    if instruction.startswith("Cast"):
        target = PRIMITIVES[instruction.removeprefix("Cast").lower()]
        assert isinstance(target, Integer)
        return _out_of_range(f"{first} as {target}", first, target)
    expression = f"{first} {_SYMBOLS[instruction]} {last}"
    if instruction in ("Shl", "Shr"):
        return f"{expression} shifts too far, as a {kind} has {kind.bits} bits"
    return _out_of_range(expression, -first, kind) if last else f"{expression} divides by zero"


def _vector(instruction: str, vector: Value, indexes: list[int]) -> str:
    if instruction == "VecPopBack":
        return "the vector is empty"
    length = "" if vector.bcs is None else f", whose length is {len(vector.data)}"
    if instruction == "VecUnpack":
        return f"elements are left in the vector{length}"
    return f"index {max(indexes)} is past the end of the vector{length}"


def explain(status: str, instruction: str, operands: Sequence[Value], speller: Speller) -> str:
    """Empty for a status that the operands are not to blame for, such as `OUT_OF_GAS`."""
    if not operands:
        return ""
    first, rest = operands[0], operands[1:]
    match status:
        case "ARITHMETIC_ERROR" if isinstance(first.type, Integer):
            return _arithmetic(instruction, first.type, [each.data for each in operands])
        case "VECTOR_OPERATION_ERROR":
            return _vector(instruction, first, [each.data for each in rest])
        case "MISSING_DATA":
            return f"{speller.value(first, _ROOM)} holds no such resource"
        case "RESOURCE_ALREADY_EXISTS" if first.data:
            return f"{speller.labels.address(first.data)} already holds a {rest[0].type.name}"
        case "STRUCT_VARIANT_MISMATCH":
            return f"{speller.value(first, _ROOM)} is not a variant that has this field"
    return ""
