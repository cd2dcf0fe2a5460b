"""Checks resource groups: who may join one, and that no stored resource would have to move."""

from collections.abc import Callable, Mapping, Sequence

from move_emu.engines.bytecode.binary.metadata import GROUP, GROUP_MEMBER
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId, module_name
from move_emu.engines.bytecode.publishing import attributes
from move_emu.engines.bytecode.publishing.attributes import SCOPES, Attribute, mismatch
from move_emu.vm.features import Feature
from move_emu.vm.release import Release


def _marked(module: Module, kind: int) -> dict[str, Attribute]:
    listed = attributes.of_structs(module, kind)
    by_struct = {attribute.owner: attribute for attribute in listed}
    is_valid = (each.argument in SCOPES if kind == GROUP else each.group for each in listed)
    if len(by_struct) < len(listed) or not all(is_valid):
        raise mismatch(f"{module} has a repeated or malformed attribute of resource groups.")
    return by_struct


def _new_members(module: Module, old: Module | None, release: Release) -> list[Attribute]:
    groups, members = _marked(module, GROUP), _marked(module, GROUP_MEMBER)
    if not old or not attributes.read(old):
        return list(members.values())
    for name, member in _marked(old, GROUP_MEMBER).items():
        if name not in members or members.pop(name).group != member.group:
            raise mismatch(f"{module}::{name} cannot leave its resource group.")
    for name, group in _marked(old, GROUP).items():
        if name not in groups:
            raise mismatch(f"{module}::{name} must stay a resource group.")
        if SCOPES.index(groups.pop(name).argument) < SCOPES.index(group.argument):
            raise mismatch(f"the scope of the resource group {module}::{name} cannot narrow.")
    for name in (*groups, *members):
        if name in old.structs and Feature.SAFER_RESOURCE_GROUPS in release:
            raise mismatch(f"{module}::{name} exists, so it cannot become or join a group.")
    return list(members.values())


def check(
    modules: Sequence[Module],
    replaced: Mapping[ModuleId, Module],
    load: Callable[[ModuleId], Module],
    release: Release,
) -> None:
    """`load` charges for a module outside the bundle, and returns it."""
    joining = {each.id: _new_members(each, replaced.get(each.id), release) for each in modules}
    groups = {module.id: _marked(module, GROUP) for module in modules}
    for id_ in sorted(joining):
        for member in sorted(joining[id_]):
            assert member.group
            home, name = member.group
            if home not in groups:
                groups[home] = _marked(load(home), GROUP)
            joiner, group = f"{module_name(id_)}::{member.owner}", f"{module_name(home)}::{name}"
            if name not in groups[home]:
                raise mismatch(f"{joiner} joins {group}, which is not a resource group.")
            scope = groups[home][name].argument
            if not {"global": True, "address": id_[0] == home[0], "module_": id_ == home}[scope]:
                raise mismatch(f"{joiner} is outside the scope of the resource group {group}.")
