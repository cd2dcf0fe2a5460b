"""A module's ABI, from the declarations of its port."""

import typing
from collections.abc import Sequence
from typing import Any, TypeVar

from move_emu.engines.ports.declare import Function
from move_emu.formats.node_json import Json
from move_emu.move.structs import Definition, Struct, ability_names, constraints, resolve
from move_emu.move.types import SIGNER
from move_emu.vm.program import Program, Published


def _type_name(program: Program, annotation: Any, parameters: Sequence[TypeVar]) -> str:
    if isinstance(annotation, TypeVar):
        return f"T{parameters.index(annotation)}"
    origin = typing.get_origin(annotation)
    if origin is None or origin is typing.Annotated:
        return str(program.tag(resolve(annotation)))
    inner = [hint for hint in typing.get_args(annotation) if hint is not ...]
    name = program.struct_tag(origin.definition).path if issubclass(origin, Struct) else "vector"
    return f"{name}<{', '.join(_type_name(program, hint, parameters) for hint in inner)}>"


def _generics(parameters: Sequence[TypeVar]) -> list[Json]:
    return [{"constraints": ability_names(constraints(parameter))} for parameter in parameters]


def _function(program: Program, function: Function, has_views: bool) -> Json:
    generics = function.type_parameters
    hints = [parameter.annotation for parameter in function.parameters if not parameter.names_type]
    names = [_type_name(program, hint, generics) for hint in hints]
    return {
        "name": function.name,
        "visibility": function.visibility,
        "is_entry": function.is_entry,
        "is_view": function.is_view and has_views,
        "generic_type_params": _generics(generics),
        "params": ["&signer" if name == SIGNER.name else name for name in names],
        "return": [_type_name(program, hint, generics) for hint in function.returns],
    }


def _struct(program: Program, struct: Definition) -> Json:
    fields = [
        {"name": name.removesuffix("_"), "type": _type_name(program, hint, struct.parameters)}
        for name, hint in struct.fields.items()
    ]
    return {
        "name": struct.name,
        "is_native": False,
        "is_event": False,
        "is_enum": False,
        "abilities": ability_names(struct.abilities),
        "generic_type_params": _generics(struct.parameters),
        "fields": fields or [{"name": "dummy_field", "type": "bool"}],
        "variants": [],
    }


def describe(program: Program, published: Published) -> Json:
    address, has_views = published.address.short, published.package.has_views
    exposed = [
        function
        for _, function in sorted(published.functions.items())
        if function.visibility != "private" or function.is_entry or (function.is_view and has_views)
    ]
    friends = [
        name for name in published.module.friends if program.module_at(published.address, name)
    ]
    return {
        "address": address,
        "name": published.module.name,
        "friends": [f"{address}::{name}" for name in sorted(friends)],
        "exposed_functions": [_function(program, function, has_views) for function in exposed],
        "structs": [_struct(program, struct) for _, struct in sorted(published.structs.items())],
    }
