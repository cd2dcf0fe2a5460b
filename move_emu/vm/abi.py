"""A module's ABI, as a node writes it."""

from collections.abc import Mapping, Sequence
from typing import Any

from move_emu.move.types import ability_names
from move_emu.vm.modules import FunctionInfo, ModuleInfo, StructInfo, TypeParameter

Json = dict[str, Any]


def _generics(parameters: Sequence[TypeParameter]) -> list[Json]:
    return [{"constraints": ability_names(parameter.constraints)} for parameter in parameters]


def function(function: FunctionInfo) -> Json:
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


def _struct(struct: StructInfo, phantoms: bool) -> Json:
    generics = _generics(struct.type_parameters)
    for described, parameter in zip(generics, struct.type_parameters, strict=True):
        described.update({"is_phantom": parameter.is_phantom} if phantoms else {})
    return {
        "name": struct.name,
        "is_native": struct.is_native,
        "is_event": struct.is_event,
        "is_enum": bool(struct.variants),
        "abilities": ability_names(struct.abilities),
        "generic_type_params": generics,
        "fields": _fields(struct.fields),
        "variants": [{"name": name, "fields": _fields(f)} for name, f in struct.variants.items()],
    }


def describe(module: ModuleInfo, phantoms: bool = False) -> Json:
    """In the order of the bytecode. A compiler sorts by name, so a port's are sorted too.

    aptos-core's own JSON says which type parameters are `phantoms`. Its REST API leaves that out.
    """
    order: Any = list if module.bytecode else sorted
    functions = (module.functions[name] for name in order(module.functions))
    exposed = [f for f in functions if f.visibility != "private" or f.is_entry or f.is_view]
    return {
        "address": module.address.short,
        "name": module.name,
        "friends": [f"{address.short}::{name}" for address, name in order(module.friends)],
        "exposed_functions": list(map(function, exposed)),
        "structs": [_struct(module.structs[name], phantoms) for name in order(module.structs)],
    }
