"""Works out a module's integer constants from their text, as in `BASE + 1`."""

import ast
import operator
import re
from collections.abc import Callable, Mapping

_OPERATORS: dict[type[ast.AST], Callable[[int, int], int]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.floordiv,
    ast.Mod: operator.mod,
    ast.LShift: lambda value, bits: value << min(bits, 256),
    ast.RShift: operator.rshift,
    ast.BitAnd: operator.and_,
    ast.BitOr: operator.or_,
    ast.BitXor: operator.xor,
}
_LITERAL = re.compile(r"\b(0x[0-9a-fA-F_]{1,80}|[0-9][0-9_]{0,80})(?:u[0-9]+)?\b")
_CAST = re.compile(r"\bas\s+u[0-9]+")


def _decimal(literal: re.Match[str]) -> str:
    digits = literal[1].replace("_", "")
    return str(int(digits, 16 if "x" in digits else 10))


def integers(written: Mapping[str, str]) -> dict[str, int]:
    """By name, those that are plain arithmetic, whose operators bind as Python's do."""
    found: dict[str, int] = {}

    def value(node: ast.expr) -> int:
        match node:
            case ast.Constant(value=int(number)):
                return number
            case ast.Name(id=name):
                return found[name]
            case ast.BinOp(left=left, op=op, right=right):
                result = _OPERATORS[type(op)](value(left), value(right))
                if 0 <= result < 2**256:
                    return result
        raise ValueError

    pending, count = dict(written), -1
    while len(pending) != count:  # One may use another that is declared after it.
        count = len(pending)
        for name, text in list(pending.items()):
            try:
                python = _LITERAL.sub(_decimal, _CAST.sub("", text))
                found[name] = value(ast.parse(f"({python})", mode="eval").body)
                del pending[name]
            except (SyntaxError, ValueError, LookupError, ArithmeticError, RecursionError):
                continue
    return found
