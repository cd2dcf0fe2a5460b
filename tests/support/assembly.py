"""Reads Move assembly, a text form of bytecode for tests. `assembler.py` writes it as binary.

    module 0xa::shapes                       or `script`; `extern module` only declares
    friend 0xa::other
    use other::Thing                         names a struct that nothing here needs
    error 7 ETOO_BIG It is too big.
    metadata some_key 0x00                   in place of errors and attributes; or `metadata none`
    struct Box<1> has copy drop {item: T0, label: vector<u8>}
    struct Tag<phantom, copy+drop> {id: u8}  type parameters one by one; `<2>` is two plain ones
    member(0xa::other::Group) struct Kept has key {id: u8}
    enum Shape has drop {Dot {}, Square {side: u64}}
    public view fun area<1>(shape: &Shape): (u64)
        acquires Kept                        inferred if left out
        let total: u64, scale: fn(u64)(u64)+copy+drop
        again: CopyLoc shape; ImmBorrowVariantField Shape.Square.side; ReadRef; BrTrue again
        Call other::double<u64>; PackClosure area<T0> 0b1; VecPack u64 3; LdConst vector<u8> 0x0100

Instructions have aptos-core's names, and gain `Generic` when they have type arguments. Types are
held as the engine's tokens. A module can be named without its address.

Any of `ATTRIBUTES` may stand before a struct or a function, whether or not it makes sense there.
Either may be `native`. An `extern` function is only declared, but its attributes are written.
"""

import re

import attrs

from move_emu.engines.bytecode.binary.opcodes import OPERANDS
from move_emu.move.address import Address

ABILITIES = {"copy": 1, "drop": 2, "store": 4, "key": 8}
ATTRIBUTES = {"view": 1, "group": 2, "member": 3, "event": 4, "randomness": 5}
_ACQUIRING = "ImmBorrowGlobal", "MutBorrowGlobal", "MoveFrom"
_WORD = re.compile(r"-?[\w$]+(?:::[\w$]+)*|&mut\b|\S")


@attrs.define
class Member:
    name: str
    generics: list
    """For each type parameter, the abilities that it must have and whether it is a phantom."""
    marks: list
    """Of `public`, `friend`, `entry`, `native`, `extern`, `persistent` and `module_lock`."""
    attributes: list
    """Each is its number and its arguments."""


@attrs.define
class Struct(Member):
    abilities: int
    is_enum: bool
    variants: dict
    """The types of the fields by name, for each variant. A plain struct has the one variant ''."""


@attrs.define
class Function(Member):
    parameters: list
    results: list
    locals: dict
    """Their types by name, the parameters first."""
    labels: dict = attrs.Factory(dict)
    code: list = attrs.Factory(list)
    """Each instruction is its name, and then its operands."""
    acquires: list | None = None
    """The names of structs. They are inferred, unless the text lists them."""


@attrs.define
class Unit:
    """A module, or with no `id` a script."""

    id: tuple | None
    is_extern: bool
    structs: dict = attrs.Factory(dict)
    functions: dict = attrs.Factory(dict)
    friends: list = attrs.Factory(list)
    uses: list = attrs.Factory(list)
    errors: list = attrs.Factory(list)
    metadata: list | None = None
    """Keys and values, when the text gives them."""


def _module_id(path):
    address, name = path.split("::")
    return Address.parse(address), name


class _Line:
    def __init__(self, text, unit, modules):
        self.words, self.unit, self.modules = _WORD.findall(text)[::-1], unit, modules

    def next(self):
        return self.words.pop()

    def skip(self, word):
        return bool(self.words) and self.words[-1] == word and self.words.pop()

    def listed(self, opening, closing, read):
        found = []
        if self.skip(opening):
            while not self.skip(closing):
                found.append(read())
                self.skip(",")
        return found

    def member(self):
        """A struct or a function: its module, its name and its type arguments."""
        path, _, name = self.next().rpartition("::")
        home = _module_id(path) if "::" in path else self.modules[path] if path else self.unit.id
        return home, name, tuple(self.listed("<", ">", self.type))

    def abilities(self):
        found = 0
        while self.skip("+") or (self.words and self.words[-1] in ABILITIES):
            found |= ABILITIES[self.next()]
        return found

    def type(self):
        word = self.words[-1]
        if self.skip("&") or self.skip("&mut"):
            return word, self.type()
        if self.skip("vector"):
            return word, *self.listed("<", ">", self.type)
        if self.skip("fn"):
            return "function", self.types(), self.types(), self.abilities()
        if re.fullmatch(r"T\d+", word):
            return "parameter", int(self.next()[1:])
        if re.fullmatch(r"[ui]\d+|bool|address|signer", word):
            return self.next()
        home, name, arguments = self.member()
        return "struct", *home, name, arguments

    def types(self):
        return tuple(self.listed("(", ")", self.type))

    def field(self):
        name, _ = self.next(), self.next()
        return name, self.type()

    def fields(self):
        return dict(self.listed("{", "}", self.field))

    def type_parameters(self):
        if self.words[-1].isdigit():
            return [(0, False)] * int(self.next())
        is_phantom = bool(self.skip("phantom"))
        if not is_phantom and self.words[-1] not in ABILITIES:
            raise ValueError(f"{self.next()} is no count, ability or `phantom`")
        return [(self.abilities(), is_phantom)]

    def heading(self, kind):
        """What every `Member` has."""
        marks, attributes = [], []
        for word in iter(self.next, kind):
            if word in ATTRIBUTES:
                attributes.append((ATTRIBUTES[word], self.listed("(", ")", self.next)))
            else:
                marks.append(word)
        name, groups = self.next(), self.listed("<", ">", self.type_parameters)
        return name, [each for group in groups for each in group], marks, attributes

    def struct(self, kind):
        heading, is_enum = self.heading(kind), kind == "enum"
        abilities = self.abilities() if self.skip("has") else 0
        if is_enum:
            variants = dict(self.listed("{", "}", lambda: (self.next(), self.fields())))
        else:
            variants = {"": self.fields()}
        return Struct(*heading, abilities, is_enum, variants)

    def function(self):
        heading, named = self.heading("fun"), dict(self.listed("(", ")", self.field))
        self.skip(":")
        return Function(*heading, tuple(named.values()), self.types(), named)

    def instruction(self):
        name = self.next()
        table = OPERANDS[name]
        if table in ("local", "offset"):
            return name, self.next()
        if table == "constants":
            return name, self.type(), bytes.fromhex(self.next()[2:])
        if table.endswith("s"):
            operands = [self.type()] if table == "signatures" else list(self.member())
            while self.skip("."):
                operands.append(self.next())
                while self.skip("|"):
                    operands[-1] += f"|{self.next()}"
            return name, *operands, *(int(word, 0) for word in self.words if word[0].isdigit())
        return (name, int(self.next(), 0)) if table else (name,)


def _infer_acquires(unit):
    """What each function borrows or takes from storage, itself or through calls in its module."""
    inferred = [each for each in unit.functions.values() if each.acquires is None]
    for function in inferred:
        taken = (each[2] for each in function.code if each[0] in _ACQUIRING)
        function.acquires = sorted(set(taken))
    calls = [
        (function, unit.functions[each[2]])
        for function in inferred
        for each in function.code
        if each[:2] == ("Call", unit.id)
    ]
    while lacking := [(f, callee) for f, callee in calls if set(callee.acquires) - set(f.acquires)]:
        for function, callee in lacking:
            function.acquires = sorted({*function.acquires, *callee.acquires})


def parse(text):
    """The modules and scripts of `text`, in order."""
    modules = {id_[1]: id_ for id_ in map(_module_id, re.findall(r"\bmodule (\w+::\w+)", text))}
    units, function = [], None
    for source in filter(None, map(str.strip, re.split("[\n;]", text))):
        unit, words = units[-1] if units else None, source.split()
        line = _Line(source, unit, modules)
        kind = next((word for word in words if word in ("struct", "enum", "fun")), None)
        if words[0] in ("module", "script") or words[:2] == ["extern", "module"]:
            units.append(Unit(_module_id(words[-1]) if words[1:] else None, words[0] == "extern"))
        elif words[0] == "error":
            unit.errors.append((int(words[1], 0), words[2], " ".join(words[3:])))
        elif words[0] == "metadata":
            given = [] if words[1] == "none" else [(words[1], bytes.fromhex(words[2][2:]))]
            unit.metadata = (unit.metadata or []) + given
        elif kind == "fun":
            function = line.function()
            unit.functions[function.name] = function
        elif kind:
            struct = line.struct(kind)
            unit.structs[struct.name] = struct
        elif line.skip("use"):
            unit.uses.append(line.member()[:2])
        elif words[0] == "friend":
            unit.friends.append(_module_id(words[1]))
        elif words[0] == "acquires":
            function.acquires = words[1:]
        elif line.skip("let"):
            while line.words:
                function.locals.update([line.field()])
                line.skip(",")
        else:
            while line.words[-2:-1] == [":"]:
                function.labels[line.next()] = len(function.code)
                line.next()
            if line.words:
                function.code.append(line.instruction())
    for unit in units:
        _infer_acquires(unit)
    return units
