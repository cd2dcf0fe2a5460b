"""Finds the integer type of each operator in a port. A Python `int` does not carry one.

It is the widest of the operands' types and of the place that the result goes to. In code that Move
would compile these are all the same, and in other code the narrower ones are as if cast.
"""

import ast
from collections.abc import Mapping
from typing import TypeVar

from move_emu.engines.ports.declare import Function
from move_emu.engines.ports.inference import U64, Inference, Kind, element, widest
from move_emu.move.types import INTEGERS, Integer, Type

Widths = dict[ast.AST, int]
"""The bits of each `BinOp` and `AugAssign`."""


class _Finder:
    def __init__(self, inference: Inference) -> None:
        self._inference = inference
        self.widths: Widths = {}

    def _least(self, node: ast.expr) -> Kind:
        """The narrowest type that holds the constants in `node`. A u64, if it has an unknown."""
        value = self._inference.static(node)
        if isinstance(value, int):
            return next((k for bits, k in INTEGERS.items() if not abs(value) >> bits), None)
        match node:
            case ast.BinOp(left=left, op=ast.LShift() | ast.RShift()):
                return self._least(left)
            case ast.BinOp(left=left, right=right) | ast.IfExp(body=left, orelse=right):
                return widest(self._least(left), self._least(right))
        return self._inference.kind(node) or U64

    def _common(self, wanted: Kind, *operands: ast.expr) -> Kind:
        declared = widest(wanted, *map(self._inference.kind, operands))
        return widest(declared or U64, *map(self._least, operands))

    def _operator(self, node: ast.BinOp | ast.AugAssign, wanted: Kind) -> Kind:
        left, right = (
            (node.left, node.right) if isinstance(node, ast.BinOp) else (node.target, node.value)
        )
        is_shift = isinstance(node.op, ast.LShift | ast.RShift)
        whole = [node] if isinstance(node, ast.BinOp) else [left] if is_shift else [left, right]
        kind = self._common(wanted, *whole)
        self.widths[node] = kind.bits if isinstance(kind, Integer) else 64
        self.visit(left, kind)
        self.visit(right, None if is_shift else kind)
        return kind

    def _bind(self, target: ast.expr, kind: Kind) -> None:
        known = self._inference.locals
        if isinstance(target, ast.Name):
            known[target.id] = widest(known.get(target.id), kind)
        for place, part in enumerate(getattr(target, "elts", ())):
            self._bind(part, _part(kind, place))

    def _assign(self, target: ast.expr, value: ast.expr) -> None:
        self.visit(value, self._inference.kind(target))
        kind = self._inference.kind(value)
        is_number = isinstance(kind, Integer) or isinstance(self._inference.static(value), int)
        if is_number or value in self.widths:
            kind = self._common(self._inference.kind(target), value)
        self._bind(target, kind)
        self.visit(target)

    def visit(self, node: ast.AST, wanted: Kind = None) -> None:
        inference = self._inference
        wants: dict[ast.expr, Kind] = {}
        match node:
            case ast.BinOp():
                self._operator(node, wanted)
                return
            case ast.AugAssign(target=target):
                self._bind(target, self._operator(node, None))
                return
            case ast.AnnAssign(target=target, annotation=hint, value=value):
                self._bind(target, inference.hinted(inference.static(hint)))
                if value:
                    self._assign(target, value)
                return
            case ast.Assign(targets=targets, value=value):
                for target in targets:
                    self._assign(target, value)
                return
            case ast.NamedExpr(target=target, value=value):
                self._assign(target, value)
                return
            case (
                ast.For(target=target, iter=source) | ast.comprehension(target=target, iter=source)
            ):
                self._bind(target, inference.items(source))
            case ast.ListComp(elt=each, generators=loops) | ast.GeneratorExp(each, loops):
                for loop in loops:
                    self.visit(loop)
                self.visit(each, element(wanted))
                return
            case ast.Return(value=ast.expr() as value):
                wants = {value: inference.returns}
            case ast.Compare(left=left, comparators=rest):
                wants = dict.fromkeys([left, *rest], self._common(None, left, *rest))
            case ast.IfExp(body=first, orelse=second):
                wants = dict.fromkeys([first, second], widest(wanted, inference.kind(node)))
            case ast.Tuple(elts=parts) | ast.List(elts=parts):
                wants = {part: _part(wanted, place) for place, part in enumerate(parts)}
            case ast.Call():
                wants = inference.signature(node)[0]
        for child in ast.iter_child_nodes(node):
            inner = child.value if isinstance(child, ast.keyword) else child
            self.visit(inner, wants.get(inner) if isinstance(inner, ast.expr) else None)


def _part(kind: Kind, place: int) -> Kind:
    if isinstance(kind, tuple):
        return kind[place] if place < len(kind) else None
    return element(kind)


def find(
    definition: ast.FunctionDef, function: Function, bindings: Mapping[TypeVar, Type]
) -> Widths:
    inference = Inference(function, bindings)
    for node in ast.walk(definition):
        if isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            inference.locals.setdefault(node.id, None)
    finder = _Finder(inference)
    for statement in definition.body:
        finder.visit(statement)
    return finder.widths
