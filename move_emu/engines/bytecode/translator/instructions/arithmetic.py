"""Arithmetic, bits, logic, comparison and casts."""

from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.flow import IllFormedError
from move_emu.engines.bytecode.translator.operands import CONTENTS, Operand, fits
from move_emu.engines.bytecode.values import expressions
from move_emu.engines.bytecode.values.types import RuntimeType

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


def _integer(t: Context, unsigned: bool = False) -> Operand:
    operand = t.pop()
    if operand.type.kind != "integer" or (unsigned and operand.type.signed):
        raise IllFormedError(f"it needs an {'unsigned ' * unsigned}integer, not a {operand.type}")
    return operand


def _pair(t: Context, op: Op, unsigned: bool = False) -> tuple[Operand, Operand]:
    right = _integer(t, unsigned)
    left = t.pop(right.type)
    t.charge(op)
    return left, right


def _text(op: Op, left: Operand, right: Operand) -> str:
    return f"({left.text} {_SYMBOLS[op.name]} {right.text})"


def _push_checked(t: Context, value: Operand, kind: RuntimeType, low: int, high: int) -> None:
    """Push `value` as a `kind`. It is known to be from `low` to `high`, and must fit."""
    checks_all = not t.passes.ranges
    below, above = low < kind.low or checks_all, high > kind.high or checks_all
    if below or above:
        value = t.repeatable(value)
        tests = [f"{value.text} < {kind.low}"] * below + [f"{value.text} > {kind.high}"] * above
        t.fail_if(" or ".join(tests), _FAILURE)
    t.push(Operand(kind, value.parts, value.reads, None if kind.signed else min(high, kind.high)))


def add_sub_mul(t: Context, op: Op) -> None:
    left, right = _pair(t, op)
    kind = left.type
    if kind.signed:
        low, high = kind.low - 1, kind.high + 1
    elif op.name == "Sub":
        low, high = -right.high + (left.high if left.text.isdigit() else 0), left.high
    else:
        low, high = 0, left.high + right.high if op.name == "Add" else left.high * right.high
    value = Operand(kind, (_text(op, left, right),), left.reads | right.reads)
    _push_checked(t, value, kind, low, high)


def div_mod(t: Context, op: Op) -> None:
    """Dividing by zero raises Python's own error, which the engine knows for what it is."""
    left, right = _pair(t, op)
    kind, constant = left.type, right.text.isdigit() and right.high
    if kind.signed:
        text = f"signed_{op.name.lower()}({left.text}, {right.text}, {kind.high})"
        t.push(*t.compute([kind], text))
        return
    if constant and t.passes.ranges:
        value = Operand(kind, (_text(op, left, right),), left.reads)
    else:
        (value,) = t.compute([kind], _text(op, left, right))
    remainder = min(left.high, max(right.high - 1, 0))
    t.push(value._replace(bound=left.high // (constant or 1) if op.name == "Div" else remainder))


def negate(t: Context, op: Op) -> None:
    value = _integer(t)
    kind = value.type
    if not kind.signed:
        raise IllFormedError(f"a {kind} cannot be negated")
    t.charge(op)
    _push_checked(t, value._replace(parts=(f"(-{value.text})",)), kind, kind.low, -kind.low)


def bitwise(t: Context, op: Op) -> None:
    left, right = _pair(t, op, unsigned=True)
    highs = left.high, right.high
    bound = min(highs) if op.name == "BitAnd" else (1 << max(highs).bit_length()) - 1
    t.push(Operand(left.type, (_text(op, left, right),), left.reads | right.reads, bound))


def shift(t: Context, op: Op) -> None:
    count, value = t.pop(t.type("u8")), _integer(t, unsigned=True)
    kind, bits = value.type, 8 * value.type.width
    t.charge(op)
    if count.high >= bits or not t.passes.ranges:
        count = t.repeatable(count)
        t.fail_if(f"{count.text} >= {bits}", _FAILURE)
    text = _text(op, value, count)
    if op.name == "Shr":
        bound = value.high >> (count.high if count.text.isdigit() else 0)
    elif (bound := value.high << count.high) > kind.high or not t.passes.ranges:
        text, bound = f"({text} & {kind.high})", kind.high
    t.push(Operand(kind, (text,), value.reads | count.reads, bound))


def cast(t: Context, op: Op) -> None:
    value = _integer(t)
    t.charge(op)
    _push_checked(
        t, value, t.type(op.name.removeprefix("Cast").lower()), value.type.low, value.high
    )


def compare(t: Context, op: Op) -> None:
    left, right = _pair(t, op)
    t.derive(t.type("bool"), _text(op, left, right), left, right)


def and_or(t: Context, op: Op) -> None:
    left, right = t.pop_all([t.type("bool")] * 2)
    t.charge(op)
    t.derive(left.type, _text(op, left, right), left, right)


def invert(t: Context, op: Op) -> None:
    value = t.pop(t.type("bool"))
    t.charge(op)
    t.derive(value.type, f"(not {value.text})", value)


def equal(t: Context, op: Op) -> None:
    """References compare by what they lead to."""
    sides = [t.measure(t.release(t.pop())) for _ in range(2)]
    (right, right_size), (left, left_size) = sides
    if not fits(left.type, right.type):
        raise IllFormedError(f"it compares a {left.type} with a {right.type}")
    t.charge(op, expressions.total(left_size, right_size))
    reads = CONTENTS * left.type.is_container
    t.derive(t.type("bool"), _text(op, left, right), left, right, reads=reads)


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
