"""A recording's `profile`, written from what the bytecode engine ran."""

import functools
import re
from typing import Any

from move_emu.engines.bytecode import FunctionSteps, Steps
from move_emu.gas.calltree import Node

_NEW_ACCOUNT = "0x1::account::create_account_if_does_not_exist"
_METERED_AS = {
    "Exists": "ExistsGeneric",
    "ExistsGeneric": "Exists",
    "MoveFrom": "MoveFromGeneric",
    "MoveFromGeneric": "MoveFrom",
    "MoveTo": "MoveToGeneric",
    "MoveToGeneric": "MoveTo",
    "PackGeneric": "Pack",
    "UnpackGeneric": "Unpack",
    "PackVariant": "Pack",
    "PackVariantGeneric": "Pack",
    "UnpackVariant": "Unpack",
    "UnpackVariantGeneric": "Unpack",
}
"""Where the chain's profiler counts one instruction under the name of another."""


@functools.cache
def _opcode(instruction: str) -> str:
    return re.sub(r"(?<!^)(?=[A-Z])", "_", _METERED_AS.get(instruction, instruction)).upper()


def _add(function: dict[str, Any], steps: FunctionSteps) -> None:
    columns = zip(steps.function.code, steps.runs, steps.gas, steps.type_gas, strict=True)
    for (instruction, _, _), runs, gas, type_gas in columns:
        if runs:
            counted = function["ops"].setdefault(_opcode(instruction), [0, 0])
            counted[0] += runs
            counted[1] += gas - type_gas
    function["gas"] += sum(steps.gas) - sum(steps.type_gas)
    function["type_gas"] += sum(steps.type_gas)


def _natives(tree: Node) -> dict[str, list[int]]:
    natives: dict[str, list[int]] = {}
    for node in tree.walk():
        if node.kind == "native":
            counted = natives.setdefault(node.name, [0, 0])
            counted[0] += 1
            counted[1] += node.gas + sum(
                child.gas
                for child in node.children
                if child.kind in ("read", "walk") and not child.io
            )
    return natives


def profile_json(steps: Steps) -> dict[str, Any]:
    """The parts of a profile that `calibrate` reads: its functions and its natives."""
    ran = {f"{each.module}::{each.function.handle.name}": each for each in steps.functions.values()}
    # The chain's profiler puts the creation of the sender's account in the entry function's frame.
    entered = [node.name for node in steps.tree.children if node.kind == "function"]
    creation = ran.pop(_NEW_ACCOUNT) if entered[:1] == [_NEW_ACCOUNT] and entered[1:] else None
    functions = {}
    for name, each in ran.items():
        functions[name] = {"calls": each.calls, "gas": 0, "type_gas": 0, "ops": {}}
        _add(functions[name], each)
        if creation and name == entered[1]:
            _add(functions[name], creation)
    return {"functions": functions, "natives": _natives(steps.tree)}
