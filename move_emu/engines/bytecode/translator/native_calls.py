"""Writes the call of a native. Every native's base price and memory are charged here alone.

The call is written into its caller where a Move function would be inlined. Otherwise it is the body
of a function of its own, which `function.py` gives a frame like any other.
"""

from move_emu.engines.bytecode.binary.definitions import FunctionHandle
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.natives.call import Native
from move_emu.engines.bytecode.translator.context import Context
from move_emu.engines.bytecode.translator.operands import CONTENTS, Operand, parts_of
from move_emu.engines.bytecode.values import expressions
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import RuntimeType


def release_arguments(t: Context, arguments: list[Operand]) -> None:
    """The VM stops counting a native's arguments as memory, unless the caller says to keep them."""
    held = [argument for argument in arguments if argument.type.holds_memory]
    if t.gas.stepwise and held:
        memory = expressions.total(*(t.measure(each)[1] for each in held), -UNIT * len(held))
        t.out.attempt(f"if not m.keeps_arguments: m.release({memory})")


def call(
    t: Context,
    native: Native,
    handle: FunctionHandle,
    types: tuple[Token, ...],
    arguments: list[Operand],
    kinds: list[RuntimeType],
) -> None:
    """Charge its base price, run it, and push its results, which are of `kinds`."""
    t.gas.charge(t.schedule[native.base])
    if native.inline and t.passes.inline:
        t.derive(kinds[0], native.inline.format(arguments[0].text), *arguments, reads=CONTENTS)
    else:
        t.before_changing(CONTENTS)
        function = t.out.link("native", handle.module, handle.name, types)
        given = ["d", *parts_of(arguments)] if native.dispatches else parts_of(arguments)
        t.stack += t.compute(kinds, f"{function}({', '.join(given)})")
    if native.dispatches:  # The function that it called has counted what it returns.
        return
    for place in range(len(t.stack) - len(kinds), len(t.stack)):
        if t.stack[place].type.holds_memory:
            t.stack[place], size = t.measure(t.stack[place])
            t.gas.use(expressions.total(size, -UNIT))
