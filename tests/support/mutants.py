"""Changes the instructions of a compiled module in ways that tend to keep its types.

Most changes to bytes fail an early pass of the verifier. These reach the passes on locals and
references, or get through and run.
"""

from move_emu.engines.bytecode.binary import opcodes, rows
from move_emu.engines.bytecode.binary.module import read_module
from move_emu.move import bcs
from move_emu.move.bcs import length as number

_ALIKE = (
    ("CopyLoc", "MoveLoc"),
    ("Add", "Sub", "Mul", "Div", "Mod"),
    ("BitAnd", "BitOr", "Xor"),
    ("Shl", "Shr"),
    ("Lt", "Le", "Gt", "Ge", "Eq", "Neq"),
    ("BrTrue", "BrFalse"),
)


def _encode(name, operand, extra):
    opcode = opcodes.BY_NAME[name]
    data, kind = bytes([opcode.byte]), opcode.operand
    if kind[1:].isdigit():
        return data + operand.to_bytes(int(kind[1:]) // 8, "little", signed=kind[0] == "i")
    if name in opcodes.COUNTED:
        return data + number(operand) + bcs.u64(extra)
    if name in opcodes.MASKED:
        return data + number(operand) + number(extra)
    return data + number(operand) if kind else data


def with_code(module, index, code):
    """The module's bytes, with other instructions in one function."""
    table = b""
    for place, row in enumerate(module.rows("functions")):
        handle, visibility, is_entry, acquires, own, old = row
        flags = (rows.ENTRY if is_entry else 0) | (rows.NATIVE if own is None else 0)
        table += number(handle) + bytes([visibility, flags]) + bcs.sequence(map(number, acquires))
        if own is not None:
            listed = code if place == index else old
            table += number(own) + bcs.sequence(_encode(*each) for each in listed)
    return module._with_tables(module._tables() | {rows.KINDS["functions"]: table}).data


def _splice(code, start, stop, new):
    def moved(name, operand, extra):
        is_later = name in opcodes.BRANCHES and operand > start
        return name, max(start, operand + len(new) - (stop - start)) if is_later else operand, extra

    return [*(moved(*i) for i in code[:start]), *new, *(moved(*i) for i in code[stop:])]


def _statements(rng, function):
    """Some that leave the stack as it was: borrows that are kept, and uses that may clash."""
    local = rng.randrange(len(function.locals))
    token = function.locals[local]
    found = [[("MoveLoc", local), ("StLoc", local)]]
    for other, kind in enumerate(function.locals):
        store = "StLoc", other
        if kind == token:
            found.append([("CopyLoc", local), store])
        elif kind in (("&", token), ("&mut", token)):
            found += [[("MutBorrowLoc" if kind[0] == "&mut" else "ImmBorrowLoc", local), store]] * 3
        elif token[0] == "&mut" and kind == ("&", token[1]):
            found += [[("CopyLoc", local), ("FreezeRef", 0), store]] * 3
    if token[0] == "&mut":
        found.append([("CopyLoc", local), ("FreezeRef", 0), ("Pop", 0)])
    elif token[0] != "&":
        found.append([(rng.choice(("ImmBorrowLoc", "MutBorrowLoc")), local), ("Pop", 0)])
    return [(name, operand, 0) for name, operand in rng.choice(found)]


def _changed(rng, function, code):
    at = rng.randrange(len(code))
    (name, operand, extra), way = code[at], rng.random()
    if way < 0.35 and function.locals:
        return _splice(code, at, at, _statements(rng, function))
    if way < 0.5:  # Say again, somewhere else, a statement that ends in a store.
        stores = [n + 1 for n, each in enumerate(code) if each[0] in ("StLoc", "WriteRef")]
        stop = rng.choice(stores or [1])
        said = code[max(0, stop - rng.randint(2, 4)) : stop]
        kept = [("CopyLoc", *each[1:]) if each[0] == "MoveLoc" else each for each in said]
        return _splice(code, at, at, kept)
    if name.startswith(("ImmBorrowLoc", "ImmBorrowGlobal")):
        return _splice(code, at, at + 1, [("Mut" + name[3:], operand, 0), ("FreezeRef", 0, 0)])
    if name.endswith("Loc") and way < 0.7:
        alike = [n for n, token in enumerate(function.locals) if token == function.locals[operand]]
        operand = rng.choice(alike)
    elif name in opcodes.BRANCHES and way < 0.8:
        operand = rng.choice([target for each, target, _ in code if each in opcodes.BRANCHES])
    elif name in ("LdU8", "LdU64"):
        operand = rng.choice((0, 1, 2, 255))
    else:
        name = rng.choice(next((group for group in _ALIKE if name in group), [name]))
    return _splice(code, at, at + 1, [(name, operand, extra)])


def mutate(rng, data):
    """The module's bytes, with one to three changes to a function."""
    module = read_module(data, "the original")
    functions = [function for function in module.definitions if function.code]
    weights = [1 + sum("Borrow" in name for name, _, _ in each.code) for each in functions]
    (function,) = rng.choices(functions, weights)
    code, wanted = function.code, rng.randint(1, 3)
    while wanted:
        before, code = code, _changed(rng, function, code)
        wanted -= code != before
    return with_code(module, function.index, code)
