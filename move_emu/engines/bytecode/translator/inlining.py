"""The pass `inline`: replaces a call with the body of the function that it calls."""

from move_emu.engines.bytecode import natives
from move_emu.engines.bytecode.binary.definitions import (
    MODULE_LOCK,
    FunctionDefinition,
    FunctionHandle,
)
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.loader import link_problem
from move_emu.engines.bytecode.translator import native_calls
from move_emu.engines.bytecode.translator.context import Context, Frame
from move_emu.engines.bytecode.translator.flow import flow_of
from move_emu.engines.bytecode.translator.operands import Operand
from move_emu.engines.bytecode.values.types import RuntimeType

LONGEST = 48
"""In instructions, for a function that is inlined."""
DEEPEST = 5
"""Frames, one inside the other."""
MOST_NAMES, MOST_INSTRUCTIONS = 1500, 10_000
"""Nothing more is inlined into a function once it has grown to either."""


def _definition(t: Context, handle: FunctionHandle) -> tuple[Module, FunctionDefinition] | None:
    """What `handle` names, if the translation may look at it, and a call would link."""
    module = t.loader.at_hand(handle.module) if t.passes.inline and t.passes.blocks else None
    function = module.functions.get(handle.name) if module else None
    if not module or not function or link_problem(t.frame.module.id, handle, module, function):
        return None
    return module, function


def _is_worthwhile(t: Context, function: FunctionDefinition) -> bool:
    if not 0 < len(function.code) <= LONGEST or function.handle.has(MODULE_LOCK):
        return False
    if len(t.frames) >= DEEPEST or t.out.names > MOST_NAMES or t.length > MOST_INSTRUCTIONS:
        return False
    if any(frame.function is function for frame in t.frames):
        return False
    # Most of a unit test runs once, and takes far less time to run than to translate.
    is_cold = t.loader.release.for_unit_tests and len(t.frames) == 1
    if is_cold and not flow_of(t.frame.function).is_in_loop(t.out.offset):
        return False
    return t.passes.structure and not flow_of(function).has_loops


def write_in_place(
    t: Context,
    handle: FunctionHandle,
    types: tuple[Token, ...],
    arguments: list[Operand],
    results: list[RuntimeType],
) -> bool:
    """Write a small function's body or a native's call, and push its results. Or else say no."""
    found = _definition(t, handle)
    if not found:
        return False
    module, function = found
    native = None if function.code else natives.find(handle.module, handle.name)
    if native and not native.dispatches:
        t.rely_on(handle.module)
        native_calls.call(t, native, handle, types, arguments, results)
        return True
    if _is_worthwhile(t, function):
        t.rely_on(handle.module)
        t.inline(Frame(module, function, types, len(t.stack)), arguments)
        return True
    return False
