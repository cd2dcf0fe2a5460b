"""Arithmetic, bits, logic, comparison and casts."""

from move_emu.engines.bytecode.translator import ranges
from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.operands import CONTENTS, Operand
from move_emu.engines.bytecode.values import expressions

_SYMBOLS = {
    "Add": "+",
    "Sub": "-",
    "Mul": "*",
    "Div": "//",
    "Mod": "%",
    "Shl": "<<",
    "Shr": ">>",
    "BitOr": "|",
    "BitAnd": "&",
    "Xor": "^",
    "Or": "or",
    "And": "and",
    "Lt": "<",
    "Gt": ">",
    "Le": "<=",
    "Ge": ">=",
    "Eq": "==",
    "Neq": "!=",
}
_FAILURE = "ARITHMETIC_ERROR"


def _pair(t: Context, op: Op) -> tuple[Operand, Operand]:
    left, right = t.pop_all(2)
    t.charge(op)
    return left, right


def _text(op: Op, left: Operand, right: Operand) -> str:
    return f"({left.text} {_SYMBOLS[op.name]} {right.text})"


def _result(op: Op, left: Operand, right: Operand) -> Operand:
    return Operand(left.type, (_text(op, left, right),), left.reads | right.reads)


def _push_checked(t: Context, value: Operand, known: ranges.Range) -> None:
    """Fail unless `value` fits its type. A side that it is `known` not to pass is not tested."""
    kind = value.type
    below, above = known.low < kind.low, known.high > kind.high
    if below or above:
        value = t.repeatable(value)
        tests = [f"{value.text} < {kind.low}"] if below else []
        tests += [f"{value.text} > {kind.high}"] if above else []
        t.fail_if(" or ".join(tests), _FAILURE)
    t.push(ranges.within(value, known))


def add_sub_mul(t: Context, op: Op) -> None:
    left, right = _pair(t, op)
    _push_checked(t, _result(op, left, right), ranges.of_result(t, op, left, right))


def div_mod(t: Context, op: Op) -> None:
    """Dividing by zero raises Python's own error, which the engine knows for what it is."""
    left, right = _pair(t, op)
    kind, value = left.type, _result(op, left, right)
    if kind.signed:
        function = "signed_div" if op.name == "Div" else "signed_mod"
        (value,) = t.compute([kind], f"{function}({left.text}, {right.text}, {kind.high})")
    elif 0 in ranges.of(t, right):
        (value,) = t.compute([kind], value.text)
    t.push(ranges.within(value, ranges.of_result(t, op, left, right)))


def negate(t: Context, op: Op) -> None:
    value = t.pop()
    t.charge(op)
    _push_checked(t, value._replace(parts=(f"(-{value.text})",)), ranges.of_negation(t, value))


def bitwise(t: Context, op: Op) -> None:
    left, right = _pair(t, op)
    t.push(ranges.within(_result(op, left, right), ranges.of_result(t, op, left, right)))


def shift(t: Context, op: Op) -> None:
    """A shift by the type's width or more fails. Bits that are shifted out are lost."""
    count, value = t.pop(), t.pop()
    kind, bits = value.type, 8 * value.type.width
    t.charge(op)
    if ranges.of(t, count).high >= bits:
        count = t.repeatable(count)
        t.fail_if(f"{count.text} >= {bits}", _FAILURE)
    result, known = _result(op, value, count), ranges.of_result(t, op, value, count)
    if known.high > kind.high:
        result = result._replace(parts=(f"({result.text} & {kind.high})",))
    t.push(ranges.within(result, known))


def cast(t: Context, op: Op) -> None:
    value = t.pop()
    t.charge(op)
    kind = t.type(op.name.removeprefix("Cast").lower())
    _push_checked(t, value._replace(type=kind), ranges.of(t, value))


def _watched(t: Context, op: Op, left: Operand, right: Operand) -> tuple[Operand, Operand]:
    """Show the two sides of a comparison to the observers that ask for them."""
    if t.watch.wants_comparison(t.frame.module.id, left.type):
        left, right = t.repeatable(left), t.repeatable(right)
        t.watch.comparison(_SYMBOLS[op.name], left, right)
    return left, right


def compare(t: Context, op: Op) -> None:
    left, right = _watched(t, op, *_pair(t, op))
    t.derive(t.type("bool"), _text(op, left, right), left, right)


def and_or(t: Context, op: Op) -> None:
    left, right = _pair(t, op)
    t.derive(left.type, _text(op, left, right), left, right)


def invert(t: Context, op: Op) -> None:
    value = t.pop()
    t.charge(op)
    t.derive(value.type, f"(not {value.text})", value)


def equal(t: Context, op: Op) -> None:
    """References compare by what they lead to."""
    operands = t.pop(), t.pop()
    form = "referenced_size" if operands[0].type.kind in ("&", "&mut") else "compared_size"
    sides = [t.measure(t.release(each), form) for each in operands]
    (right, right_size), (left, left_size) = sides
    t.charge(op, expressions.total(left_size, right_size))
    left, right = _watched(t, op, left, right)
    if t.knows(left.type) and left.type.shape.is_regular:
        reads = CONTENTS if left.type.is_container else 0
        t.derive(t.type("bool"), _text(op, left, right), left, right, reads=reads)
        return
    test = f"{t.out.link('equal', operands[0].type.token)}({left.text}, {right.text})"
    t.push(*t.compute([t.type("bool")], test if op.name == "Eq" else f"not {test}"))


INSTRUCTIONS = {
    "Add": add_sub_mul,
    "Mul": add_sub_mul,
    "Sub": add_sub_mul,
    "Div": div_mod,
    "Mod": div_mod,
    "Negate": negate,
    "BitAnd": bitwise,
    "BitOr": bitwise,
    "Xor": bitwise,
    "Shl": shift,
    "Shr": shift,
    "CastU8": cast,
    "CastU16": cast,
    "CastU32": cast,
    "CastU64": cast,
    "CastU128": cast,
    "CastU256": cast,
    "CastI8": cast,
    "CastI16": cast,
    "CastI32": cast,
    "CastI64": cast,
    "CastI128": cast,
    "CastI256": cast,
    "Ge": compare,
    "Gt": compare,
    "Le": compare,
    "Lt": compare,
    "And": and_or,
    "Or": and_or,
    "Not": invert,
    "Eq": equal,
    "Neq": equal,
}
