"""Writes the Python that measures, copies or encodes a value of a given type.

Each operation has a short form, which a translated function holds in line, and a full form, which
is compiled once for the type. The short form calls the full one where it cannot do better.
"""

import struct
from collections.abc import Callable
from typing import Any, Protocol

from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.values.layouts import UNIT, Layout
from move_emu.move import bcs

_FEW_FIELDS = 6
"""The most that a struct may have to be handled in line."""
_LONGEST = 160
"""In characters, for the value of a struct that is handled in line. This bounds the nesting."""
_CATCH = "except MISFITS: raise ill_typed() from None"
_ILL_TYPED = "a {} holds a value of another type. Is a native declared with the wrong types?"


class Scope(Protocol):
    def knows(self, kind: Any) -> bool:
        """Whether the code may rely on the layout of `kind`."""

    def operation(self, kind: Any, name: str) -> str:
        """The name by which the code can call the full form of an operation."""


def _fields(kind: Layout, value: str, variant: int = 0) -> list[tuple[Layout, str]]:
    fields = enumerate(kind.variants[variant], kind.is_enum)
    return [(field, f"{value}[{index}]") for index, field in fields]


def _is_small(kind: Layout, value: str) -> bool:
    if kind.kind != "struct" or kind.is_enum or len(kind.variants) != 1:
        return False
    return len(kind.variants[0]) <= _FEW_FIELDS and value.count("[") < 3 and len(value) < _LONGEST


def total(*terms: int | str) -> int | str:
    """A sum, with its numbers added up now."""
    fixed = sum(term for term in terms if isinstance(term, int))
    varying = [term for term in terms if isinstance(term, str)]
    if not varying:
        return fixed
    return " + ".join([*varying, str(fixed)] if fixed else varying)


def abstract_size(kind: Layout, value: str, scope: Scope, form: str = "abstract_size") -> int | str:
    """`form` may be another of `RuntimeType`'s sizes. They differ for irregular types alone."""
    if scope.knows(kind) and kind.shape.abstract_size:
        return kind.shape.abstract_size
    if scope.knows(kind) and kind.shape.is_regular:
        if kind.kind == "vector" and (each := kind.inner.width or kind.inner.shape.abstract_size):
            return f"{UNIT} + len({value}) * {each}" if each > 1 else f"{UNIT} + len({value})"
        if _is_small(kind, value):
            return total(UNIT, *(abstract_size(*field, scope) for field in _fields(kind, value)))
        form = "abstract_size"
    return f"{scope.operation(kind, form)}({value})"


def size(kind: Layout, value: str, scope: Scope) -> int | str:
    return kind.shape.size or f"{scope.operation(kind, 'size')}({value})"


def clone(kind: Layout, value: str, scope: Scope) -> str:
    if not kind.is_container:
        return value
    if kind.kind == "vector" and not kind.inner.is_container:
        return f"{value}.copy()"
    if kind.kind != "vector" and scope.knows(kind):
        if not any(field.is_container for fields in kind.variants for field in fields):
            return f"{value}.copy()"
        if _is_small(kind, value):
            return f"[{', '.join(clone(*field, scope) for field in _fields(kind, value))}]"
    return f"{scope.operation(kind, 'clone')}({value})"


def _encoded(kind: Layout, value: str, scope: Scope) -> list[str]:
    """The pieces of a value's BCS."""
    if kind.kind == "integer":
        signed = ", signed=True" if kind.signed else ""
        return [f"{value}.to_bytes({kind.width}, 'little'{signed})"]
    if kind.width:
        return [f"(b'\\1' if {value} else b'\\0')" if kind.kind == "bool" else value]
    if kind.is_bytes:
        return [f"length(len({value}))", value]
    if _is_small(kind, value):
        return [piece for field in _fields(kind, value) for piece in _encoded(*field, scope)]
    return [f"{scope.operation(kind, 'encode')}({value})"]


def _of_vector(operation: str, kind: Layout, scope: Scope) -> str:
    element = kind.inner
    each = scope.operation(element, operation)
    if operation == "clone":
        return f"[{clone(element, 'e', scope)} for e in v]" if element.is_container else "v.copy()"
    if operation == "abstract_size":
        fixed = element.width or element.shape.abstract_size
        return f"{UNIT} + " + (f"len(v) * {fixed}" if fixed else f"sum(map({each}, v))")
    if operation == "size":
        fixed = element.shape.size
        return "length_size(len(v)) + " + (f"len(v) * {fixed}" if fixed else f"sum(map({each}, v))")
    if element.kind == "bool" or kind.is_bytes:
        return "length(len(v)) + bytes(v)"
    if element.kind == "integer" and element.width <= 8:
        return f"length(len(v)) + pack(f'<{{len(v)}}{integer_code(element)}', *v)"
    return f"length(len(v)) + b''.join([{each}(e) for e in v])"


def integer_code(kind: Layout) -> str:
    """For the `struct` module."""
    code = {1: "b", 2: "h", 4: "i", 8: "q"}[kind.width]
    return code if kind.signed else code.upper()


def _of_variant(operation: str, kind: Layout, variant: int, scope: Scope) -> int | str:
    fields, tags = _fields(kind, "v", variant), [variant] if kind.is_enum else []
    if operation == "clone":
        return f"[{', '.join([*map(str, tags), *(clone(*field, scope) for field in fields)])}]"
    if operation == "abstract_size":
        return total(UNIT + UNIT * len(tags), *(abstract_size(*field, scope) for field in fields))
    if operation == "size":
        return total(len(tags), *(size(*field, scope) for field in fields))
    pieces = [repr(bytes(tags))] if tags else []
    pieces += [piece for field in fields for piece in _encoded(*field, scope)]
    return f"b''.join(({', '.join(pieces)},))"


def _body(operation: str, kind: Layout, scope: Scope) -> list[str]:
    if kind.kind == "vector":
        return [f"return {_of_vector(operation, kind, scope)}"]
    if kind.kind == "function":
        return ["return v" if operation == "clone" else f"return v.{operation}()"]
    if not kind.is_container:
        encoded = f"bytes({_encoded(kind, 'v', scope)[0]})" if kind.width else None
        results = {"clone": "v", "abstract_size": UNIT, "size": kind.width, "encode": encoded}
        return [f"return {results[operation]}"]
    results_ = [_of_variant(operation, kind, n, scope) for n in range(len(kind.variants))]
    tests = [f"if v[0] == {n}: return {result}" for n, result in enumerate(results_[:-1])]
    return [*tests, f"return {results_[-1]}"]


class _Compiled:
    """The scope of a full form. The operations that it calls are compiled when it first does."""

    def __init__(self) -> None:
        self.namespace: dict[str, Any] = {
            "length": bcs.length,
            "length_size": bcs.length_size,
            "pack": struct.pack,
            "MISFITS": (TypeError, AttributeError, IndexError, OverflowError, struct.error),
        }

    def knows(self, kind: Layout) -> bool:
        return True

    def operation(self, kind: Layout, name: str) -> str:
        variable = f"{name}_{len(self.namespace)}"

        def first_call(value: Any) -> Any:
            compiled = self.namespace[variable] = getattr(kind, name)
            return compiled(value)

        self.namespace[variable] = first_call
        return variable


def compile_operation(operation: str, kind: Layout) -> Callable[[Any], Any]:
    """The full form of `abstract_size`, `size`, `clone` or `encode`."""
    kind.shape  # noqa: B018 - Refuses a type that contains itself.
    scope = _Compiled()
    scope.namespace["ill_typed"] = lambda: MalformedCodeError(_ILL_TYPED.format(kind))
    body = "\n  ".join(_body(operation, kind, scope))
    exec(f"def {operation}(v):\n try:\n  {body}\n {_CATCH}", scope.namespace)
    return scope.namespace[operation]  # type: ignore[no-any-return]
