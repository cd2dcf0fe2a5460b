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
from typing import Any, NamedTuple

from move_emu.move.address import Address
from move_emu.move.address import is_special as is_special
from move_emu.vm.program import FRAMEWORK as FRAMEWORK

Token = Any
"""One of the above. They are plain tuples, as classes would be slower to build and to cache."""
ModuleId = tuple[Address, str]

COPY, DROP, STORE, KEY = 1, 2, 4, 8
"""The bits of a set of abilities."""

SIGNER_TOKENS = ("signer", ("&", "signer"))


def module_name(module: tuple[bytes, str]) -> str:
    return f"{Address(module[0]).short}::{module[1]}"


def framework_struct(module: str, name: str, *arguments: Token) -> Token:
    return "struct", FRAMEWORK, module, name, arguments


def struct_name(struct: Token) -> str:
    _, _, _, name, _ = struct
    return str(name)


class FunctionType(NamedTuple):
    parameters: tuple[Token, ...]
    results: tuple[Token, ...]
    abilities: int


def function_type(function: Token) -> FunctionType:
    return FunctionType(*function[1:])


def is_reference(token: Token) -> bool:
    return token[0] in ("&", "&mut")


def children(token: Token) -> tuple[Token, ...]:
    if isinstance(token, str) or token[0] in ("parameter", "layout"):
        return ()
    if token[0] == "struct":
        return tuple(token[-1])
    if token[0] == "function":
        _, parameters, results, _ = token
        return *parameters, *results
    return (token[1],)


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
        return (*token[:-1], substitute_all(token[-1], arguments)) if token[-1] else token
    if kind == "function":
        _, takes, gives, abilities = token
        return kind, substitute_all(takes, arguments), substitute_all(gives, arguments), abilities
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
    if pattern[0] == "function":
        wanted, given = function_type(pattern), function_type(token)
        if len(wanted.parameters) != len(given.parameters) or wanted.abilities != given.abilities:
            return False
    return match_all(children(pattern), children(token), bound)


def match_all(patterns: Sequence[Token], tokens: Sequence[Token], bound: dict[int, Token]) -> bool:
    pairs = zip(patterns, tokens, strict=False)
    return len(patterns) == len(tokens) and all(match(*pair, bound) for pair in pairs)
