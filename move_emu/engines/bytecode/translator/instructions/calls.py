"""Calls and function values."""

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.definitions import Callee, FunctionHandle
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.loader import TOO_MANY_NODES
from move_emu.engines.bytecode.translator import inlining
from move_emu.engines.bytecode.translator.context import Context, Op, UnreachableError
from move_emu.engines.bytecode.translator.operands import CONTENTS, Operand, parts_of
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import RuntimeType, module_key
from move_emu.move.errors import Fault

_KEEP_ARGUMENTS = {(tokens.FRAMEWORK, "table"), (tokens.FRAMEWORK, "event")}


def _type_arguments(t: Context, op: Op, arguments: tuple[Token, ...]) -> list[RuntimeType]:
    try:
        return [t.type(argument) for argument in arguments]
    except Fault as fault:
        t.charge_refused_types(arguments)
        if op.name != "CallGeneric" or fault.status != TOO_MANY_NODES:
            raise
    t.out.attempt(f"raise refusal('{TOO_MANY_NODES}')")  # Only here does it keep its own name.
    raise UnreachableError


class _Target:
    """The function that an instruction names, with its types under the running frame's."""

    def __init__(self, t: Context, op: Op) -> None:
        module = t.frame.module
        if op.is_generic:
            handle, arguments = module.generic_functions[op.operand]
        else:
            handle, arguments = Callee(module.function_handles[op.operand], ())
        self.handle: FunctionHandle = handle
        kinds = _type_arguments(t, op, arguments)
        self.types: tuple[Token, ...] = tuple(kind.token for kind in kinds)
        self.nodes = [kind.nodes for kind in kinds]
        self.parameters, self.results = (
            [t.loader.type(token) for token in tokens.substitute_all(listed, self.types)]
            for listed in (handle.parameters, handle.results)
        )

    def load(self, t: Context) -> None:
        module = self.handle.module
        if module != t.frame.module.id and not tokens.is_special(module[0]):
            t.gas.load(module_key(module))

    def described(self, t: Context) -> tuple[object, ...]:
        """For the linker, which checks it against the function's definition."""
        return t.frame.module.id, tuple(self.handle[:5]), self.types


def _call(t: Context, function: str, values: list[Operand], results: list[RuntimeType]) -> None:
    """The callee learns how many operands wait beneath it.

    Gas by the block adds the frames to that, so that one check covers the limits on both.
    """
    t.before_changing(CONTENTS)
    t.has_called = True
    depth = len(t.stack) + (0 if t.gas.stepwise else len(t.frames))
    arguments = ", ".join([f"d + {depth}" if depth else "d", *parts_of(values)])
    t.stack += t.compute(results, f"{function}({arguments})")


def call(t: Context, op: Op) -> None:
    target, caller = _Target(t, op), t.frame
    handle, values = target.handle, t.pop_all(len(target.parameters))
    if op.is_generic:
        name = caller.function.handle.name
        t.gas.first_call(("site", caller.module.id, name, caller.types, op.operand), target.nodes)
    target.load(t)
    base, per_argument = t.prices(op)
    price = base + per_argument * len(values)
    price += t.schedule[op.opcode.per_type_argument] * len(target.types)
    t.gas.call(price, handle.module in _KEEP_ARGUMENTS if op.is_generic else None)
    if not inlining.write_in_place(t, handle, target.types, values, target.results):
        _call(t, t.out.link("call", *target.described(t)), values, target.results)


def pack_closure(t: Context, op: Op) -> None:
    target, mask = _Target(t, op), op.extra
    values = t.pop_all(mask.bit_count())
    t.gas.use(UNIT * len(values))
    t.charge(op, len(values))
    t.gas.create_types(*target.nodes)
    target.load(t)
    rest = tuple(kind.token for n, kind in enumerate(target.parameters) if not mask >> n & 1)
    kind = t.loader.type(("function", rest, tuple(kind.token for kind in target.results), 0))
    function = t.out.link("pack", *target.described(t), mask)
    t.push(*t.compute([kind], f"{function}({', '.join(parts_of(values))})"))


def call_closure(t: Context, op: Op) -> None:
    """Its price depends on the function that it turns out to call, so the runtime charges it."""
    kind = t.type(t.frame.module.signatures[op.operand][0])
    closure, count = t.pop(), len(kind.token[1])
    values = t.pop_all(count)
    _call(t, t.out.link("invoke", kind.token), [closure, *values], list(kind.arguments[count:]))


INSTRUCTIONS = {
    "Call": call,
    "CallGeneric": call,
    "PackClosure": pack_closure,
    "PackClosureGeneric": pack_closure,
    "CallClosure": call_closure,
}
