"""Refuses parts of the language that the chain has not turned on."""

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.vm.verifier_limits import VerifierLimits


def _uses_function_values(module: Module) -> bool:
    written = (token for signature in module.signatures for token in signature)
    types = [part for token in written for part in tokens.walk(token)]
    types += [token for member in module.plain_structs for token in member.struct.field_types]
    return (
        any(token[0] == "function" for token in types)
        or any(handle.attributes for handle in module.function_handles)
        or any("Closure" in name for each in module.definitions for name, _, _ in each.code)
    )


def _refuse(feature: str) -> Violation:
    return Violation("FEATURE_NOT_ENABLED", f"there are {feature}, which this chain has turned off")


def check(module: Module, limits: VerifierLimits) -> None:
    handles = *module.function_handles, *(function.handle for function in module.definitions)
    if not limits.access_specifiers and any(handle.restricts_access for handle in handles):
        raise _refuse("access specifiers")
    if not limits.enums and any(member.struct.is_enum for member in module.plain_structs):
        raise _refuse("enums")
    if not limits.function_values and _uses_function_values(module):
        raise _refuse("function values or attributes")
