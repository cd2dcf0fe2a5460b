"""Writes small modules in the binary format, also those that no compiler would make."""

from typing import NamedTuple

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.definitions import PUBLIC, FunctionHandle, StructHandle
from move_emu.engines.bytecode.binary.metadata import ATTRIBUTES_KEY
from move_emu.engines.bytecode.binary.tables import MAGIC
from move_emu.move import bcs

_CODES = {opcode.name: number for number, opcode in opcodes.OPCODES.items()}
_TYPES = {"bool": 1, "u8": 2, "u64": 3, "address": 5, "&": 6, "&mut": 7, "vector": 10, "signer": 12}
_ONE_FIELD = {"value": "u64"}
ABORT = (("LdU64", 9), ("Abort",))


class Struct(NamedTuple):
    name: str
    abilities: int = 0
    fields: dict = _ONE_FIELD
    variants: dict | None = None
    """The fields of each, in an enum. With neither fields nor variants it is native."""
    parameters: tuple = ()


class Function(NamedTuple):
    name: str
    visibility: int = PUBLIC
    is_entry: bool = False
    parameters: tuple = ()
    results: tuple = ()
    type_parameters: tuple = ()
    attributes: tuple = ()
    code: tuple = ABORT
    """An operand is a number, a struct's name, or a `FunctionHandle`, and perhaps one more."""


def _text(text):
    return bcs.blob(text.encode())


def attributes(structs=(), functions=()):
    """An entry of metadata. Each attribute is its owner's name, its kind, and its arguments."""

    def table(listed):
        owners = {}
        for name, kind, *arguments in listed:
            encoded = bytes([kind]) + bcs.sequence(map(_text, arguments))
            owners.setdefault(_text(name), []).append(encoded)
        return bcs.sequence(name + bcs.sequence(owners[name]) for name in sorted(owners))

    return ATTRIBUTES_KEY, b"\0" + table(structs) + table(functions)


class _Writer:
    def __init__(self, id_, structs, uses):
        self.id, self.tables = id_, {}
        self.defined = [struct.name for struct in structs]
        own = [StructHandle(id_, each.name, each.abilities, each.parameters) for each in structs]
        self.handles = {(*each.module, each.name): each for each in (*own, *uses)}

    def add(self, table, entry):
        entries = self.tables.setdefault(table, {})
        return bcs.length(entries.setdefault(entry, len(entries)))

    def name(self, text):
        return self.add(0x07, _text(text))

    def module_id(self, id_):
        return self.add(0x08, bytes(id_[0])) + self.name(id_[1])

    def module(self, id_):
        return self.add(0x01, self.module_id(id_))

    def struct(self, handle):
        parameters = bcs.sequence(bytes(pair) for pair in handle.parameters)
        head = self.module(handle.module) + self.name(handle.name)
        return self.add(0x02, head + bytes([handle.abilities]) + parameters)

    def token(self, token):
        if isinstance(token, str):
            return bytes([_TYPES[token]])
        if token[0] == "parameter":
            return bytes([9, token[1]])
        if token[0] != "struct":
            return bytes([_TYPES[token[0]]]) + self.token(token[1])
        return b"\x08" + self.struct(self.handles[token[1:4]])

    def signature(self, tokens):
        return self.add(0x05, bcs.sequence(map(self.token, tokens)))

    def function(self, handle):
        head = self.module(handle.module) + self.name(handle.name)
        types = self.signature(handle.parameters) + self.signature(handle.results)
        marks = bcs.sequence(bytes([kind]) for kind, _ in handle.attributes)
        return self.add(
            0x03, head + types + bcs.blob(bytes(handle.type_parameters)) + b"\1" + marks
        )

    def instruction(self, name, operand=None, more=None):
        table = opcodes.OPERANDS[name]
        if table == "u64":
            encoded = bcs.u64(operand)
        elif table == "function_handles":
            encoded = self.function(operand)
        elif table == "generic_functions":
            encoded = self.add(0x04, self.function(operand) + self.signature(more))
        elif table == "signatures":
            encoded = self.signature(operand) + (b"" if more is None else bcs.u64(more))
        elif table in ("plain_structs", "fields", "variants"):
            encoded = bytes([self.defined.index(operand)])
            if table != "plain_structs":
                encoded = self.add(0x0D if table == "fields" else 0x13, encoded + bytes([more]))
        else:
            encoded = bcs.length(operand) if table else b""
        return bytes([_CODES[name]]) + encoded

    def fields(self, fields):
        return bcs.sequence(self.name(name) + self.token(kind) for name, kind in fields.items())

    def define_struct(self, struct):
        if struct.variants:
            variants = (self.name(name) + self.fields(f) for name, f in struct.variants.items())
            body = b"\3" + bcs.sequence(variants)
        else:
            body = b"\2" + self.fields(struct.fields) if struct.fields else b"\1"
        self.add(0x0A, self.struct(self.handles[*self.id, struct.name]) + body)

    def define_function(self, function):
        handle = self.function(FunctionHandle(self.id, function.name, *function[3:7]))
        flags = 4 * function.is_entry + 2 * (not function.code)
        code = [self.instruction(*instruction) for instruction in function.code]
        body = self.signature(()) + bcs.sequence(code) if code else b""
        self.add(0x0C, handle + bytes([function.visibility, flags, 0]) + body)


def assemble(id_, *members, uses=(), friends=(), metadata=(), version=9):
    """`members` are `Struct`s and `Function`s, and `uses` the handles of other modules' structs."""
    structs = [member for member in members if isinstance(member, Struct)]
    writer = _Writer(id_, structs, uses)
    own = writer.module(id_)
    for handle in uses:
        writer.struct(handle)
    for member in members:
        (writer.define_struct if member in structs else writer.define_function)(member)
    for friend in friends:
        writer.add(0x0F, writer.module_id(friend))
    for key, value in metadata:
        writer.add(0x10, bcs.blob(key) + bcs.blob(value))
    index, body = [], b""
    for kind, entries in writer.tables.items():
        table = b"".join(entries)
        index.append(bytes([kind]) + bcs.length(len(body)) + bcs.length(len(table)))
        body += table
    return MAGIC + bytes([version, 0, 0, 10]) + bcs.sequence(index) + body + own


def package_metadata(name, modules, dependencies=()):
    """Of an upgradeable package. A dependency is an address and a package's name."""
    listed = bcs.sequence(_text(module) + b"\0\0\0" for module in modules)
    needed = bcs.sequence(address + _text(package) for address, package in dependencies)
    return _text(name) + b"\1" + bytes(8) + b"\0\0" + listed + needed + b"\0"
