"""Converts between a module's tokens and the type tags of transactions and storage keys."""

import functools

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.move.address import Address
from move_emu.move.tags import FUNCTION, TypeTag, function_tag


@functools.lru_cache(4096)
def to_tag(token: Token) -> TypeTag:
    """A type parameter becomes `T0`, `T1` and so on, as in a node's description of a module."""
    if isinstance(token, str):
        return TypeTag(token)
    if token[0] == "parameter":
        return TypeTag(f"T{token[1]}")
    inner = tuple(map(to_tag, tokens.children(token)))
    if token[0] == "struct":
        _, address, module, name, _ = token
        return TypeTag(name, inner, Address(address), module)
    if token[0] == "function":
        parameters, _, abilities = tokens.function_type(token)
        return function_tag(inner[: len(parameters)], inner[len(parameters) :], abilities)
    return TypeTag(token[0], inner)


def to_token(tag: TypeTag) -> Token:
    inner = tuple(map(to_token, tag.arguments))
    if tag.address:
        return "struct", tag.address, tag.module, tag.name, inner
    if tag.name == FUNCTION:
        count = len(tag.parameters)
        return "function", inner[:count], inner[count:], tag.abilities
    return (tag.name, *inner) if inner else tag.name


def tag_cost(token: Token) -> int:
    """The VM's measure of a tag's length: 100 for each node, and the bytes that name a struct."""
    cost = 0
    for node in tokens.walk(token):
        cost += 0 if node[0] in ("&", "&mut") else 100
        cost += sum(map(len, node[1:4])) if node[0] == "struct" else 0
    return cost
