"""Native functions, under their Move names. They take and return plain Move values."""

from collections.abc import Callable
from typing import Any

from move_emu.engines.ports.charges import Charge
from move_emu.engines.ports.context import Context
from move_emu.engines.ports.declare import Function
from move_emu.engines.ports.natives import aggregators, library, tables
from move_emu.engines.ports.natives.call import NativeCall
from move_emu.move.errors import SafetyError
from move_emu.move.types import Type

_NATIVES = tables.NATIVES | library.NATIVES | aggregators.NATIVES
_PUBLIC = {
    "bcs::to_bytes",
    "hash::sha3_256",
    "signer::borrow_address",
    "type_info::type_name",
    "type_info::type_of",
}
_FRAMEWORK_ONLY = {"create_signer::create_signer", "mem::swap", "vector::move_range"}


def _name(function: Function) -> str:
    return function.path.removeprefix("framework::")


def is_open(function: Function, package: str) -> bool:
    """Whether `function` is a native that other modules of `package` may call."""
    name = _name(function)
    if package == "framework" and (name in _FRAMEWORK_ONLY or name in aggregators.NATIVES):
        return True
    return name in _PUBLIC


def link(
    function: Function, context: Context, types: tuple[Type, ...], instruction: Charge, point: str
) -> Callable[..., Any]:
    if _name(function) not in _NATIVES:
        raise SafetyError(f"the VM has no native {function.path}.")
    return _NATIVES[_name(function)](NativeCall(context, instruction, point), *types)
