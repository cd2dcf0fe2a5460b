"""Checks that an upgrade keeps all that stored values and other modules rely on."""

from collections.abc import Iterator
from typing import NamedTuple

from move_emu.engines.bytecode.binary.definitions import (
    FRIEND,
    PRIVATE,
    PUBLIC,
    FunctionDefinition,
)
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import module_name
from move_emu.engines.bytecode.verifier import old_formats
from move_emu.engines.bytecode.verifier.linking import (
    keeps_attributes,
    keeps_declaration,
    keeps_signature,
)
from move_emu.move.errors import Refusal

_REACH = PRIVATE, FRIEND, PUBLIC


class Rules(NamedTuple):
    keeps_friends: bool
    """Friends, and the functions visible to them, must stay."""
    keeps_entries: bool
    """An entry function must stay even if it is a friend function."""
    hides_entries: bool = False
    """Such a function may become private, unless friends are kept."""


def _must_stay(function: FunctionDefinition, rules: Rules) -> bool:
    if function.is_persistent:
        return True
    if function.visibility == FRIEND:
        return rules.keeps_friends or (function.is_entry and rules.keeps_entries)
    return function.is_entry


def _function_problem(
    old: FunctionDefinition, new: FunctionDefinition | None, rules: Rules
) -> str | None:
    if not new:
        return "is gone"
    may_hide = old.visibility == FRIEND and rules.hides_entries and not rules.keeps_friends
    if _REACH.index(new.visibility) < _REACH.index(old.visibility) and not may_hide:
        return "is less visible"
    if old.is_entry and not new.is_entry:
        return "is no longer an entry function"
    if not keeps_attributes(old.handle.attributes, new.handle.attributes):
        return "has lost an attribute"
    return None if keeps_signature(old.handle, new.handle) else "has other types"


def _problems(old: Module, new: Module, rules: Rules) -> Iterator[str]:
    for name, before in old.structs.items():
        after = new.structs.get(name)
        if not after:
            yield f"the struct {name} is gone"
        elif not keeps_declaration(before.handle, after.handle):
            yield f"the struct {name} has lost an ability or has other type parameters"
        elif after.variants[: len(before.variants)] != before.variants:
            yield f"the struct {name} has another layout"
    are_old = max(old.version, new.version) <= old_formats.LAST
    for name, function in old.functions.items():
        problem = _function_problem(function, new.functions.get(name), rules)
        if are_old and not problem and new.functions[name].is_entry != function.is_entry:
            problem = "has become an entry function"
        if problem and _must_stay(function, rules):
            yield f"the function {name} {problem}"
    if rules.keeps_friends:
        gone = (friend for friend in old.friends if friend not in new.friends)
        yield from (f"{module_name(friend)} is no longer a friend" for friend in gone)


def check(old: Module, new: Module, rules: Rules) -> None:
    if problems := "; ".join(_problems(old, new, rules)):
        raise Refusal("BACKWARD_INCOMPATIBLE_MODULE_UPDATE", f"in {new}, {problems}.")
