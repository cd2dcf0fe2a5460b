"""Checks that a module's friends are other modules at its own address."""

from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import module_name
from move_emu.engines.bytecode.verifier.violations import Violation


def check(module: Module) -> None:
    if module.id in module.friends:
        raise Violation("INVALID_FRIEND_DECL_WITH_SELF", "the module is its own friend")
    for friend in module.friends:
        if friend[0] != module.id[0]:
            status = "INVALID_FRIEND_DECL_WITH_MODULES_OUTSIDE_ACCOUNT_ADDRESS"
            raise Violation(status, f"the friend {module_name(friend)} is at another address")
