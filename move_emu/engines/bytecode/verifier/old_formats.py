"""What holds only in binary formats 1 to 4, where an entry function is a kind of script."""

import itertools
from collections.abc import Mapping

from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.verifier import constants
from move_emu.engines.bytecode.verifier.violations import Violation, spelled
from move_emu.move.errors import Refusal

LAST = 4


def check_main(script: Module) -> None:
    """It takes signers, and then only what a constant could be."""
    signer = ("&", "signer") if script.version == 1 else "signer"
    parameters = script.functions["main"].handle.parameters
    for token in itertools.dropwhile(lambda each: each == signer, parameters):
        if not constants.is_simple(token):
            problem = f"binary format {script.version} allows no {spelled(token)} as this parameter"
            raise Violation("INVALID_MAIN_FUNCTION_SIGNATURE", problem)


def check_calls(module: Module, dependencies: Mapping[ModuleId, Module]) -> None:
    """Only one such entry function may call another."""
    entries = {
        (owner.id, name)
        for owner in (module, *dependencies.values())
        for name, function in owner.functions.items()
        if function.is_entry and owner.version <= LAST
    }
    tables = {
        "Call": module.function_handles,
        "CallGeneric": [callee.handle for callee in module.generic_functions],
    }
    for name, function in module.functions.items():
        callees = (tables[kind][index] for kind, index, _ in function.code if kind in tables)
        if not function.is_entry and any((each.module, each.name) in entries for each in callees):
            detail = f"{module}::{name} calls an entry function, but is not one."
            raise Refusal("CALLED_SCRIPT_VISIBLE_FROM_NON_SCRIPT_VISIBLE", detail)
