"""How each instruction is written in Python. Jumps and returns are `structuring.py`'s."""

import re
from collections.abc import Callable

from move_emu.engines.bytecode.binary.opcodes import OPERANDS
from move_emu.engines.bytecode.translator.context import Context, Op
from move_emu.engines.bytecode.translator.instructions import (
    arithmetic,
    calls,
    resources,
    stack,
    structs,
    vectors,
)

Translate = Callable[[Context, Op], None]

INSTRUCTIONS: dict[str, Translate] = {
    name: translate
    for family in (arithmetic, calls, resources, stack, structs, vectors)
    for name, translate in family.INSTRUCTIONS.items()
}

_PRICED_AS = {"Shl": "BitShl", "Shr": "BitShr", "Xor": "BitXor"}


def _price(name: str) -> str:
    if "ack" in name:  # An enum is packed and unpacked at a struct's price.
        name = name.replace("Variant", "")
    return "instr" + re.sub("[A-Z]", r"_\g<0>", _PRICED_AS.get(name, name)).lower().replace(
        "_", ".", 1
    )


_FORMS = {
    name: (name.removesuffix("Generic"), name.endswith("Generic"), _price(name))
    for name in OPERANDS
}


def decode(name: str, operand: int, extra: int) -> Op:
    plain, is_generic, price = _FORMS[name]
    return Op(plain, operand, extra, is_generic, price)
