"""Reads type tags from text."""

import functools
import itertools
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from move_emu.move.address import Address
from move_emu.move.errors import InputError, suggest
from move_emu.move.tags import ABILITIES, IDENTIFIER, MAX_DEPTH, PRIMITIVES, TypeTag, function_tag

if TYPE_CHECKING:
    import lark

MAX_CHARACTERS = 10_000

_GRAMMAR = r"""
    tag: path ("<" tag ("," tag)* ","? ">")?
       | "|" passed? "|" "(" results? ")" abilities? -> function
    passed: _list
    results: _list
    _list: (tag | reference) ("," (tag | reference))*
    reference: (MUTABLE | SHARED) tag
    abilities: "has" NAME ("+" NAME)*
    path: NAME | (ADDRESS | NAME) "::" NAME "::" NAME

    MUTABLE.2: /&\s*mut\b/
    SHARED: "&"
    ADDRESS: /0[xX][0-9a-fA-F]+/
    NAME: /[A-Za-z][A-Za-z0-9_]*|_[A-Za-z0-9_]+/
    %ignore /\s+/
"""
_PATH = re.compile(rf"(0x[0-9a-f]{{1,64}})::({IDENTIFIER.pattern})::({IDENTIFIER.pattern})")


@functools.cache
def _parser() -> "lark.Lark":
    import lark

    return lark.Lark(_GRAMMAR, start="tag", parser="lalr")


def _too_deep() -> InputError:
    return InputError(f"a type may be nested at most {MAX_DEPTH} deep.")


@functools.lru_cache(maxsize=1024)
def _as_a_node_spells(text: str) -> TypeTag | None:
    """Loading the parser is a tenth of start-up, so the usual spelling is read without it."""
    if text in PRIMITIVES:
        return TypeTag(text)
    path, bracket, rest = text.partition("<")
    found = _PATH.fullmatch(path)
    if not found or (bracket and not rest.endswith(">")):
        return None
    arguments, pending = [], ""
    for piece in rest[:-1].split(", ") if bracket else ():
        pending += piece
        if pending.count("<") != pending.count(">"):
            pending += ", "
        elif argument := _as_a_node_spells(pending):
            arguments.append(argument)
            pending = ""
        else:
            return None
    if pending:
        return None
    return TypeTag(found[3], tuple(arguments), Address.parse(found[1]), found[2])


@functools.lru_cache(maxsize=1024)
def _check_size(text: str) -> None:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"a type may be at most {MAX_CHARACTERS} characters long.")
    steps = ((character == "<") - (character == ">") for character in text)
    if max(itertools.accumulate(steps), default=0) > MAX_DEPTH:
        raise _too_deep()


@functools.lru_cache(maxsize=1024)
def _tree(text: str) -> Any:
    import lark

    try:
        return _parser().parse(text)
    except lark.UnexpectedInput as error:
        raise InputError(
            f"cannot read {text!r:.200} at character {(error.pos_in_stream or 0) + 1}. "
            "Write a name such as 0x1::coin::Coin<0x1::aptos_coin::AptosCoin>."
        ) from None


def parse_tag(text: str, packages: Mapping[str, Address] | None = None) -> TypeTag:
    """Read a type, or a function with its type arguments. `packages` names addresses."""
    if not isinstance(text, str):
        raise InputError(f"{text!r:.80} is not the name of a type.")
    _check_size(text)
    return _as_a_node_spells(text) or _build(_tree(text), packages or {})


def _build_function(tree: Any, packages: Mapping[str, Address], depth: int) -> TypeTag:
    parts = {part.data: part.children for part in tree.children}
    parameters, results = (
        [_build(inner, packages, depth + 1) for inner in parts.get(name, ())]
        for name in ("passed", "results")
    )
    abilities = set(map(str, parts.get("abilities", ())))
    for name in abilities - ABILITIES.keys():
        raise InputError(f"there is no ability {name}.{suggest(name, ABILITIES)}")
    return function_tag(parameters, results, sum(ABILITIES[name] for name in abilities))


def _build(tree: Any, packages: Mapping[str, Address], depth: int = 0) -> TypeTag:
    if depth > MAX_DEPTH:
        raise _too_deep()
    if tree.data == "function":
        return _build_function(tree, packages, depth)
    path, *inner = tree.children
    if tree.data == "reference":
        return TypeTag("&" if path == "&" else "&mut", (_build(inner[0], packages, depth),))
    arguments = tuple(_build(argument, packages, depth + 1) for argument in inner)
    *place, name = map(str, path.children)
    if place:
        owner, module = place
        if not owner[0].isdigit() and owner not in packages:
            raise InputError(f"there is no package {owner}.{suggest(owner, packages)}")
        return TypeTag(name, arguments, packages.get(owner) or Address.parse(owner), module)
    if name != "vector" and name not in PRIMITIVES:
        raise InputError(f"there is no type {name}.{suggest(name, [*PRIMITIVES, 'vector'])}")
    expected = int(name == "vector")
    if len(arguments) != expected:
        raise InputError(f"{name} takes {expected} type arguments, not {len(arguments)}.")
    return TypeTag(name, arguments)
