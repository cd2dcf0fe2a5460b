"""Refuses a module whose types, written out at each use, would be far larger than its bytes."""

import functools
from collections.abc import Iterator

from move_emu.engines.bytecode.binary import opcodes, tokens
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.move.errors import Refusal

_BASE_BUDGET, _BUDGET_PER_BYTE, _PER_NODE = 2048, 20, 8


def _node_cost(node: Token) -> int:
    if node[0] != "struct":
        return _PER_NODE
    _, _, module, name, _ = node
    return _PER_NODE + len(module) + len(name)


def _signature_cost(signature: tuple[Token, ...]) -> int:
    return sum(_node_cost(node) for token in signature for node in tokens.walk(token))


def _costs(module: Module) -> Iterator[int]:
    cost = functools.cache(_signature_cost)
    yield from map(cost, module.signatures)
    for table in (module.generic_functions, module.generic_structs, module.generic_fields):
        yield from (cost(instance.arguments) for instance in table)
    for handle in module.function_handles:
        yield len(handle.module[1] + handle.name) + cost(handle.parameters) + cost(handle.results)
    for struct in module.struct_handles:
        yield len(struct.module[1] + struct.name)
    for function in module.definitions:
        yield cost(function.locals[len(function.handle.parameters) :])
        for name, operand, _ in function.code:
            if (indexed := opcodes.OPERANDS[name]) == "signatures":
                yield cost(module.signatures[operand])
            elif indexed.startswith("generic_"):
                yield cost(getattr(module, indexed)[operand].arguments)
    for member in module.plain_structs:
        for variant in member.struct.variants:
            yield len(variant.name) + sum(1 for _, t in variant.fields for _ in tokens.walk(t))


def check(module: Module) -> None:
    budget = _BASE_BUDGET + _BUDGET_PER_BYTE * len(module.data)
    for cost in _costs(module):
        budget -= cost
        if budget < 0:
            raise Refusal(
                "PROGRAM_TOO_COMPLEX", f"the types of {module} are too large for its size."
            )
