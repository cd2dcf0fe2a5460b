"""Signature tokens: how a module spells a type, with its indexes replaced by names.

A token is plain data, so that it can be hashed, compared between modules, and cached:

    "u64", "bool", "address", "signer", ...
    ("vector", element)
    ("&", target), ("&mut", target)
    ("parameter", index)
    ("struct", address, module, name, type arguments)
    ("function", parameters, results, abilities)
"""

from collections.abc import Iterator, Sequence
from typing import Any

from move_emu.move.address import Address
from move_emu.move.address import is_special as is_special

Token = Any
ModuleId = tuple[Address, str]

COPY, DROP, STORE, KEY = 1, 2, 4, 8
"""The bits of a set of abilities."""

SIGNER_TOKENS = ("signer", ("&", "signer"))
FRAMEWORK = Address.parse("0x1")


def module_name(module: tuple[bytes, str]) -> str:
    return f"{Address(module[0]).short}::{module[1]}"


def framework_struct(module: str, name: str, *arguments: Token) -> Token:
    return "struct", FRAMEWORK, module, name, arguments


def is_reference(token: Token) -> bool:
    return token[0] in ("&", "&mut")


def children(token: Token) -> tuple[Token, ...]:
    if isinstance(token, str) or token[0] in ("parameter", "layout"):
        return ()
    if token[0] == "struct":
        return tuple(token[4])
    return (*token[1], *token[2]) if token[0] == "function" else (token[1],)


def walk(token: Token) -> Iterator[Token]:
    """The token and all that it contains, outermost first."""
    yield token
    for child in children(token):
        yield from walk(child)


def parameters_needed(listed: Sequence[Token]) -> int:
    """How many type parameters must be in scope for these types."""
    parts = (part for token in listed if not isinstance(token, str) for part in walk(token))
    return max((part[1] + 1 for part in parts if part[0] == "parameter"), default=0)


def substitute(token: Token, arguments: Sequence[Token]) -> Token:
    if isinstance(token, str):
        return token
    kind = token[0]
    if kind == "parameter":
        return arguments[token[1]]
    if kind == "struct":
        return (*token[:4], substitute_all(token[4], arguments)) if token[4] else token
    if kind == "function":
        parameters, results = (substitute_all(part, arguments) for part in token[1:3])
        return kind, parameters, results, token[3]
    return kind, substitute(token[1], arguments)


def substitute_all(tokens: Sequence[Token], arguments: Sequence[Token]) -> tuple[Token, ...]:
    return tuple([substitute(token, arguments) for token in tokens])


def match(pattern: Token, token: Token, bound: dict[int, Token]) -> bool:
    """Whether type arguments exist that turn `pattern` into `token`. They are left in `bound`."""
    if isinstance(pattern, str):
        return bool(pattern == token)
    if pattern[0] == "parameter":
        return bool(bound.setdefault(pattern[1], token) == token)
    if isinstance(token, str) or pattern[0] != token[0]:
        return False
    if pattern[0] == "struct" and pattern[1:4] != token[1:4]:
        return False
    if pattern[0] == "function" and (len(pattern[1]), pattern[3]) != (len(token[1]), token[3]):
        return False
    return match_all(children(pattern), children(token), bound)


def match_all(patterns: Sequence[Token], tokens: Sequence[Token], bound: dict[int, Token]) -> bool:
    pairs = zip(patterns, tokens, strict=False)
    return len(patterns) == len(tokens) and all(match(*pair, bound) for pair in pairs)
