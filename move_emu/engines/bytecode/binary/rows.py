"""The syntax of each table's rows. A row still holds indexes, which may point at nothing."""

import re
from collections.abc import Callable
from typing import Any, NamedTuple

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.cursor import Cursor
from move_emu.engines.bytecode.binary.definitions import (
    FRIEND,
    MODULE_LOCK,
    PACK,
    PERSISTENT,
    PRIVATE,
    PUBLIC,
    UNPACK,
)
from move_emu.engines.bytecode.binary.opcodes import Instruction
from move_emu.engines.bytecode.binary.tokens import COPY, DROP, KEY, STORE, Token

Row = tuple[Any, ...]
"""One entry of a module's table. Each table has fields of its own."""

IDENTIFIER = re.compile(rb"[A-Za-z][A-Za-z0-9_$]*|[_$][A-Za-z0-9_$]+|<SELF>(_[0-9]+)?")
NATIVE, ENTRY = 2, 4
"""The flags of a function."""
NATIVE_STRUCT, STRUCT, ENUM = 1, 2, 3

_MAX_NESTING = 256
_MAX_VARIANTS = 127
_PRIMITIVES = {0x01: "bool", 0x02: "u8", 0x03: "u64", 0x04: "u128", 0x05: "address", 0x0C: "signer"}
_LATER_PRIMITIVES = {
    **{0x0D: ("u16", 6), 0x0E: ("u32", 6), 0x0F: ("u256", 6)},
    **{0x11 + n: (f"i{8 << n}", 9) for n in range(6)},
}
"""Each with the first binary format that has it."""
_WRAPPERS = {0x06: "&", 0x07: "&mut", 0x0A: "vector"}
_STRUCT, _PARAMETER, _GENERIC_STRUCT, _FUNCTION = 0x08, 0x09, 0x0B, 0x10
_ABSENT, _PRESENT = 1, 2
_OF_STRUCT = {1: KEY | STORE, 2: COPY | DROP | STORE}
_OF_STRUCT_PARAMETER = {1: 0, 2: COPY | DROP, 3: KEY}
_OF_FUNCTION_PARAMETER = {kind: bits | STORE for kind, bits in _OF_STRUCT_PARAMETER.items()}
"""Format 1 has kinds in place of abilities. These say what each stands for, in each place."""
_SCRIPT_VISIBLE = 2
"""How formats 2 to 4 mark an entry function."""
_CUT_SHORT = {
    **{"u16": "BAD_U16", "u32": "BAD_U32", "u64": "BAD_U64"},
    **{"u128": "BAD_U128", "u256": "BAD_U256"},
}


def _integer(cursor: Cursor, kind: str) -> int:
    data = cursor.take(int(kind[1:]) // 8, _CUT_SHORT.get(kind, "MALFORMED"))
    return int.from_bytes(data, "little", signed=kind[0] == "i")


def _abilities(cursor: Cursor, kinds: dict[int, int] = _OF_FUNCTION_PARAMETER) -> int:
    if cursor.version == 1:
        return kinds[cursor.choice("value", *kinds, status="UNKNOWN_ABILITY")]
    return cursor.number(15)


def _pair(cursor: Cursor) -> Row:
    return cursor.number(), cursor.number()


def _identifier(cursor: Cursor) -> str:
    name = cursor.take(cursor.number(255))
    if not IDENTIFIER.fullmatch(name) or (cursor.version < 9 and b"$" in name):
        raise cursor.error("a name is not an identifier")
    return name.decode()


def _token(cursor: Cursor, depth: int = 1) -> Token:
    """But for now a struct is `("struct", index of its handle, type arguments)`."""
    kind = cursor.byte()
    if depth > _MAX_NESTING:
        raise cursor.error(f"a type is nested more than {_MAX_NESTING} deep")
    if kind in _PRIMITIVES:
        return _PRIMITIVES[kind]
    if kind in _WRAPPERS:
        return _WRAPPERS[kind], _token(cursor, depth + 1)
    if kind == _PARAMETER:
        return "parameter", cursor.number()
    if kind == _STRUCT:
        return "struct", cursor.number(), ()
    if kind == _GENERIC_STRUCT:
        handle, count = cursor.number(), cursor.number(255)
        if not count:
            raise cursor.error("a generic struct has no type arguments")
        return "struct", handle, tuple([_token(cursor, depth + 1) for _ in range(count)])
    if kind == _FUNCTION:
        cursor.require_format(8, "function types")
        abilities, takes, gives = _abilities(cursor), cursor.number(255), cursor.number(255)
        parts = tuple([_token(cursor, depth + 1) for _ in range(takes + gives)])
        return "function", parts[:takes], parts[takes:], abilities
    if kind not in _LATER_PRIMITIVES:
        raise cursor.error(f"{kind} is not a kind of type", "UNKNOWN_SERIALIZED_TYPE")
    name, since = _LATER_PRIMITIVES[kind]
    cursor.require_format(since, name)
    return name


def _struct_parameter(cursor: Cursor) -> tuple[int, bool]:
    """The abilities that it asks for, and whether it is phantom."""
    return _abilities(cursor, _OF_STRUCT_PARAMETER), cursor.version >= 3 and bool(cursor.number(1))


def _struct_handle(cursor: Cursor) -> Row:
    """Its module, name, abilities and type parameters."""
    return *_pair(cursor), _abilities(cursor, _OF_STRUCT), cursor.several(255, _struct_parameter)


def _restricts_access(cursor: Cursor) -> bool:
    """Pass over a list of access specifiers, and say whether there was one."""
    if cursor.choice("option", _ABSENT, _PRESENT) == _ABSENT:
        return False
    for _ in range(cursor.number(64)):
        cursor.choice("access", 1, 2)
        cursor.choice("boolean", 1, 2)
        for _ in range({1: 0, 5: 2}.get(cursor.choice("resource", *range(1, 6)), 1)):
            cursor.number()
        address = cursor.choice("address", 1, 2, 3)
        if address > 1:
            cursor.number(255 if address == 3 else 0xFFFF)
        if address == 3 and cursor.choice("option", _ABSENT, _PRESENT) == _PRESENT:
            cursor.number()
    return True


def _attribute(cursor: Cursor) -> tuple[int, int]:
    kind = cursor.choice("attribute", *range(1, 10 if cursor.version >= 10 else 3))
    return kind, 0 if kind in (PERSISTENT, MODULE_LOCK, PACK, UNPACK) else _integer(cursor, "u16")


def _function_handle(cursor: Cursor) -> Row:
    """The fields of a `FunctionHandle`."""
    head = *_pair(cursor), *_pair(cursor), cursor.several(255, _abilities)
    restricts = cursor.version >= 7 and _restricts_access(cursor)
    return *head, cursor.several(16, _attribute) if cursor.version >= 8 else (), restricts


def _fields(cursor: Cursor) -> tuple[Row, ...]:
    return cursor.several(255, lambda c: (c.number(), _token(c)))


def _struct(cursor: Cursor) -> Row:
    """Its handle, its kind, and its fields or its variants."""
    handle, status = cursor.number(), "UNKNOWN_NATIVE_STRUCT_FLAG"
    kind = cursor.choice("struct", NATIVE_STRUCT, STRUCT, ENUM, status=status)
    if kind == ENUM:
        cursor.require_format(7, "enums")
        return handle, kind, cursor.several(_MAX_VARIANTS, lambda c: (c.number(), _fields(c)))
    return handle, kind, _fields(cursor) if kind == STRUCT else ()


def _variant_field(cursor: Cursor) -> Row:
    """The enum, the field, and the variants that have it."""
    head = cursor.number(), cursor.number(255)
    return *head, cursor.several(_MAX_VARIANTS, lambda c: c.number(_MAX_VARIANTS))


def _instruction(cursor: Cursor) -> Instruction:
    byte = cursor.byte()
    opcode = opcodes.OPCODES.get(byte)
    if not opcode:
        raise cursor.error(f"{byte} is not a kind of instruction", "UNKNOWN_OPCODE")
    name, table = opcode.name, opcode.operand
    cursor.require_format(opcode.since, name)
    if not table:
        return name, 0, 0
    if table[1:].isdigit():
        return name, _integer(cursor, table), 0
    operand = cursor.number(255 if table == "local" else 0xFFFF)
    if name in opcodes.COUNTED:
        return name, operand, _integer(cursor, "u64")
    return name, operand, cursor.number(2**64 - 1) if name in opcodes.MASKED else 0


_COMMON = [opcode for opcode in opcodes.ROWS if opcode.since <= 4]
_BARE = {opcode.byte: opcode.name for opcode in _COMMON if not opcode.operand}
_INDEXED = {
    opcode.byte: opcode.name
    for opcode in _COMMON
    if opcode.operand and not opcode.operand[1:].isdigit() and opcode.name not in opcodes.COUNTED
}


def _code(cursor: Cursor) -> list[Instruction]:
    """Most of a module is instructions of one or two bytes, which are read here without a call."""
    count, code = cursor.number(), []
    if cursor.version < 4:
        return [_instruction(cursor) for _ in range(count)]
    data, offset, last = cursor.data, cursor.offset, len(cursor.data) - 1
    for _ in range(count):
        byte = data[offset] if offset < last else 0
        if byte in _INDEXED and data[offset + 1] < 0x80:
            code.append((_INDEXED[byte], data[offset + 1], 0))
            offset += 2
        elif byte in _BARE:
            code.append((_BARE[byte], 0, 0))
            offset += 1
        else:
            cursor.offset = offset
            code.append(_instruction(cursor))
            offset = cursor.offset
    cursor.offset = offset
    return code


def _marks(cursor: Cursor) -> tuple[int, bool, int]:
    """A function's visibility, whether it is an entry function, and its other flags."""
    if cursor.version == 1:
        flags = cursor.byte()
        return flags & PUBLIC, False, flags & ~PUBLIC
    if cursor.version <= 4:
        visibility = cursor.choice("visibility", PRIVATE, PUBLIC, _SCRIPT_VISIBLE, FRIEND)
        is_entry = visibility == _SCRIPT_VISIBLE
        return PUBLIC if is_entry else visibility, is_entry, cursor.byte()
    visibility, flags = cursor.choice("visibility", PRIVATE, PUBLIC, FRIEND), cursor.byte()
    return visibility, bool(flags & ENTRY), flags & ~ENTRY


def _function(cursor: Cursor) -> Row:
    """Its handle, visibility, whether it is an entry, what it acquires, its locals and its code."""
    handle, (visibility, is_entry, flags) = cursor.number(), _marks(cursor)
    acquires = cursor.several(255, Cursor.number)
    body = (None, []) if flags & NATIVE else (cursor.number(), _code(cursor))
    if flags & ~NATIVE:
        raise cursor.error(f"a function has the flags {flags:#x}", "INVALID_FLAG_BITS")
    return handle, visibility, is_entry, acquires, *body


def main(cursor: Cursor) -> Row:
    """What follows a script's tables: type parameters, parameters, access, locals and code."""
    head = cursor.several(255, _abilities), cursor.number()
    restricts = cursor.version >= 8 and _restricts_access(cursor)
    return *head, restricts, cursor.number(), _code(cursor)


class Table(NamedTuple):
    name: str
    read: Callable[[Cursor], Any]
    in_scripts: bool = False
    since: int = 1


TABLES = {
    0x01: Table("module_handles", _pair, True),
    0x02: Table("struct_handles", _struct_handle, True),
    0x03: Table("function_handles", _function_handle, True),
    0x04: Table("generic_functions", _pair, True),
    0x05: Table("signatures", lambda c: c.several(255, _token), True),
    0x06: Table("constants", lambda c: (_token(c), c.take(c.number())), True),
    0x07: Table("identifiers", _identifier, True),
    0x08: Table("addresses", lambda c: c.take(32), True),
    0x0A: Table("plain_structs", _struct),
    0x0B: Table("generic_structs", _pair),
    0x0C: Table("functions", _function),
    0x0D: Table("fields", lambda c: (c.number(), c.number(255))),
    0x0E: Table("generic_fields", _pair),
    0x0F: Table("friends", _pair, since=2),
    0x10: Table("metadata", lambda c: (c.take(c.number(1023)), c.take(c.number())), True, 5),
    0x11: Table("variant_fields", _variant_field, since=7),
    0x12: Table("generic_variant_fields", _pair, since=7),
    0x13: Table("variants", lambda c: (c.number(), c.number(_MAX_VARIANTS)), since=7),
    0x14: Table("generic_variants", _pair, since=7),
}
"""By the byte that stands for each in the header."""
KINDS = {table.name: kind for kind, table in TABLES.items()}
