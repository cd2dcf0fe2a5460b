"""The function that a transaction or view names, and the checks on its arguments."""

from collections.abc import Iterator, Sequence
from typing import Any

from move_emu.engines.ports.declare import Function
from move_emu.engines.ports.structs import PortStructType, Struct, check_constraints, resolve
from move_emu.move import bcs
from move_emu.move.errors import Refusal, SafetyError
from move_emu.move.types import SIGNER, Signer, Type, Vector
from move_emu.vm.program import FunctionSignature

_BAD_SIGNATURE = "INVALID_MAIN_FUNCTION_SIGNATURE"


def _is_argument(kind: Type) -> bool:
    """Whether a transaction can supply one. A struct would be forged, but for these two."""
    if isinstance(kind, PortStructType) and kind.is_object:
        return True
    if isinstance(kind, Vector) or (isinstance(kind, PortStructType) and kind.is_option):
        return _is_argument(kind.arguments[0])
    return kind is not SIGNER and not isinstance(kind, PortStructType)


def _has_object(kind: Type) -> bool:
    return getattr(kind, "is_object", False) or any(map(_has_object, kind.arguments))


def objects_in(value: Any) -> Iterator[Any]:
    """Each `Object` in an argument."""
    if isinstance(value, Struct):
        yield from [value] if value.move_type.is_object else objects_in(getattr(value, "vec", ()))
    elif isinstance(value, list | tuple):
        for element in value:
            yield from objects_in(element)


class Target:
    """A function under its type arguments, as the VM calls it from outside."""

    def __init__(self, function: Function, types: tuple[Type, ...], has_views: bool) -> None:
        self.function = function
        self.types = types
        if len(self.types) != len(function.type_parameters):
            raise Refusal(
                "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH",
                f"{function.name} takes {len(function.type_parameters)} type arguments, "
                f"not {len(self.types)}.",
            )
        try:
            check_constraints(function.name, function.type_parameters, self.types)
        except SafetyError as error:
            raise Refusal("CONSTRAINT_NOT_SATISFIED", str(error)) from None
        bindings = dict(zip(function.type_parameters, self.types, strict=True))
        self._template: list[Any] = [resolve(p.annotation, bindings) for p in function.parameters]
        values = [
            (place, parameter.name, self._template[place])
            for place, parameter in enumerate(function.parameters)
            if not parameter.names_type
        ]
        self.parameter_types: list[Type] = [kind for _, _, kind in values]
        """Signers too."""
        self._signer_places = [place for place, _, kind in values if kind is SIGNER]
        self._argument_places = [
            (place, name, kind) for place, name, kind in values if kind is not SIGNER
        ]
        self.signature = FunctionSignature(
            {name: kind for _, name, kind in self._argument_places},
            len(self._signer_places),
            [resolve(hint, bindings) for hint in function.returns],
            function.is_entry,
            function.is_view and has_views,
        )
        self.takes_objects = any(map(_has_object, self.signature.parameters.values()))
        self._callable = all(map(_is_argument, self.signature.parameters.values()))

    def with_types(self, values: Sequence[Any]) -> list[Any]:
        """The values of all its parameters, with its type arguments in their places."""
        rest, pairs = iter(values), zip(self.function.parameters, self._template, strict=True)
        return [kind if parameter.names_type else next(rest) for parameter, kind in pairs]

    def bind(self, signers: Sequence[Signer], arguments: Sequence[bytes], view: bool) -> list[Any]:
        """The values to call it with, checked in the order that the chain checks them."""
        name, signature = self.function.name, self.signature
        if view and (not signature.is_view or signature.signers):
            raise Refusal(_BAD_SIGNATURE, f"{name} is not a view function.")
        if not self._callable or (signature.returns and not view):
            raise Refusal(_BAD_SIGNATURE, f"{name} is not an entry function.")
        if len(arguments) != len(signature.parameters):
            raise Refusal(
                "NUMBER_OF_ARGUMENTS_MISMATCH",
                f"{name} takes {len(signature.parameters)} arguments, not {len(arguments)}.",
            )
        if signature.signers and signature.signers != len(signers):
            raise Refusal(
                "NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH",
                f"{name} takes {signature.signers} signers, not {len(signers)}.",
            )
        if not view and not signature.is_entry:
            raise Refusal(
                "EXECUTE_ENTRY_FUNCTION_CALLED_ON_NON_ENTRY_FUNCTION",
                f"{name} is not an entry function.",
            )
        values = self._template.copy()
        for place, signer in zip(self._signer_places, signers, strict=False):
            values[place] = signer
        for (place, parameter, kind), data in zip(self._argument_places, arguments, strict=True):
            try:
                values[place] = kind.decode(data)
            except bcs.BcsError as error:
                detail = f"the argument {parameter} is not a {kind}: {error}"
                raise Refusal("FAILED_TO_DESERIALIZE_ARGUMENT", detail) from None
        return values
