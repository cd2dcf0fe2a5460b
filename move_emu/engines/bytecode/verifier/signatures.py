"""Checks that each type is well formed, and has the abilities that its use asks for."""

import functools
from collections.abc import Sequence

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.definitions import (
    Callee,
    FunctionDefinition,
    Member,
    StructDefinition,
    StructHandle,
)
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import KEY, Token
from move_emu.engines.bytecode.verifier.abilities import (
    ANY_SCOPE,
    Abilities,
    first_unmet,
    of_contents,
    scope_of,
)
from move_emu.engines.bytecode.verifier.operations import GLOBAL_BORROWS, Operation, Operations
from move_emu.engines.bytecode.verifier.violations import (
    Violation,
    at_most,
    spelled,
    spelled_abilities,
    using,
    within,
)
from move_emu.vm.verifier_limits import VerifierLimits

_UNMET, _WRONG_COUNT = "CONSTRAINT_NOT_SATISFIED", "NUMBER_OF_TYPE_ARGUMENTS_MISMATCH"
_IN_STORAGE = *GLOBAL_BORROWS, "Exists", "MoveFrom", "MoveTo"
_MOST_TYPE_PARAMETERS = 256


def _in_scope(needs: int, scope: int) -> None:
    if needs & ~scope:
        index, missing = first_unmet(needs, scope)
        raise Violation(_UNMET, f"the type parameter T{index} lacks {spelled_abilities(missing)}")


def _constraints(handle: StructHandle) -> list[int]:
    return [bits for bits, _ in handle.parameters]


class _Checker:
    """Most methods return what their subject needs of the type parameters in scope."""

    def __init__(self, abilities: Abilities, limits: VerifierLimits) -> None:
        self._abilities, self._limits = abilities, limits
        self.value = functools.cache(self._value)
        self.signature = functools.cache(self._signature)

    def _having(self, token: Token, wanted: int) -> int:
        needs = self._abilities.needs(token, wanted)
        if needs is None:
            raise Violation(_UNMET, f"{spelled(token)} must have {spelled_abilities(wanted)}")
        return needs

    def _value(self, token: Token) -> int:
        """Of a type in a place where no reference may stand."""
        match token:
            case "&" | "&mut", _:
                problem = f"{spelled(token)} stands where no reference may"
                raise Violation("INVALID_SIGNATURE_TOKEN", problem)
            case "vector", element:
                return self.value(element)
            case "function", parameters, results, abilities:
                if abilities & KEY and not self._limits.function_types_with_key:
                    raise Violation(_UNMET, "a function type has key")
                return self.signature(parameters + results)
            case "struct", _, _, name, arguments:
                return self._arguments(name, _constraints(self._abilities.handle(token)), arguments)
        return 0

    def _signature(self, listed: tuple[Token, ...]) -> int:
        needs = 0
        for token in listed:
            needs |= self.value(token[1] if tokens.is_reference(token) else token)
        return needs

    def _arguments(self, user: str, constraints: Sequence[int], given: Sequence[Token]) -> int:
        if len(given) != len(constraints):
            problem = f"{user} takes {len(constraints)} type arguments, not {len(given)}"
            raise Violation(_WRONG_COUNT, problem)
        needs = 0
        for wanted, token in zip(constraints, given, strict=True):
            needs |= self.value(token) | self._having(token, wanted)
        return needs

    def instance(self, entry: Callee | Member) -> int:
        if isinstance(entry, Callee):
            return self._arguments(entry.handle.name, entry.handle.type_parameters, entry.arguments)
        handle = entry.struct.handle
        return self._arguments(handle.name, _constraints(handle), entry.arguments)

    def _operation(self, operation: Operation) -> int:
        name, operand = operation.name, operation.operand
        if operation.is_generic:
            stored = self._having(operand.token, KEY) if name in _IN_STORAGE else 0
            return self.instance(operand) | stored
        if name.startswith("Vec"):
            return self._arguments("a vector", [0], operand)
        if name == "CallClosure" and [token[0] for token in operand] != ["function"]:
            raise Violation("CLOSURE_CALL_REQUIRES_FUNCTION", "what is called is no function")
        return 0

    def function(self, function: FunctionDefinition, operations: Operations) -> None:
        scope = scope_of(function.handle.type_parameters)
        _in_scope(self.signature(function.locals), scope)
        operations.each(function, lambda operation: _in_scope(self._operation(operation), scope))

    def _check_phantoms(self, token: Token, owner: StructHandle) -> None:
        """A phantom type parameter may only be the argument for another."""
        if token[0] == "parameter" and owner.parameters[token[1]][1]:
            problem = f"a field's value depends on the phantom type parameter T{token[1]}"
            raise Violation("INVALID_PHANTOM_TYPE_PARAM_POSITION", problem)
        places = self._abilities.handle(token).parameters if token[0] == "struct" else ()
        for index, child in enumerate(tokens.children(token)):
            if not (places and places[index][1] and child[0] == "parameter"):
                self._check_phantoms(child, owner)

    def struct(self, struct: StructDefinition) -> None:
        handle = struct.handle
        scope, wanted = scope_of(_constraints(handle)), of_contents(handle.abilities)
        for name, token in (field for variant in struct.variants for field in variant.fields):
            _in_scope(self.value(token), scope)
            if not self._abilities.has(token, wanted, ANY_SCOPE):
                problem = f"the field {name} must have {spelled_abilities(wanted)}"
                raise Violation("FIELD_MISSING_TYPE_ABILITY", problem)
            self._check_phantoms(token, handle)


def check(
    module: Module, limits: VerifierLimits, abilities: Abilities, operations: Operations
) -> None:
    checker = _Checker(abilities, limits)
    named = max(map(tokens.parameters_needed, module.signatures), default=0)
    at_most(_MOST_TYPE_PARAMETERS, named, "UNKNOWN_INVARIANT_VIOLATION_ERROR", "type parameters")
    for signature in module.signatures:
        with using(module, signature):
            checker.signature(signature)
    members = module.generic_structs + module.generic_fields
    members += module.generic_variants + module.generic_variant_fields
    entries: list[Callee | Member] = [*module.generic_functions, *members]
    for entry in entries:
        with using(module, entry.arguments):
            checker.instance(entry)
    for handle in module.function_handles:
        with within(handle.name, handle.module):
            needs = checker.signature(handle.parameters) | checker.signature(handle.results)
            _in_scope(needs, scope_of(handle.type_parameters))
    for function in module.definitions:
        with within(function.handle.name):
            checker.function(function, operations)
    for name, struct in module.structs.items():
        with within(name):
            checker.struct(struct)
