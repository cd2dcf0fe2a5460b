"""Checks a module's metadata. Running code forgives faults in it, and publishing does not."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from move_emu.engines.bytecode.binary import metadata, tokens
from move_emu.engines.bytecode.binary.definitions import PUBLIC
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.vm.features import Feature
from move_emu.vm.release import Release
from move_emu.vm.state import State
from move_emu.vm.timed_features import CHAIN_ID

SCOPES = "module_", "address", "global"
"""Who may add a member to a resource group, from the narrowest to the widest."""

_MAINNET = b"\1"
_COMPILATION_KEY = b"compilation_metadata"
_STRUCT_TAG = re.compile(r"0x([0-9a-fA-F]{1,64})::(\w+)::(\w+)", re.ASCII)


class Attribute(NamedTuple):
    owner: str
    """The struct or the function that has it."""
    kind: int
    argument: str
    """The first, if it has any."""

    @property
    def group(self) -> tuple[ModuleId, str] | None:
        """The one that a `resource_group_member` names."""
        named = _STRUCT_TAG.fullmatch(self.argument)
        if not named:
            return None
        address, module, name = named.group(1, 2, 3)
        return (Address.parse(f"0x{address}"), module), name


class Attributes(NamedTuple):
    structs: list[Attribute]
    functions: list[Attribute]


def mismatch(detail: str) -> Refusal:
    return Refusal("CONSTRAINT_NOT_SATISFIED", detail)


def _is_unstable(value: bytes) -> bool:
    """The compiler's and the language's versions follow the flag."""
    reader = bcs.Reader(value)
    flag, _, _ = reader.variant(2, "boolean"), reader.text(), reader.text()
    reader.finish()
    return bool(flag)


def _listed(listed: metadata.Listed) -> list[Attribute]:
    return [Attribute(owner, kind, given[0] if given else "") for owner, kind, given in listed]


def read(module: Module) -> Attributes | None:
    """None if it has no metadata that can be read. Those of binary format 5 do not count."""
    written = metadata.written_in(module.metadata_entries)
    if written is None:
        return None
    if module.version <= 5:
        return Attributes([], [])
    return Attributes(_listed(written.structs), _listed(written.functions))


def of_structs(module: Module, kind: int) -> list[Attribute]:
    found = read(module)
    return [attribute for attribute in found.structs if attribute.kind == kind] if found else []


def check_stable(modules: Iterable[Module], state: State) -> None:
    if state.slot(CHAIN_ID).encode() != _MAINNET:
        return
    for module in modules:
        try:
            unstable = _is_unstable(dict(module.metadata_entries).get(_COMPILATION_KEY, b""))
        except bcs.BcsError:
            continue
        if unstable:
            detail = f"{module} was compiled with unstable features, which mainnet does not take."
            raise Refusal("UNSTABLE_BYTECODE_REJECTED", detail)


def _check_entries(module: Module) -> None:
    seen = set()
    for key, value in module.metadata_entries:
        if key not in (metadata.ERRORS_KEY, metadata.ATTRIBUTES_KEY, _COMPILATION_KEY):
            raise mismatch(f"{module} has metadata under the unknown key {key!r:.80}.")
        if (is_compilation := key == _COMPILATION_KEY) in seen:
            raise mismatch(f"{module} has the same kind of metadata twice.")
        seen.add(is_compilation)
        try:
            _ = _is_unstable(value) if is_compilation else metadata.decode(key, value)
        except bcs.BcsError as error:
            raise mismatch(f"the metadata of {module} cannot be read: {error}") from None


def _suits_function(module: Module, attribute: Attribute) -> bool:
    function = module.functions.get(attribute.owner)
    if function and attribute.kind == metadata.RANDOMNESS:
        return function.is_entry and function.visibility != PUBLIC
    is_view = attribute.kind in (metadata.LEGACY_VIEW, metadata.VIEW)
    return bool(function and is_view and function.handle.results)


def _suits_struct(module: Module, attribute: Attribute, release: Release) -> bool:
    if attribute.kind == metadata.EVENT:
        return Feature.MODULE_EVENT in release
    struct = module.structs.get(attribute.owner)
    if not struct or Feature.RESOURCE_GROUPS not in release:
        return False
    handle = struct.handle
    if attribute.kind == metadata.GROUP_MEMBER:
        return bool(attribute.group and handle.abilities & tokens.KEY)
    is_empty = not struct.is_enum and [len(only.fields) for only in struct.variants] == [1]
    is_plain = is_empty and not handle.abilities and not handle.parameters
    return attribute.kind == metadata.GROUP and attribute.argument in SCOPES and is_plain


def check(module: Module, release: Release) -> None:
    if Feature.RESOURCE_GROUPS in release:
        _check_entries(module)
    structs, functions = read(module) or ([], [])
    unsuited = [each for each in functions if not _suits_function(module, each)]
    unsuited += [each for each in structs if not _suits_struct(module, each, release)]
    for owner, kind, _ in unsuited:
        raise mismatch(f"{owner!r:.80} in {module} cannot have an attribute of kind {kind}.")
