"""Describes a port as a module, from its declarations."""

import typing
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from move_emu.engines.ports.declare import Function
from move_emu.engines.ports.structs import Definition, Struct, constraints, is_phantom, resolve
from move_emu.move.tags import TypeTag
from move_emu.move.types import SIGNER, Type
from move_emu.vm.modules import FunctionInfo, StructInfo, TypeParameter


def _generics(parameters: Sequence[TypeVar]) -> tuple[TypeParameter, ...]:
    return tuple(TypeParameter(constraints(each), is_phantom(each)) for each in parameters)


class Describer:
    """It is given the ways in which one chain names a type, and a generic struct."""

    def __init__(
        self, tag: Callable[[Type], TypeTag], struct_tag: Callable[[Definition], TypeTag]
    ) -> None:
        self._tag = tag
        self._struct_tag = struct_tag

    def _type(self, annotation: Any, parameters: Sequence[TypeVar]) -> str:
        if isinstance(annotation, TypeVar):
            return f"T{parameters.index(annotation)}"
        origin = typing.get_origin(annotation)
        if origin is None or origin is typing.Annotated:
            return str(self._tag(resolve(annotation)))
        inner = [hint for hint in typing.get_args(annotation) if hint is not ...]
        name = self._struct_tag(origin.definition).path if issubclass(origin, Struct) else "vector"
        return f"{name}<{', '.join(self._type(hint, parameters) for hint in inner)}>"

    def function(self, function: Function, has_views: bool) -> FunctionInfo:
        generics = function.type_parameters
        types = [
            self._type(p.annotation, generics) for p in function.parameters if not p.names_type
        ]
        return FunctionInfo(
            function.name,
            function.visibility,
            function.is_entry,
            function.is_view and has_views,
            _generics(generics),
            tuple("&signer" if name == SIGNER.name else name for name in types),
            tuple(self._type(hint, generics) for hint in function.returns),
            tuple(p.name for p in function.parameters if not p.names_type),
        )

    def struct(self, struct: Definition) -> StructInfo:
        fields = {
            name.removesuffix("_"): self._type(hint, struct.parameters)
            for name, hint in struct.fields.items()
        }
        return StructInfo(
            struct.name,
            struct.abilities,
            _generics(struct.parameters),
            fields or {"dummy_field": "bool"},
            is_event=struct.is_event,
        )
