"""Describes a compiled module in the terms that hold for any engine."""

from collections.abc import Callable, Iterable

from move_emu.engines.bytecode.binary import metadata, tokens
from move_emu.engines.bytecode.binary.definitions import FRIEND, PRIVATE, PUBLIC
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.values.tags import to_tag
from move_emu.move.types import Ability
from move_emu.vm.modules import (
    FunctionInfo,
    LazyMapping,
    ModuleInfo,
    StructInfo,
    TypeParameter,
    Visibility,
)

_VISIBILITIES: dict[int, Visibility] = {PRIVATE: "private", PUBLIC: "public", FRIEND: "friend"}


def _names(listed: Iterable[Token]) -> tuple[str, ...]:
    return tuple(to_tag(token).node_name for token in listed)


def function(module: Module, name: str, parameter_names: tuple[str, ...] = ()) -> FunctionInfo:
    definition = module.functions[name]
    handle = definition.handle
    return FunctionInfo(
        name,
        _VISIBILITIES[definition.visibility],
        definition.is_entry,
        module.metadata.is_view(name),
        tuple(TypeParameter(Ability(bits)) for bits in handle.type_parameters),
        _names(handle.parameters),
        _names(handle.results),
        parameter_names,
    )


def _struct(module: Module, name: str) -> StructInfo:
    handle, is_enum, listed = module.structs[name]
    variants = {v.name: {field: to_tag(t).node_name for field, t in v.fields} for v in listed}
    if is_enum and (*module.id, name) == (tokens.FRAMEWORK, "option", "Option"):
        is_enum, variants = False, {"": {"vec": "vector<T0>"}}  # As a node still shows it.
    return StructInfo(
        name,
        Ability(handle.abilities),
        tuple(TypeParameter(Ability(bits), is_phantom) for bits, is_phantom in handle.parameters),
        variants.get("", {}),
        variants if is_enum else {},
        is_event=metadata.EVENT in module.metadata.structs.get(name, {}),
        is_native=not listed,
    )


def describe(
    module: Module, package: str, parameter_names: Callable[[str], tuple[str, ...]]
) -> ModuleInfo:
    return ModuleInfo(
        *module.id,
        package,
        tuple(module.friends),
        LazyMapping(module.functions, lambda name: function(module, name, parameter_names(name))),
        LazyMapping(module.structs, lambda name: _struct(module, name)),
        {constant.name: code for code, constant in module.metadata.errors.items()},
        module.data,
    )
