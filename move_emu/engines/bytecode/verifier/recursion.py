"""Refuses types with no end: a struct inside itself, or calls that wrap a type again and again."""

import collections
from collections.abc import Iterator

from move_emu.engines.bytecode.binary import opcodes, tokens
from move_emu.engines.bytecode.binary.definitions import Callee, FunctionDefinition
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.verifier import graphs
from move_emu.engines.bytecode.verifier.violations import Violation, within

_TypeParameter = tuple[str, int]
"""A function's name, and a place among its type parameters."""


def check_structs(module: Module) -> None:
    own = "struct", *module.id
    holds = {
        name: {
            tokens.struct_name(part)
            for t in struct.field_types
            for part in tokens.walk(t)
            if part[:3] == own
        }
        for name, struct in module.structs.items()
    }
    component = graphs.components(holds)
    for name, held in holds.items():
        if any(component[other] == component[name] for other in held):
            with within(name):
                raise Violation("RECURSIVE_STRUCT_DEFINITION", "the struct contains itself")


def _own_generic_callees(
    module: Module, caller: FunctionDefinition
) -> Iterator[tuple[int, Callee]]:
    offsets = {
        index: offset
        for offset, (name, index, _) in enumerate(caller.code)
        if opcodes.OPERANDS[name] == "generic_functions"
    }
    for index, offset in offsets.items():
        if (callee := module.generic_functions[index]).handle.module == module.id:
            yield offset, callee


def check_instantiations(module: Module) -> None:
    """A type may go round a cycle of calls, but not if it grows on the way."""
    flows_to: dict[_TypeParameter, set[_TypeParameter]] = collections.defaultdict(set)
    growing: dict[tuple[_TypeParameter, _TypeParameter], int] = {}
    for name, caller in module.functions.items():
        calls = _own_generic_callees(module, caller) if caller.handle.type_parameters else ()
        for offset, (handle, arguments) in calls:
            for place, argument in enumerate(arguments):
                for part in tokens.walk(argument):
                    if part[0] == "parameter":
                        source, target = (name, part[1]), (handle.name, place)
                        flows_to[source].add(target)
                        if part is not argument:
                            growing[source, target] = offset
    component = graphs.components(flows_to)
    for (source, target), offset in growing.items():
        if component[source] == component[target]:
            problem = f"T{source[1]} grows without end, through the call of {target[0]}"
            with within(source[0]):
                raise Violation("LOOP_IN_INSTANTIATION_GRAPH", problem, offset)
