"""Compiles instrumented functions, and caches those of trusted packages on disk."""

import ast
import contextlib
import copy
import functools
import hashlib
import importlib.util
import linecache
import marshal
import os
import zlib
from collections.abc import Iterator
from pathlib import Path
from types import CodeType
from typing import Any

from move_emu.engines.ports import instrument, widths
from move_emu.engines.ports.declare import Function
from move_emu.engines.ports.instrument import Compiled, Instrumenter, LinkPoint
from move_emu.engines.ports.tracing import LONG_TRACE
from move_emu.move.errors import SafetyError
from move_emu.move.types import Bytes, Type, Vector


def _compile(definition: ast.FunctionDef, instrumenter: Instrumenter) -> tuple[Any, ...]:
    signature, filename = definition.args, instrumenter.filename
    if signature.defaults or signature.vararg or signature.kwarg or signature.kwonlyargs:
        raise SyntaxError(f"{filename}:{definition.lineno}: Move has only plain parameters.")
    definition.body = instrumenter.function_body(definition.body)
    signature.args = [ast.arg(argument.arg) for argument in signature.args] + [ast.arg("_call")]
    definition.decorator_list, definition.returns = [], None
    module = compile(ast.fix_missing_locations(ast.Module([definition], [])), filename, "exec")
    return (
        next(constant for constant in module.co_consts if isinstance(constant, CodeType)),
        tuple(instrumenter.branches),
        tuple((*point[:-1], point.progress / instrumenter.work) for point in instrumenter.points),
        tuple(instrumenter.types),
        hashlib.sha256(" ".join(instrumenter.outline).encode()).hexdigest()[:4],
        instrumenter.work,
    )


def _definitions(source: str, filename: str) -> Iterator[tuple[int, ast.FunctionDef]]:
    """Every decorated function, with its first line."""
    pending: list[ast.AST] = [ast.parse(source, filename)]
    while pending:
        node = pending.pop()
        inner = [child for child in ast.iter_child_nodes(node) if not isinstance(child, ast.expr)]
        declares = any(getattr(child, "decorator_list", None) for child in inner)
        if isinstance(node, ast.FunctionDef) and node.decorator_list and not declares:
            yield node.decorator_list[0].lineno, node
        else:
            pending += inner


def _compile_source(source: str, filename: str) -> dict[int, tuple[Any, ...] | str]:
    """By its first line, each function compiled, or the reason that it is not Move."""
    compiled: dict[int, tuple[Any, ...] | str] = {}
    for line, definition in _definitions(source, filename):
        try:
            compiled[line] = _compile(definition, Instrumenter(definition, filename))
        except SyntaxError as error:
            compiled[line] = str(error)
    return compiled


@functools.cache
def _pass_checksum() -> int:
    return zlib.crc32(
        Path(instrument.__file__).read_bytes() + Path(__file__).read_bytes(), LONG_TRACE
    )


@functools.cache
def _compile_file(filename: str) -> dict[int, tuple[Any, ...] | str]:
    source = "".join(linecache.getlines(filename))
    stamp = filename, len(source), zlib.crc32(source.encode(), _pass_checksum())
    cache = Path(importlib.util.cache_from_source(filename, optimization="move"))
    with contextlib.suppress(OSError, ValueError, EOFError, TypeError):
        cached_stamp, cached = marshal.loads(cache.read_bytes())
        if cached_stamp == stamp:
            return cached  # type: ignore[no-any-return]
    compiled = _compile_source(source, filename)
    # Even where Python is told to write no bytecode: no installer makes this cache for us.
    if Path(filename).is_file():
        with contextlib.suppress(OSError):
            cache.parent.mkdir(parents=True, exist_ok=True)
            draft = cache.with_suffix(f".{os.getpid()}")
            draft.write_bytes(marshal.dumps((stamp, compiled)))
            draft.replace(cache)
    return compiled


@functools.cache
def _parsed(filename: str) -> dict[int, ast.FunctionDef]:
    return dict(_definitions("".join(linecache.getlines(filename)), filename))


def _compile_instance(
    function: Function, types: tuple[Type, ...], trusted: bool
) -> tuple[Any, ...] | str | None:
    code = function.python.__code__
    definition = copy.deepcopy(_parsed(code.co_filename).get(code.co_firstlineno))
    if definition is None:
        return None
    bindings = dict(zip(function.type_parameters, types, strict=True))
    found = None if trusted else widths.find(definition, function, bindings)
    try:
        return _compile(definition, Instrumenter(definition, code.co_filename, True, found))
    except SyntaxError as error:
        return str(error)


@functools.cache
def compile_function(function: Function, types: tuple[Type, ...], trusted: bool) -> Compiled:
    """Trusted code keeps Python's own `==` and shifts, which are faster and which it uses rightly.

    It cannot vouch for `==` on a vector that its caller chose as a type argument.
    """
    code = function.python.__code__
    found: tuple[Any, ...] | str | None
    if trusted and not any(isinstance(kind, Vector | Bytes) for kind in types):
        found = _compile_file(code.co_filename).get(code.co_firstlineno)
    else:
        found = _compile_instance(function, types, trusted)
    if found is None:
        raise SafetyError(f"cannot find the source of {function.path}. Define it in a file.")
    if isinstance(found, str):
        raise SafetyError(found)
    body, branches, points, *rest = found
    return Compiled(body, branches, tuple(map(LinkPoint._make, points)), *rest)
