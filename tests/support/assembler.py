"""Writes the modules and scripts of `assembly.py` in any binary format. It verifies nothing."""

import collections

import assembly

from move_emu.engines.bytecode.binary.opcodes import OPCODES, OPERANDS
from move_emu.engines.bytecode.binary.tokens import COPY, DROP, KEY, STORE
from move_emu.move import bcs
from move_emu.move.bcs import length as number

_OPCODES = {opcode.name: byte for byte, opcode in OPCODES.items()}
_PRIMITIVES = {
    **{"bool": 1, "u8": 2, "u64": 3, "u128": 4, "address": 5, "signer": 12},
    **{"u16": 13, "u32": 14, "u256": 15, "i8": 17, "i16": 18, "i32": 19},
    **{"i64": 20, "i128": 21, "i256": 22},
}
_WRAPPERS = {"&": 6, "&mut": 7, "vector": 10}
_TABLES = {
    **{"modules": 1, "struct_handles": 2, "function_handles": 3, "generic_functions": 4},
    **{"signatures": 5, "constants": 6, "identifiers": 7, "addresses": 8, "plain_structs": 10},
    **{"generic_structs": 11, "functions": 12, "fields": 13, "generic_fields": 14, "friends": 15},
    **{"metadata": 16, "variant_fields": 17, "generic_variant_fields": 18, "variants": 19},
    "generic_variants": 20,
}
_KINDS = {0: 1, COPY | DROP: 2, KEY: 3}
"""What format 1 has for the abilities of a type parameter."""
_MARKS = {"persistent": b"\1", "module_lock": b"\2"}


def _text(value):
    return bcs.blob(value.encode())


def _attributes(members):
    """A map, which BCS sorts by the bytes of its keys."""
    entries = (
        _text(name)
        + bcs.sequence(number(kind) + bcs.sequence(map(_text, a)) for kind, a in member.attributes)
        for name, member in members.items()
        if member.attributes
    )
    return bcs.sequence(sorted(entries))


class _Writer:
    def __init__(self, unit, units, version):
        self.unit, self.units, self.version = unit, units, version
        self.tables = collections.defaultdict(dict)

    def add(self, table, entry):
        """The index of an entry, which is added if it is new."""
        return number(self.tables[table].setdefault(entry, len(self.tables[table])))

    def name(self, name):
        return self.add("identifiers", _text(name))

    def module_id(self, id_):
        return self.add("addresses", bytes(id_[0])) + self.name(id_[1])

    def member(self, home, name):
        return self.add("modules", self.module_id(home)) + self.name(name)

    def constraint(self, abilities):
        return number(_KINDS[abilities & ~STORE] if self.version == 1 else abilities)

    def constraints(self, function):
        return bcs.sequence(self.constraint(abilities) for abilities, _ in function.generics)

    def struct_handle(self, home, name):
        struct = self.units[home].structs[name]
        old_kind = 1 if struct.abilities & KEY else 2
        terms = number(old_kind if self.version == 1 else struct.abilities) + bcs.sequence(
            self.constraint(abilities) + (bytes([is_phantom]) if self.version >= 3 else b"")
            for abilities, is_phantom in struct.generics
        )
        return self.add("struct_handles", self.member(home, name) + terms)

    def token(self, token):
        match token:
            case str():
                return bytes([_PRIMITIVES[token]])
            case "parameter", index:
                return b"\x09" + number(index)
            case "function", parameters, results, abilities:
                head = bytes([16, abilities]) + number(len(parameters)) + number(len(results))
                return head + b"".join(map(self.token, parameters + results))
            case "struct", address, module, name, arguments:
                handle = self.struct_handle((address, module), name)
                listed = bcs.sequence(map(self.token, arguments))
                return b"\x0b" + handle + listed if arguments else b"\x08" + handle
        return bytes([_WRAPPERS[token[0]]]) + self.token(token[1])

    def signature(self, listed):
        return self.add("signatures", bcs.sequence(map(self.token, listed)))

    def function_handle(self, home, name):
        function = self.units[home].functions[name]
        entry = self.member(home, name) + self.signature(function.parameters)
        entry += self.signature(function.results) + self.constraints(function)
        entry += b"\1" * (self.version >= 7)  # No access specifiers.
        if self.version >= 8:
            entry += bcs.sequence(_MARKS[m] for m in function.marks if m in _MARKS)
        return self.add("function_handles", entry)

    def struct_operand(self, table, name, path):
        """`path` is a field, a variant, or variants and a field."""
        variants = self.unit.structs[name].variants
        index = number(list(self.unit.structs).index(name))
        if table == "plain_structs":
            return index
        if table == "variants":
            return self.add(table, index + number(list(variants).index(path[0])))
        chosen = path[0].split("|") if path[1:] else [""]
        index += number(list(variants[chosen[0]]).index(path[-1]))
        listed = bcs.sequence(number(list(variants).index(each)) for each in chosen)
        return self.add(table, index + listed * bool(path[1:]))

    def instruction(self, function, name, *operands):
        table, data = OPERANDS[name], b""
        if table == "local":
            data = number(list(function.locals).index(operands[0]))
        elif table == "offset":
            data = number(function.labels[operands[0]])
        elif table == "constants":
            data = self.add(table, self.token(operands[0]) + bcs.blob(operands[1]))
        elif table == "signatures":
            data = self.signature(operands[:1]) + b"".join(map(bcs.u64, operands[1:]))
        elif table.endswith("s"):
            home, member, arguments, *rest = operands
            if table == "function_handles":
                data, mask = self.function_handle(home, member), b"".join(map(number, rest))
            else:
                data, mask = self.struct_operand(table, member, rest), b""
            if arguments:
                name += "Generic"
                data = self.add(OPERANDS[name], data + self.signature(arguments))
            data += mask
        elif table:
            data = operands[0].to_bytes(int(table[1:]) // 8, "little", signed=table[0] == "i")
        return bytes([_OPCODES[name]]) + data

    def body(self, function):
        code = bcs.sequence(self.instruction(function, *each) for each in function.code)
        return self.signature(list(function.locals.values())[len(function.parameters) :]) + code

    def define_struct(self, struct):
        layouts = {
            variant: bcs.sequence(self.name(name) + self.token(t) for name, t in fields.items())
            for variant, fields in struct.variants.items()
        }
        if "native" in struct.marks:
            layout = b"\1"
        elif struct.is_enum:
            layout = b"\3" + bcs.sequence(self.name(name) + each for name, each in layouts.items())
        else:
            layout = b"\2" + layouts[""]
        self.add("plain_structs", self.struct_handle(self.unit.id, struct.name) + layout)

    def define_function(self, function):
        marks = function.marks
        visibility = 1 if "public" in marks else 3 * ("friend" in marks)
        flags = 2 * ("native" in marks) + 4 * ("entry" in marks)
        head = [visibility, flags]
        if self.version == 1:
            head = [visibility | flags]
        elif self.version < 5 and "entry" in marks:
            head = [2, flags - 4]
        entry = self.function_handle(self.unit.id, function.name) + bytes(head)
        entry += bcs.sequence(number(list(self.unit.structs).index(n)) for n in function.acquires)
        self.add("functions", entry + (b"" if "native" in marks else self.body(function)))

    def define_metadata(self):
        unit = self.unit
        errors = sorted(bcs.u64(code) + _text(name) + _text(doc) for code, name, doc in unit.errors)
        value = bcs.sequence(errors) + _attributes(unit.structs) + _attributes(unit.functions)
        entries = [("aptos::metadata_v1", value)] if unit.metadata is None else unit.metadata
        for key, data in entries:
            self.add("metadata", _text(key) + bcs.blob(data))

    def write(self):
        unit = self.unit
        if unit.id:
            tail = self.add("modules", self.module_id(unit.id))
            for home, name in unit.uses:
                self.struct_handle(home, name)
            for struct in unit.structs.values():
                self.define_struct(struct)
            for function in unit.functions.values():
                if "extern" not in function.marks:
                    self.define_function(function)
            for friend in unit.friends:
                self.add("friends", self.module_id(friend))
            if self.version >= 5:
                self.define_metadata()
        else:
            (main,) = unit.functions.values()
            tail = self.constraints(main) + self.signature(main.parameters)
            tail += b"\1" * (self.version >= 8) + self.body(main)
        headers, contents = [], b""
        for table, kind in _TABLES.items():
            if data := b"".join(self.tables[table]):
                headers.append(bytes([kind]) + number(len(contents)) + number(len(data)))
                contents += data
        version = self.version | (0x0A << 24) * (self.version >= 7)
        head = bytes.fromhex("a11ceb0b") + version.to_bytes(4, "little")
        return head + bcs.sequence(headers) + contents + tail


def assemble(text, version=10):
    """The bytes of each module and script in `text` that is not `extern`."""
    units = assembly.parse(text)
    by_id = {unit.id: unit for unit in units}
    return [_Writer(unit, by_id, version).write() for unit in units if not unit.is_extern]
