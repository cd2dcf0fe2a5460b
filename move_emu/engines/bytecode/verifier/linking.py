"""Checks that what a module expects of others is there.

Only direct dependencies are read, so modules may depend on each other in a cycle.
"""

from collections.abc import Callable, Sequence

from move_emu.engines.bytecode.binary.definitions import (
    FRIEND,
    MODULE_LOCK,
    PERSISTENT,
    PUBLIC,
    FunctionHandle,
    StructHandle,
)
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.verifier import old_formats
from move_emu.move.errors import Refusal


def _asks_no_more(old: Sequence[int], new: Sequence[int]) -> bool:
    """Of the abilities of each type parameter."""
    return len(old) == len(new) and not any(b & ~a for a, b in zip(old, new, strict=True))


def keeps_declaration(old: StructHandle, new: StructHandle) -> bool:
    return (
        not old.abilities & ~new.abilities
        and _asks_no_more([p[0] for p in old.parameters], [p[0] for p in new.parameters])
        and all(b[1] or not a[1] for a, b in zip(old.parameters, new.parameters, strict=True))
    )


def keeps_signature(old: FunctionHandle, new: FunctionHandle) -> bool:
    is_same = (old.parameters, old.results) == (new.parameters, new.results)
    return is_same and _asks_no_more(old.type_parameters, new.type_parameters)


def keeps_attributes(old: Sequence[tuple[int, int]], new: Sequence[tuple[int, int]]) -> bool:
    return all(attribute in new or attribute[0] == MODULE_LOCK for attribute in old)


def _check_function(user: Module, handle: FunctionHandle, owner: Module) -> None:
    function, uses = owner.functions.get(handle.name), f"{user} uses {owner}::{handle.name}"
    visible = (PUBLIC, FRIEND) if user.id in owner.friends else (PUBLIC,)
    if not function or function.visibility not in visible:
        raise Refusal("LOOKUP_FAILED", f"{uses}, which is missing or not visible to it.")
    if not keeps_signature(handle, function.handle):
        raise Refusal("TYPE_MISMATCH", f"{uses}, which has other types than it expects.")
    implied = ((PERSISTENT, 0),) if function.visibility == PUBLIC else ()
    if not keeps_attributes(handle.attributes, function.handle.attributes or implied):
        raise Refusal("LINKER_ERROR", f"{uses}, which lacks an attribute that it expects.")


def check(module: Module, find: Callable[[ModuleId], Module]) -> None:
    for name, defined in module.structs.items():
        if not defined.variants and not defined.is_enum:
            raise Refusal("MISSING_DEPENDENCY", f"{module}::{name} is a native struct.")
    owners = {id_: find(id_) for id_ in module.dependencies}
    for expected in module.struct_handles:
        if owner := owners.get(expected.module):
            struct = owner.structs.get(expected.name)
            uses = f"{module} uses {owner}::{expected.name}"
            if not struct:
                raise Refusal("LOOKUP_FAILED", f"{uses}, which is missing.")
            if not keeps_declaration(expected, struct.handle):
                raise Refusal("TYPE_MISMATCH", f"{uses}, which is not declared as it expects.")
    for handle in module.function_handles:
        if owner := owners.get(handle.module):
            _check_function(module, handle, owner)
    if module.version <= old_formats.LAST:
        old_formats.check_calls(module, owners)
