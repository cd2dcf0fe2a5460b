"""Rewrites the source of a Move function so that it can be linked and metered.

- each branch appends a charge to the trace;
- each call, field assignment, `assert` and arithmetic operator becomes a *link point*: a call to
  a global that the linker fills in the first time it runs;
- a subscripted type such as `Table[K, V]` becomes a global that is evaluated once;
- where asked, `==`, `!=`, `in` and the shifts are made to behave as Move's.
"""

import ast
import collections
import copy
from types import CodeType
from typing import Any, NamedTuple, TypeVar

from move_emu.engines.ports.tracing import LONG_TRACE

N = TypeVar("N", bound=ast.AST)

_OPERATORS = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.FloorDiv: "//", ast.Mod: "%"}
_SHIFTS = {ast.LShift: "<<", ast.RShift: ">>"}
_EQUALITIES = ast.Eq, ast.NotEq, ast.In, ast.NotIn
_WIDTHS = {f"u{bits}": bits for bits in (8, 16, 32, 64, 128, 256)}
_NOT_MOVE = {
    ast.Try: "an abort cannot be caught",
    ast.TryStar: "an abort cannot be caught",
    ast.With: "an abort cannot be caught",
    ast.Global: "state belongs in global storage",
    ast.Nonlocal: "state belongs in global storage",
    ast.Yield: "a function runs to its end",
    ast.Await: "a function runs to its end",
    ast.Div: "integers are divided with //",
}


class LinkPoint(NamedTuple):
    """A place where the linker takes over. Its global is its label after an underscore."""

    label: str
    kind: str
    """One of call, method, assign, abort and arithmetic."""
    detail: Any
    """In the same order: the callee's code, a method's name, a field's name, nothing, and an
    operator with its width."""
    arguments: tuple[str, ...]
    """For each argument, the local that it names, if it is just that."""
    qualifier: CodeType | None
    """In `Option[U64].none()`, the code of `Option[U64]`."""
    progress: float


class Compiled(NamedTuple):
    code: CodeType
    """Takes one more parameter than its source: the charge for calling it."""
    branches: tuple[str, ...]
    points: tuple[LinkPoint, ...]
    types: tuple[tuple[str, CodeType], ...]
    digest: str
    """Of its control flow. A table fitted to other control flow does not apply to it."""
    length: int


def _global(label: str) -> ast.Name:
    return ast.Name(f"_{label}", ast.Load())


def _call(function: ast.expr, *arguments: ast.expr) -> ast.Call:
    return ast.Call(function, list(arguments), [])


class Instrumenter(ast.NodeTransformer):
    """With no `widths`, arithmetic is at 64 bits or at those of the cast around it."""

    def __init__(
        self,
        definition: ast.FunctionDef,
        filename: str,
        move_equality: bool = False,
        widths: dict[ast.AST, int] | None = None,
    ) -> None:
        self.move_equality = move_equality
        self.widths = widths or {}
        self.filename = filename
        self.locals = {"_owner", "_index", *(argument.arg for argument in definition.args.args)}
        for node in ast.walk(definition):
            if isinstance(node, ast.Name) and not isinstance(node.ctx, ast.Load):
                self.locals.add(node.id)
            elif isinstance(node, ast.arg):
                self.locals.add(node.arg)
            elif isinstance(node, ast.FunctionDef) and node is not definition:
                self.locals.add(node.name)
        self.numbers: collections.Counter[str] = collections.Counter()
        self.outline: list[str] = []
        self.branches: list[str] = []
        self.points: list[LinkPoint] = []
        self.types: list[tuple[str, CodeType]] = []
        self.width = 64
        self.work = 0

    def label(self, stem: str) -> str:
        self.numbers[stem] += 1
        return f"{stem}{self.numbers[stem]}"

    def branch(self, stem: str) -> ast.Call:
        self.branches.append(self.label(stem))
        self.outline.append(self.branches[-1])
        return _call(_global("push"), _global(self.branches[-1]))

    def point(self, kind: str, stem: str, detail: object, *arguments: ast.expr) -> ast.Call:
        label = self.label(stem.rstrip("_") + "_")
        names = tuple(a.id if isinstance(a, ast.Name) else "" for a in arguments)
        self.points.append(LinkPoint(label, kind, detail, names, None, self.work))
        if kind == "abort":
            self.outline.append(label)
        return _call(_global(label), *arguments)

    def is_static(self, node: ast.expr) -> bool:
        """Whether it names a global, perhaps through attributes and type arguments."""
        while isinstance(node, ast.Attribute | ast.Subscript):
            node = node.value
        return isinstance(node, ast.Name) and node.id not in self.locals

    def constant(self, node: ast.expr) -> CodeType:
        return compile(ast.Expression(node), self.filename, "eval")

    def visit(self, node: ast.AST) -> Any:
        reason = _NOT_MOVE.get(type(getattr(node, "op", node)))
        if reason:
            raise SyntaxError(f"{self.filename}:{getattr(node, 'lineno', 0)}: in Move, {reason}.")
        self.work += 1
        result = super().visit(node)
        for new in result if isinstance(result, list) else [result]:
            if hasattr(node, "lineno") and not hasattr(new, "lineno"):
                ast.copy_location(new, node)
        return result

    def block(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        return self.generic_visit(ast.Module(statements, [])).body  # type: ignore[attr-defined, no-any-return]

    def function_body(self, statements: list[ast.stmt]) -> list[ast.stmt]:
        return [ast.Expr(_call(_global("push"), _global("call"))), *self.block(statements)]

    def visit_If(self, node: ast.If) -> ast.If:
        test = self.visit(node.test)
        body = [ast.Expr(self.branch("if")), *self.block(node.body)]
        self.outline.append("else")
        return ast.If(test, body, self.block(node.orelse))

    def visit_match_case(self, node: ast.match_case) -> ast.match_case:
        node.body = [ast.Expr(self.branch("case")), *self.block(node.body)]
        return node

    def turn(self) -> tuple[ast.expr, ast.expr]:
        """What starts each turn of a loop: a check on gas once the trace is long, and a charge."""
        charge = self.branch("loop")
        length = _call(_global("len"), _global("trace"))
        long = ast.Compare(length, [ast.Gt()], [ast.Constant(LONG_TRACE)])
        check = _call(_global("checkpoint"), _global("frame"), ast.Constant(self.branches[-1]))
        return ast.BoolOp(ast.And(), [long, check]), charge

    def loop_body(self, body: list[ast.stmt]) -> list[ast.stmt]:
        statements = [*map(ast.Expr, self.turn()), *self.block(body)]
        self.outline.append("end")
        return statements

    def visit_While(self, node: ast.While) -> ast.While:
        return ast.While(self.visit(node.test), self.loop_body(node.body), self.block(node.orelse))

    def visit_For(self, node: ast.For) -> ast.For:
        node.iter = self.visit(node.iter)
        node.body, node.orelse = self.loop_body(node.body), self.block(node.orelse)
        return node

    def counted(self, stem: str, value: ast.expr) -> ast.expr:
        return ast.BoolOp(ast.Or(), [self.branch(stem), self.visit(value)])

    def visit_IfExp(self, node: ast.IfExp) -> ast.IfExp:
        return ast.IfExp(
            self.visit(node.test), self.counted("if", node.body), self.visit(node.orelse)
        )

    def visit_BoolOp(self, node: ast.BoolOp) -> ast.BoolOp:
        stem = "and" if isinstance(node.op, ast.And) else "or"
        first, *rest = node.values
        return ast.BoolOp(node.op, [self.visit(first), *(self.counted(stem, v) for v in rest)])

    def visit_comprehension(self, node: ast.comprehension) -> ast.AST:
        self.generic_visit(node)
        node.ifs[:0] = [ast.UnaryOp(ast.Not(), step) for step in self.turn()]
        return node

    def visit_Assert(self, node: ast.Assert) -> ast.If:
        if node.msg is None:
            raise SyntaxError(f"{self.filename}:{node.lineno}: an assert needs an abort code.")
        failed = ast.UnaryOp(ast.Not(), self.visit(node.test))
        abort = self.point("abort", "assert", None, self.visit(node.msg))
        return ast.If(failed, [ast.Expr(abort)], [])

    def visit_Subscript(self, node: ast.Subscript) -> ast.AST:
        names = {name.id for name in ast.walk(node) if isinstance(name, ast.Name)}
        if names & self.locals or not isinstance(node.ctx, ast.Load):
            return self.generic_visit(node)
        self.types.append((self.label("type"), self.constant(node)))
        return _global(self.types[-1][0])

    def visit_Call(self, node: ast.Call) -> ast.AST:
        callee = node.func
        name = callee.attr if isinstance(callee, ast.Attribute) else getattr(callee, "id", "pack")
        detail: object
        if self.is_static(callee):
            kind, detail, receiver = "call", self.constant(callee), []
        elif isinstance(callee, ast.Attribute):
            kind, detail, receiver = "method", name, [self.visit(callee.value)]
        else:
            return self.generic_visit(node)
        outer, self.width = self.width, _WIDTHS.get(name, 64)
        arguments = receiver + [self.visit(argument) for argument in node.args]
        keywords = [self.visit(keyword) for keyword in node.keywords]
        self.width = outer
        call = self.point(kind, name, detail, *arguments)
        call.keywords = keywords
        if kind == "call" and isinstance(qualifier := getattr(callee, "value", 0), ast.Subscript):
            self.points[-1] = self.points[-1]._replace(qualifier=self.constant(qualifier))
        return call

    def visit_BinOp(self, node: ast.BinOp) -> ast.AST:
        self.generic_visit(node)
        symbols = _OPERATORS | _SHIFTS if node in self.widths else _OPERATORS
        if type(node.op) not in symbols:
            return node
        detail = symbols[type(node.op)], self.widths.get(node, self.width)
        return self.point(
            "arithmetic", type(node.op).__name__.lower(), detail, node.left, node.right
        )

    def visit_Compare(self, node: ast.Compare) -> ast.AST:
        self.generic_visit(node)
        if self.move_equality and all(isinstance(op, _EQUALITIES) for op in node.ops):
            node.left = _call(_global("operand"), node.left)
            node.comparators = [_call(_global("operand"), each) for each in node.comparators]
        return node

    def update(self, node: ast.AugAssign, old: ast.expr) -> ast.BinOp:
        """The operation inside an augmented assignment."""
        operation = ast.copy_location(ast.BinOp(old, node.op, node.value), node)
        if node in self.widths:
            self.widths[operation] = self.widths[node]
        return operation

    def store(self, target: ast.expr, value: ast.expr) -> list[ast.stmt]:
        if isinstance(target, ast.Attribute):
            owner = self.visit(target.value)
            return [ast.Expr(self.point("assign", f"set_{target.attr}", target.attr, value, owner))]
        if isinstance(target, ast.Tuple) and any(isinstance(t, ast.Attribute) for t in target.elts):
            parts = [self.label("part") for _ in target.elts]
            names: list[ast.expr] = [ast.Name(f"_{part}", ast.Store()) for part in parts]
            statements: list[ast.stmt] = [ast.Assign([ast.Tuple(names, ast.Store())], value)]
            for element, part in zip(target.elts, parts, strict=True):
                statements += self.store(element, _global(part))
            return statements
        return [ast.Assign([self.visit(target)], value)]

    def visit_Assign(self, node: ast.Assign) -> list[ast.stmt]:
        value = self.visit(node.value)
        if len(node.targets) == 1:
            return self.store(node.targets[0], value)
        first: ast.stmt = ast.Assign([ast.Name("_shared", ast.Store())], value)
        return [
            first,
            *(s for target in node.targets for s in self.store(target, _global("shared"))),
        ]

    def visit_AnnAssign(self, node: ast.AnnAssign) -> list[ast.stmt]:
        return self.store(node.target, self.visit(node.value)) if node.value else [ast.Pass()]

    def visit_AugAssign(self, node: ast.AugAssign) -> Any:
        target = node.target
        if isinstance(target, ast.Name):
            update = self.update(node, ast.Name(target.id, ast.Load()))
            return self.store(target, self.visit(update))
        assert isinstance(target, ast.Attribute | ast.Subscript)
        setup = [ast.Assign([ast.Name("_owner", ast.Store())], self.visit(target.value))]
        target.value = _global("owner")
        if isinstance(target, ast.Subscript):
            setup.append(ast.Assign([ast.Name("_index", ast.Store())], self.visit(target.slice)))
            target.slice = _global("index")
        old = copy.copy(target)
        old.ctx = ast.Load()
        new: ast.expr = self.update(node, old)
        can_fail = isinstance(node.op, ast.FloorDiv | ast.Mod | ast.LShift | ast.RShift)
        if isinstance(target, ast.Attribute) and not can_fail:
            # The field's own type bounds the result, so the operator needs no check.
            new = ast.BinOp(old, node.op, self.visit(node.value))
        else:
            new = self.visit(new)
        return [*setup, *self.store(target, new)]
