"""Holds a module's types and declarations to the chain's limits."""

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.verifier.violations import Violation, at_most, using, within
from move_emu.vm.verifier_limits import VerifierLimits

_WEIGHTS = {"struct": 4, "parameter": 4}
_TOO_LARGE, _TOO_LONG = "TOO_MANY_TYPE_NODES", "TOO_MANY_PARAMETERS"
_TOO_GENERIC = "TOO_MANY_TYPE_PARAMETERS"


def _weigh(token: Token, depth: int, limits: VerifierLimits) -> int:
    if depth > limits.type_depth:
        raise Violation(_TOO_LARGE, f"a type nests deeper than the limit of {limits.type_depth}")
    if isinstance(token, str):
        return 1
    if token[0] == "function":
        parameters, results, _ = tokens.function_type(token)
        at_most(limits.parameters, len(parameters), _TOO_LONG, "parameters in a function type")
        at_most(limits.results, len(results), _TOO_LONG, "results in a function type")
    inner = [_weigh(child, depth + 1, limits) for child in tokens.children(token)]
    return _WEIGHTS.get(token[0], 1) + sum(inner)


def _check_types(listed: tuple[Token, ...], limits: VerifierLimits) -> None:
    what = "parts in a type, counting a struct or a type parameter as four"
    for token in listed:
        at_most(limits.type_size, _weigh(token, 1, limits), _TOO_LARGE, what)


def _check_handles(module: Module, limits: VerifierLimits) -> None:
    most = limits.type_parameters
    for function in module.function_handles:
        with within(function.name, function.module):
            at_most(most, len(function.type_parameters), _TOO_GENERIC, "type parameters")
            at_most(limits.parameters, len(function.parameters), _TOO_LONG, "parameters")
            at_most(limits.results, len(function.results), _TOO_LONG, "results")
    for struct in module.struct_handles:
        with within(struct.name, struct.module):
            at_most(most, len(struct.parameters), _TOO_GENERIC, "type parameters")


def check(module: Module, limits: VerifierLimits) -> None:
    structs = [member.struct for member in module.plain_structs]
    _check_handles(module, limits)
    for signature in module.signatures:
        with using(module, signature):
            _check_types(signature, limits)
    _check_types(tuple(token for token, _ in module.constants), limits)
    for struct in structs:
        with within(struct.handle.name):
            _check_types(struct.field_types, limits)
    functions = len(module.definitions)
    at_most(limits.functions, functions, "MAX_FUNCTION_DEFINITIONS_REACHED", "functions")
    at_most(limits.structs, len(structs), "MAX_STRUCT_DEFINITIONS_REACHED", "structs and enums")
    for struct in structs:
        with within(struct.handle.name):
            widest = max((len(variant.fields) for variant in struct.variants), default=0)
            at_most(limits.fields, widest, "MAX_FIELD_DEFINITIONS_REACHED", "fields")
    for struct in structs:
        with within(struct.handle.name):
            count = len(struct.variants)
            at_most(limits.variants, count, "MAX_STRUCT_VARIANTS_REACHED", "variants")
