"""Turns a Move value in a request's JSON into BCS, taking just the forms that a node takes.

Calls from Python may be looser. Were the server so too, a client could pass here and fail there.
"""

import json
import re
from collections.abc import Mapping, Sequence

from move_emu.errors import InputError, suggest
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.structs import StructType
from move_emu.move.types import ADDRESS, BOOL, PRIMITIVES, Bytes, Integer, Type, Vector

_BYTE = PRIMITIVES["u8"]
_DECIMAL = re.compile(r"[+-]?[0-9]{1,100}")
_ADDRESS = re.compile(r"(?:0x)?(?P<digits>[0-9a-fA-F]{1,64})")
_BYTES = re.compile(r"(?:0x)?(?P<digits>[0-9a-fA-F]*)")


def _expected(form: str, value: object) -> InputError:
    return InputError(f"expected {form}, not {json.dumps(value):.80}.")


def _integer(kind: Integer, value: object) -> int:
    if kind.bits <= 32:
        if type(value) is not int:
            raise _expected(f"a {kind} as a number with no quotes", value)
        return kind.coerce(value)
    if not (isinstance(value, str) and _DECIMAL.fullmatch(value)):
        raise _expected(f'a {kind} as digits in a string, such as "1"', value)
    return kind.coerce(int(value))


def _address(value: object) -> Address:
    if not (isinstance(value, str) and (found := _ADDRESS.fullmatch(value))):
        raise _expected('an address in hex, such as "0x1"', value)
    return Address.parse("0x" + found["digits"])


def _bytes(value: object) -> bytes:
    if not (isinstance(value, str) and (found := _BYTES.fullmatch(value)) and len(value) % 2 == 0):
        raise _expected('bytes in hex, such as "0x0102"', value)
    return bytes.fromhex(found["digits"])


def _vector(element: Type, value: object) -> bytes:
    if element is _BYTE:
        return bcs.blob(_bytes(value))
    if not isinstance(value, list):
        raise _expected(f"a list of {element}", value)
    return bcs.sequence(_encode(element, each) for each in value)


def _fields(name: str, fields: Mapping[str, Type], value: object) -> bytes:
    if not (isinstance(value, dict) and value.keys() >= fields.keys()):
        raise _expected(f"{name} as an object with the fields [{', '.join(fields)}]", value)
    return b"".join(_encode(kind, value[field]) for field, kind in fields.items())


def _enum(kind: StructType, value: object) -> bytes:
    """A node writes an enum with `__variant__`, but does not read that form."""
    entries = list(value.items()) if isinstance(value, dict) else []
    name, given = entries[0] if len(entries) == 1 else ("", None)
    if not isinstance(given, dict):
        raise _expected(f'a {kind} as {{"{next(iter(kind.variants))}": {{FIELDS}}}}', value)
    if name not in kind.variants:
        raise InputError(f"{kind} has no variant {name!r:.80}.{suggest(name, kind.variants)}")
    if unknown := given.keys() - kind.variants[name].keys():  # In a struct, a node ignores these.
        raise InputError(f"the variant {name} has no field {min(unknown)!r:.80}.")
    return bcs.length(list(kind.variants).index(name)) + _fields(name, kind.variants[name], given)


def _option(kind: StructType, value: object) -> bytes:
    if not (isinstance(value, dict) and "vec" in value):
        is_byte = kind.arguments[0] is _BYTE
        none, some = ('"0x"', '"0x01"') if is_byte else ("[]", "[VALUE]")
        raise _expected(f'an {kind} as {{"vec": {none}}} or {{"vec": {some}}}', value)
    encoded = _vector(kind.arguments[0], value["vec"])
    if bcs.Reader(encoded).length() > 1:
        raise InputError("an Option holds at most one value.")
    return encoded


def _encode(kind: Type, value: object) -> bytes:
    match kind:
        case Integer():
            return kind.encode(_integer(kind, value))
        case Bytes() | Vector():
            return _vector(kind.arguments[0], value)
        case StructType(is_option=True):
            return _option(kind, value)
        case StructType(is_enum=True):
            return _enum(kind, value)
        case StructType():
            # A port's struct with no fields lacks the one that the compiler would add.
            return _fields(f"a {kind}", kind.fields or {"dummy_field": BOOL}, value)
    return bytes(kind.encode(_address(value) if kind is ADDRESS else kind.coerce(value)))


def encode(kind: Type, value: object) -> bytes:
    """An `Object` is given as its address, except within another value."""
    return _encode(ADDRESS if isinstance(kind, StructType) and kind.is_object else kind, value)


def encode_all(function: str, kinds: Sequence[Type], given: Sequence[object]) -> tuple[bytes, ...]:
    if len(given) != len(kinds):
        raise InputError(f"{function} takes {len(kinds)} arguments {[*kinds]}, not {len(given)}.")
    encoded = []
    for index, (kind, value) in enumerate(zip(kinds, given, strict=True)):
        try:
            encoded.append(encode(kind, value))
        except InputError as error:
            raise InputError(f"{function}, arguments[{index}]: {error}") from None
    return tuple(encoded)
