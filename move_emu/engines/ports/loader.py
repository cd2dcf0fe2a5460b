"""Loads the function that a transaction or view names, and checks its arguments."""

from collections.abc import Iterator, Sequence
from typing import Any

from move_emu.engines.ports.charges import Charge
from move_emu.engines.ports.declare import Function
from move_emu.engines.ports.linker import Linker
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Refusal, SafetyError
from move_emu.move.structs import StructType, check_constraints, resolve
from move_emu.move.tags import TypeTag
from move_emu.move.types import SIGNER, Signer, Type, Vector
from move_emu.vm.program import Program

_BAD_SIGNATURE = "INVALID_MAIN_FUNCTION_SIGNATURE"


def _is_argument(kind: Type) -> bool:
    """Whether a transaction can supply one. A struct would be forged, so only Option may be."""
    if isinstance(kind, Vector) or (isinstance(kind, StructType) and kind.is_option):
        return _is_argument(kind.arguments[0])
    return kind is not SIGNER and not isinstance(kind, StructType)


class Signature:
    """A function's parameters and results under the type arguments in `tag`."""

    def __init__(self, program: Program, tag: TypeTag) -> None:
        self.function: Function = program.function(tag)
        function = self.function
        self.types = tuple(map(program.type, tag.arguments))
        if len(self.types) != len(function.type_parameters):
            raise Refusal(
                "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH",
                f"{tag.name} takes {len(function.type_parameters)} type arguments, "
                f"not {len(self.types)}.",
            )
        try:
            check_constraints(tag.name, function.type_parameters, self.types)
        except SafetyError as error:
            raise Refusal("CONSTRAINT_NOT_SATISFIED", str(error)) from None
        bindings = dict(zip(function.type_parameters, self.types, strict=True))
        self._template: list[Any] = [resolve(p.annotation, bindings) for p in function.parameters]
        values = [
            (place, parameter.name, self._template[place])
            for place, parameter in enumerate(function.parameters)
            if not parameter.names_type
        ]
        self._signer_places = [place for place, _, kind in values if kind is SIGNER]
        self._argument_places = [value for value in values if value[2] is not SIGNER]
        self.parameters: dict[str, Type] = {name: kind for _, name, kind in self._argument_places}
        """By name, the types of the arguments that the caller supplies."""
        self.signers = len(self._signer_places)
        self.returns = [resolve(hint, bindings) for hint in function.returns]
        self.is_entry = function.is_entry
        self.is_view = function.is_view and program.packages[function.module.package].has_views
        self._callable = all(map(_is_argument, self.parameters.values()))

    def bind(self, signers: Sequence[Signer], arguments: Sequence[bytes], view: bool) -> list[Any]:
        """The values to call it with, checked in the order that the chain checks them."""
        name = self.function.name
        if view and (not self.is_view or self.signers):
            raise Refusal(_BAD_SIGNATURE, f"{name} is not a view function.")
        if not self._callable or (self.returns and not view):
            raise Refusal(_BAD_SIGNATURE, f"{name} is not an entry function.")
        if len(arguments) != len(self.parameters):
            raise Refusal(
                "NUMBER_OF_ARGUMENTS_MISMATCH",
                f"{name} takes {len(self.parameters)} arguments, not {len(arguments)}.",
            )
        if self.signers and self.signers != len(signers):
            raise Refusal(
                "NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH",
                f"{name} takes {self.signers} signers, not {len(signers)}.",
            )
        if not view and not self.is_entry:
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


class Loader:
    def __init__(self, linker: Linker) -> None:
        self._linker = linker
        self._loaded: dict[TypeTag, tuple[Signature, Charge, Any]] = {}

    def signature(self, tag: TypeTag) -> Signature:
        known = self._loaded.get(tag)
        return known[0] if known else Signature(self._linker.program, tag)

    def load(self, tag: TypeTag) -> tuple[Signature, Any]:
        """The function's signature and code. Charges for the modules that it had to load."""
        linker = self._linker
        charges = linker.session.meter.charges
        known = self._loaded.get(tag)
        if not known:
            needs = Charge(linker.root, once=linker.dependencies(self._modules(tag, True)))
            try:
                signature = Signature(linker.program, tag)
            except Refusal:
                charges.append(needs)
                raise
            code = linker.entry(signature.function, signature.types)
            known = self._loaded[tag] = signature, needs, code
        charges.append(known[1])
        return known[0], known[2]

    def _modules(self, tag: TypeTag, is_function: bool = False) -> Iterator[tuple[Address, str]]:
        program = self._linker.program
        if tag.address:
            published = program.module_at(tag.address, tag.module)
            if published or program.size(tag.address, tag.module) is not None:
                yield tag.address, tag.module
            if is_function and not (published and tag.name in published.functions):
                return
        for argument in tag.arguments:
            yield from self._modules(argument)
