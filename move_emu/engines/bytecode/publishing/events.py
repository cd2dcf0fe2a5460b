"""Checks that a module emits only its own #[event] structs, and that they stay events."""

from move_emu.engines.bytecode.binary import metadata, opcodes, tokens
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK
from move_emu.engines.bytecode.publishing import attributes
from move_emu.move.errors import Refusal

EMIT = (FRAMEWORK, "event"), "emit"
_INITIALIZE = (FRAMEWORK, "init"), "internal_maybe_initialize"
RESTRICTED = EMIT, _INITIALIZE
"""What they do depends on which module calls them, so a script or reflection cannot."""


def _invalid(detail: str) -> Refusal:
    return Refusal("EVENT_METADATA_VALIDATION_ERROR", detail)


def _events(module: Module) -> set[str]:
    names = [attribute.owner for attribute in attributes.of_structs(module, metadata.EVENT)]
    if len(set(names)) < len(names):
        raise _invalid(f"{module} marks a struct as an event twice.")
    return set(names)


def check(module: Module, old: Module | None) -> None:
    events = _events(module)
    for name, function in module.functions.items():
        for instruction, operand, _ in function.code:
            if instruction == "PackClosure" and module.function_handles[operand][:2] == _INITIALIZE:
                detail = f"{module}::{name} makes a function value of init::{_INITIALIZE[1]}."
                raise Refusal("CLOSURE_OVER_RESTRICTED_FUNCTION", detail)
            if opcodes.OPERANDS[instruction] != "generic_functions":
                continue
            handle, types = module.generic_functions[operand]
            if handle[:2] != EMIT:
                continue
            if not types or types[0][:3] != ("struct", *module.id):
                raise _invalid(f"{module}::{name} emits what is not a struct of its module.")
            if (emitted := tokens.struct_name(types[0])) not in events:
                raise _invalid(f"{module}::{name} emits {emitted}, which lacks #[event].")
    if old and (dropped := _events(old) - events):
        raise _invalid(f"{module}::{min(dropped)} must stay an event.")
