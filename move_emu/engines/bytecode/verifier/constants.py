"""Checks that each constant is of a simple type, and is the BCS of a value of it."""

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.verifier.violations import Violation, spelled
from move_emu.move import bcs

_WIDTHS = {"address": 32} | {f"{sign}{8 << n}": 1 << n for sign in "ui" for n in range(6)}


def is_simple(token: Token) -> bool:
    *vectors, element = tokens.walk(token)
    return all(each[0] == "vector" for each in vectors) and element in ("bool", *_WIDTHS)


def _skip(reader: bcs.Reader, token: Token, count: int = 1) -> None:
    if token in _WIDTHS:
        reader.take(count * _WIDTHS[token])
        return
    for _ in range(count):
        if token == "bool":
            reader.variant(2, "boolean")
        else:
            _skip(reader, token[1], reader.length())


def check(module: Module) -> None:
    for token, data in module.constants:
        if not is_simple(token):
            raise Violation("INVALID_CONSTANT_TYPE", f"a constant cannot be a {spelled(token)}")
        reader = bcs.Reader(data)
        try:
            _skip(reader, token)
            reader.finish()
        except bcs.BcsError:
            problem = f"a constant is not a {spelled(token)}"
            raise Violation("MALFORMED_CONSTANT_DATA", problem) from None
