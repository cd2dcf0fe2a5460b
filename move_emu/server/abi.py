"""A module's ABI, as a node writes it."""

from collections.abc import Mapping, Sequence

from move_emu.formats.node_json import Json
from move_emu.move.types import ability_names
from move_emu.vm.modules import FunctionInfo, ModuleInfo, StructInfo, TypeParameter


def _generics(parameters: Sequence[TypeParameter]) -> list[Json]:
    return [{"constraints": ability_names(parameter.constraints)} for parameter in parameters]


def _function(function: FunctionInfo) -> Json:
    return {
        "name": function.name,
        "visibility": function.visibility,
        "is_entry": function.is_entry,
        "is_view": function.is_view,
        "generic_type_params": _generics(function.type_parameters),
        "params": list(function.parameters),
        "return": list(function.returns),
    }


def _fields(fields: Mapping[str, str]) -> list[Json]:
    return [{"name": name, "type": kind} for name, kind in fields.items()]


def _struct(struct: StructInfo) -> Json:
    return {
        "name": struct.name,
        "is_native": struct.is_native,
        "is_event": struct.is_event,
        "is_enum": bool(struct.variants),
        "abilities": ability_names(struct.abilities),
        "generic_type_params": _generics(struct.type_parameters),
        "fields": _fields(struct.fields),
        "variants": [{"name": name, "fields": _fields(f)} for name, f in struct.variants.items()],
    }


def describe(module: ModuleInfo) -> Json:
    exposed = [
        function
        for _, function in sorted(module.functions.items())
        if function.visibility != "private" or function.is_entry or function.is_view
    ]
    return {
        "address": module.address.short,
        "name": module.name,
        "friends": [f"{address.short}::{name}" for address, name in sorted(module.friends)],
        "exposed_functions": [_function(function) for function in exposed],
        "structs": [_struct(struct) for _, struct in sorted(module.structs.items())],
    }
