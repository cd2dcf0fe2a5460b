"""Finds the body of a function, and the calls in it, from its text alone."""

import re
from typing import NamedTuple

_OPENING = re.compile(rb'//[^\n]*|"(?:\\.|[^"\\])*"|/\*', re.DOTALL)
_NESTING = re.compile(rb"/\*|\*/")
_CALL = re.compile(rb"\b([a-z_]\w*)\s*(?:::\s*)?(?:<[\w\s:,<>&|()]*>)?\(")
_PARAMETER = re.compile(rb"[(,]\s*(\w+)\s*:(?!:)")
_BRACKETS = {b"{": re.compile(rb"[{}]"), b"(": re.compile(rb"[()]")}


class Call(NamedTuple):
    """Anything that is written as one, from its name to its closing parenthesis."""

    name: str
    start: int
    end: int


def _end_of_comment(source: bytes, start: int) -> int:
    depth = 0
    for found in _NESTING.finditer(source, start):
        depth += 1 if found[0] == b"/*" else -1
        if not depth:
            return found.end()
    return len(source)


def bare(source: bytes) -> bytes:
    """With spaces for comments and strings, so that all else stays in its place."""
    kept, end = bytearray(source), 0
    while found := _OPENING.search(source, end):
        end = _end_of_comment(source, found.start()) if found[0] == b"/*" else found.end()
        kept[found.start() : end] = b" " * (end - found.start())
    return bytes(kept)


def _closed(code: bytes, start: int) -> int:
    """Just past the bracket that closes the one at `start`."""
    depth, opening = 0, code[start : start + 1]
    for found in _BRACKETS[opening].finditer(code, start):
        depth += 1 if found[0] == opening else -1
        if not depth:
            return found.end()
    return len(code)


def body(code: bytes, name: int) -> range:
    """The block of the function whose name is at this position. `code` must be `bare`."""
    start = code.find(b"{", name)
    return range(start, _closed(code, start)) if start >= 0 else range(0)


def declaration(code: bytes, module: str, function: str) -> int | None:
    """Where a function's name is, for a source that has no map. `code` must be `bare`."""
    home = re.search(rb"\bmodule\s+(?:\w+\s*::\s*)?%b\b" % re.escape(module.encode()), code)
    pattern = re.compile(rb"\bfun\s+(%b)\b" % re.escape(function.encode()))
    found = pattern.search(code, home.end()) if home else None
    return found.start(1) if found else None


def parameters(code: bytes, name: int) -> tuple[str, ...]:
    """The names of those of the function whose name is at this position."""
    start = code.find(b"(", name)
    listed = code[start : _closed(code, start)] if start >= 0 else b""
    return tuple(found.decode() for found in _PARAMETER.findall(listed))


def calls(code: bytes, within: range) -> list[Call]:
    found = _CALL.finditer(code, within.start, within.stop)
    return [Call(call[1].decode(), call.start(), _closed(code, call.end() - 1)) for call in found]
