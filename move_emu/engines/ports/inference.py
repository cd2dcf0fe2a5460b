"""The Move type of an expression in a port, as far as annotations show it."""

import ast
import contextlib
import typing
from collections.abc import Mapping
from typing import Any, TypeVar

from move_emu.engines.ports import intrinsics
from move_emu.engines.ports.declare import Function, function_of
from move_emu.engines.ports.structs import PortStructType, Struct, evaluate, resolve, unify
from move_emu.move.errors import SafetyError
from move_emu.move.types import INTEGERS, Bytes, Type, Vector, vector_of

Kind = Type | tuple["Kind", ...] | None
"""A tuple is of several values, and None is unknown."""

U64 = INTEGERS[64]
CASTS: dict[object, Type] = {getattr(intrinsics, kind.name): kind for kind in INTEGERS.values()}
_KEEP_TYPE = (intrinsics.copy, intrinsics.read, intrinsics.unpack, list, tuple, reversed, sorted)


def element(kind: Kind) -> Kind:
    return kind.arguments[0] if isinstance(kind, Vector | Bytes) else None


def widest(*kinds: Kind) -> Kind:
    """Of integers. Of anything else, the first that is known."""
    known = [kind for kind in kinds if kind is not None]
    return max(known, key=lambda kind: getattr(kind, "bits", 0), default=None)


class Inference:
    """For one function under its type arguments. `locals` is kept up to date by its user."""

    def __init__(self, function: Function, bindings: Mapping[TypeVar, Type]) -> None:
        self._scope = function.scope
        self._bindings = bindings
        self._types = {p.name: p.annotation for p in function.parameters if p.names_type}
        self.locals: dict[str, Kind] = {
            p.name: self.hinted(p.annotation) for p in function.parameters if not p.names_type
        }
        self.returns = _one_or_many([self.hinted(hint) for hint in function.returns])

    def hinted(self, hint: Any, bindings: Mapping[TypeVar, Type] | None = None) -> Type | None:
        with contextlib.suppress(SafetyError, TypeError):
            return resolve(hint, self._bindings if bindings is None else bindings)
        return None

    def static(self, node: ast.expr) -> Any:
        """The global that `node` names, perhaps through attributes and type arguments."""
        if isinstance(node, ast.Name) and node.id in self._types:
            return self._types[node.id]
        for inner in ast.walk(node):
            if isinstance(inner, ast.Call) or getattr(inner, "id", None) in self.locals:
                return None
        with contextlib.suppress(Exception):  # If it matters, it fails again when it runs.
            return eval(compile(ast.Expression(node), "<port>", "eval"), self._scope)
        return None

    def kind(self, node: ast.expr) -> Kind:
        """None for a literal too, which takes its type from what is around it."""
        match node:
            case ast.Name(id=name) if name in self.locals:
                return self.locals[name]
            case ast.Name(id=name):
                hint = self._scope.get("__annotations__", {}).get(name)
                return hint and self.hinted(evaluate(hint, self._scope))
            case ast.Attribute(value=owner, attr=name):
                struct = self.kind(owner)
                return struct.attributes.get(name) if isinstance(struct, PortStructType) else None
            case ast.Subscript(value=vector, slice=index):
                held = self.kind(vector)
                if isinstance(held, tuple) and isinstance(place := self.static(index), int):
                    return held[place] if place < len(held) else None
                return held if isinstance(index, ast.Slice) else element(held)
            case ast.BinOp(left=left, op=ast.LShift() | ast.RShift()):
                return self.kind(left)
            case ast.BinOp(left=left, right=right) | ast.IfExp(body=left, orelse=right):
                return widest(self.kind(left), self.kind(right))
            case ast.UnaryOp(operand=inner, op=ast.Invert()) | ast.NamedExpr(value=inner):
                return self.kind(inner)
            case ast.Tuple(elts=parts):
                return tuple(map(self.kind, parts))
            case ast.List(elts=parts):
                return _vector(widest(*map(self.kind, parts)))
            case ast.ListComp(elt=inner) | ast.GeneratorExp(elt=inner):
                return _vector(self.kind(inner))
            case ast.Call():
                return self.signature(node)[1]
        return None

    def signature(self, call: ast.Call) -> tuple[dict[ast.expr, Kind], Kind]:
        """The type that the callee wants of each argument, and that of its result."""
        given, callee = list(call.args), self.static(call.func)
        if callee is None and isinstance(call.func, ast.Attribute):
            owner = self.kind(call.func.value)
            if not isinstance(owner, PortStructType):
                held = element(owner)
                if call.func.attr == "pop":
                    return {}, held
                return dict.fromkeys(given[-1:], held), U64
            given, callee = [call.func.value, *given], getattr(owner.python, call.func.attr, None)
        if function := function_of(callee):
            hints = {parameter.name: parameter.annotation for parameter in function.parameters}
            return self._generic(call, given, hints, function.returns)
        origin = typing.get_origin(callee) or callee
        if isinstance(origin, type) and issubclass(origin, Struct):
            generic: Any = origin
            parameters = origin.definition.parameters
            result = generic[parameters] if parameters else origin
            return self._generic(call, given, origin.definition.fields, (result,))
        return self._built_in(callee, given)

    def _generic(
        self, call: ast.Call, given: list[ast.expr], hints: Mapping[str, Any], returns: Any
    ) -> tuple[dict[ast.expr, Kind], Kind]:
        nodes = dict(zip(hints, given, strict=False)) | {
            str(named.arg): named.value for named in call.keywords if named.arg in hints
        }
        known: dict[TypeVar, Type] = {}
        spelled = call.func.value if isinstance(call.func, ast.Attribute) else call.func
        if isinstance(spelled, ast.Subscript):
            struct = self.hinted(self.static(spelled))
            if isinstance(struct, PortStructType):
                known |= zip(struct.definition.parameters, struct.arguments, strict=True)
        for name, node in nodes.items():
            kind = self.hinted(self.static(node)) or self.kind(node)
            if isinstance(kind, Type):
                unify(hints[name], kind, known)
        wanted: dict[ast.expr, Kind] = {
            node: self.hinted(hints[name], known) for name, node in nodes.items()
        }
        return wanted, _one_or_many([self.hinted(hint, known) for hint in returns])

    def _built_in(self, callee: Any, given: list[ast.expr]) -> tuple[dict[ast.expr, Kind], Kind]:
        if not callable(callee) or not given:
            return {}, None
        if callee in CASTS:
            return {given[0]: CASTS[callee]}, CASTS[callee]
        kinds = list(map(self.kind, given))
        if callee in (intrinsics.borrow_global, intrinsics.move_from):
            return {}, self.hinted(self.static(given[0]))
        if callee is intrinsics.reference and len(given) > 1:
            field = self.kind(ast.Attribute(given[0], str(self.static(given[1]))))
            return {}, element(field) if len(given) > 2 else field
        if callee in (intrinsics.assign, intrinsics.equal, intrinsics.differ):
            return dict.fromkeys(given, widest(*kinds)), None
        if callee in (min, max, sum):
            return {}, element(kinds[0]) or widest(*kinds)
        if callee is range:
            return {}, _vector(widest(*kinds))
        if callee in _KEEP_TYPE:
            return {}, kinds[0]
        return {}, self.hinted(getattr(callee, "__annotations__", {}).get("return"))

    def items(self, node: ast.expr) -> Kind:
        """What a `for` gets from `node` on each turn."""
        if isinstance(node, ast.Call) and (callee := self.static(node.func)) in (enumerate, zip):
            each = tuple(map(self.items, node.args))
            return (U64, *each[:1]) if callee is enumerate else each
        kind = self.kind(node)
        return widest(*kind) if isinstance(kind, tuple) else element(kind)


def _vector(kind: Kind) -> Kind:
    return vector_of(kind) if isinstance(kind, Type) else None


def _one_or_many(kinds: list[Type | None]) -> Kind:
    return kinds[0] if len(kinds) == 1 else tuple(kinds)
