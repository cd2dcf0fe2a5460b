"""Writes random modules in assembly that keep Move's rules on types and references.

They do what a compiler seldom does: run statements while operands wait, move a local out and put
another in, and leave several loops at once. The view `run` returns its locals and a resource.
"""

import contextlib
import random

from bare_chain import AT_HOME, HOME

INTEGERS = ["u8", "u64", "u64", "u64", "u16", "u32", "u128", "u256", "i8", "i64", "i256"]
CLOSURE = "fn(u64)(u64)+copy+drop"
FIELDS = {
    "Pair": {"a": "u64", "b": "u8"},
    "Box<u64>": {"item": "u64"},
    "Box<Pair>": {"item": "Pair"},
    "Deep": {"n": "u64", "pair": "Pair", "list": "vector<u64>", "shape": "Shape"},
    "Kept": {"n": "u64", "deep": "Deep", "pairs": "vector<Pair>", "bytes": "vector<u8>"},
}
VARIANTS = {"Dot": [], "Line": ["u64"], "Blob": ["u64", "vector<u8>"]}
VECTORS = {f"vector<{each}>": each for each in ("u8", "u64", "Pair", "vector<u8>", "Shape")}
TYPES = [*INTEGERS, "bool", "Shape", CLOSURE, *VECTORS, *FIELDS]
RESOURCE = "resource"
PREAMBLE = f"""
module {HOME}::m
struct Pair has copy drop store {{a: u64, b: u8}}
struct Box<1> has copy drop store {{item: T0}}
enum Shape has copy drop store {{Dot {{}}, Line {{n: u64}}, Blob {{n: u64, data: vector<u8>}}}}
struct Deep has copy drop store {{n: u64, pair: Pair, list: vector<u64>, shape: Shape}}
struct Kept has copy drop store key {{n: u64, deep: Deep, pairs: vector<Pair>, bytes: vector<u8>}}
fun same<1>(x: T0): (T0); MoveLoc x; Ret
fun twice<copy>(x: T0): (T0, T0); CopyLoc x; MoveLoc x; Ret
fun flip<2>(x: T0, y: T1): (T1, T0); MoveLoc y; MoveLoc x; Ret
fun replace<copy+drop>(to: &mut T0, new: T0): (T0)
    CopyLoc to; ReadRef; MoveLoc new; MoveLoc to; WriteRef; Ret
fun either<drop>(first: bool, x: T0, y: T0): (T0)
    MoveLoc first; BrFalse other; MoveLoc x; Ret; other: MoveLoc y; Ret
fun pick<1>(first: bool, x: &mut T0, y: &mut T0): (&mut T0)
    MoveLoc first; BrTrue done; MoveLoc y; StLoc x; done: MoveLoc x; Ret
fun last<1>(v: &mut vector<T0>): (&mut T0)
    let n: u64
    CopyLoc v; FreezeRef; VecLen T0; LdU64 1; Sub; StLoc n
    MoveLoc v; MoveLoc n; VecMutBorrow T0; Ret
fun mix(x: u64, y: u64): (u64); MoveLoc x; MoveLoc y; Xor; Ret
fun grown<drop>(x: u64, v: vector<T0>, new: T0): (u64)
    MutBorrowLoc v; MoveLoc new; VecPushBack T0; ImmBorrowLoc v; VecLen T0; MoveLoc x; Xor; Ret
"""


def _parts(kind, reference):
    """The types one step inside `kind`, each with the code that borrows it."""
    if kind in VECTORS:
        return [(VECTORS[kind], None)]
    if kind == "Shape":
        paths = ("u64", "Line|Blob.n"), ("vector<u8>", "Blob.data")
        return [(inner, f"{reference}BorrowVariantField Shape.{path}") for inner, path in paths]
    fields = FIELDS.get(kind, {}).items()
    return [(inner, f"{reference}BorrowField {kind}.{name}") for name, inner in fields]


def _reaches(outer, kind):
    return outer == kind or any(_reaches(inner, kind) for inner, _ in _parts(outer, ""))


class _Function:
    def __init__(self, rng, name, parameters, results, callable_, size):
        self.rng, self.name, self.callable, self.size = rng, name, callable_, size
        self.parameters = {f"p{n}": kind for n, kind in enumerate(parameters)}
        self.results = results
        self.roots = dict(self.parameters)
        """The variables that may be used now."""
        self.declared, self.code, self.exits, self.labels = {}, [], [], 0

    def emit(self, *code):
        self.code += code

    def label(self):
        self.labels += 1
        return f"to{self.labels}"

    def declare(self, kind):
        name = f"v{len(self.declared)}"
        self.declared[name] = kind
        return name

    @contextlib.contextmanager
    def borrowing(self):
        """What is borrowed inside cannot be used again until the end."""
        before = dict(self.roots)
        yield
        self.roots = before

    def holders(self, kind):
        return [r for r, held in self.roots.items() if _reaches(held.split(" ")[-1], kind)]

    def borrow(self, kind, how, depth):
        """Push a reference to a `kind`, which one of `holders` has."""
        root = self.rng.choice(self.holders(kind))
        outer = self.roots.pop(root)
        if root == RESOURCE:
            self.emit(AT_HOME, f"{how}BorrowGlobal Kept")
        elif outer.startswith("&"):
            outer = outer.removeprefix("&mut ")
            self.emit(f"CopyLoc {root}", *["FreezeRef"] * (how == "Imm"))
        else:
            self.emit(f"{how}BorrowLoc {root}")
        while outer != kind:
            steps = [step for step in _parts(outer, how) if _reaches(step[0], kind)]
            outer, code = self.rng.choice(steps)
            if code:
                self.emit(code)
            elif how == "Mut" and self.rng.random() < 0.3:
                self.emit(f"Call last<{outer}>")
            else:
                self.index(depth)
                self.emit(f"Vec{how}Borrow {outer}")
        if how == "Mut" and depth and self.holders(kind) and self.rng.random() < 0.15:
            first = self.declare(f"&mut {kind}")
            self.emit(f"StLoc {first}")
            self.value("bool", depth - 1)
            self.emit(f"MoveLoc {first}")
            self.borrow(kind, how, 0)
            self.emit(f"Call pick<{kind}>")

    def index(self, depth):
        if depth and self.rng.random() < 0.4:
            self.value("u64", depth - 1)
            self.emit("LdU64 1", "BitAnd")
        else:
            self.emit(f"LdU64 {self.rng.choice((0, 0, 1))}")

    def number(self, kind):
        bits, signed = int(kind[1:]), kind[0] == "i"
        high = 2 ** (bits - signed) - 1
        edges = (high, high // 2 + 1, 2 ** (bits // 2), 0, *[-high - 1, -1] * signed)
        is_edge = self.rng.random() < 0.12
        return self.rng.choice(edges) if is_edge else self.rng.randint(1, 9)

    def values(self, kinds, depth):
        for kind in kinds:
            self.value(kind, max(depth - 1, 0))

    def build(self, kind, depth):
        rng = self.rng
        if kind in INTEGERS:
            self.emit(f"Ld{kind.upper()} {self.number(kind)}")
        elif kind == "bool":
            self.emit(rng.choice(("LdTrue", "LdFalse")))
        elif kind == "vector<u8>" and rng.random() < 0.4:
            self.emit("LdConst vector<u8> 0x03070809")
        elif kind in VECTORS:
            self.values([VECTORS[kind]] * (count := rng.choice((2, 2, 3))), depth - 1)
            self.emit(f"VecPack {VECTORS[kind]} {count}")
        elif kind == "Shape":
            (variant,) = rng.choices(list(VARIANTS), (1, 1, 14))
            self.values(VARIANTS[variant], depth)
            self.emit(f"PackVariant Shape.{variant}")
        elif kind == CLOSURE:
            captured, target = rng.choice(
                ((["u64"], "mix 0b1"), (["u64"], "mix 0b10"), (["vector<u8>", "u8"], "grown<u8> 6"))
            )
            self.values(captured, depth)
            self.emit(f"PackClosure {target}")
        else:
            self.values(FIELDS[kind].values(), depth)
            self.emit(f"Pack {kind}")

    def calculate(self, kind, depth):
        rng, other = self.rng, self.rng.choice(TYPES)
        if kind == "bool":
            op = rng.choice(("Lt", "Gt", "Le", "Ge", "Eq", "Neq", "Eq", "And", "Or", "Not", "Test"))
            if op == "Test" and self.holders("Shape"):
                self.borrow("Shape", "Imm", depth)
                self.emit(f"TestVariant Shape.{rng.choice(list(VARIANTS))}")
            elif op in ("Not", "Test"):
                self.values(["bool"], depth)
                self.emit("Not")
            else:
                others = {"Eq": other, "Neq": other, "And": "bool", "Or": "bool"}
                self.values([others.get(op) or rng.choice(INTEGERS)] * 2, depth)
                self.emit(op)
            return
        ops = ["Add", "Add", "Sub", "Mul", "Div", "Mod", "Cast", "Cast"]
        ops += ["Negate"] if kind[0] == "i" else ["BitOr", "BitAnd", "Xor", "Shl", "Shr"]
        op = rng.choice(ops + ["Len", "Invoke"] * (kind == "u64"))
        vector = rng.choice(list(VECTORS))
        if op == "Len" and self.holders(vector):
            self.borrow(vector, "Imm", depth)
            self.emit(f"VecLen {VECTORS[vector]}")
        elif op in ("Len", "Invoke"):
            self.values(["u64", CLOSURE], depth)
            self.emit(f"CallClosure {CLOSURE}")
        elif op in ("Cast", "Negate"):
            self.values([rng.choice(INTEGERS) if op == "Cast" else kind], depth)
            self.emit(op + kind.upper() * (op == "Cast"))
        else:
            self.values([kind], depth)
            if op == "Sub" and kind[0] == "u" and rng.random() < 0.8:
                self.emit(f"Ld{kind.upper()} 64", "BitOr")
            self.values(["u8" if op in ("Shl", "Shr") else kind], depth)
            self.emit(op)

    def call(self, function, depth):
        """Returns whether the arguments could be had."""
        start = len(self.code)
        with self.borrowing():
            for kind in function.parameters.values():
                if not kind.startswith("&"):
                    self.values([kind], depth)
                elif self.holders(target := kind.removeprefix("&mut ")):
                    self.borrow(target, "Mut", max(depth - 1, 0))
                else:
                    del self.code[start:]
                    return False
        self.emit(f"Call {function.name}")
        return True

    def value(self, kind, depth):
        with self.borrowing():
            self._value(kind, depth)
        if depth and self.rng.random() < 0.15:
            self.effect(depth - 1)

    def _value(self, kind, depth):
        rng, other = self.rng, self.rng.choice(TYPES)
        own = [root for root, held in self.roots.items() if held == kind and root != RESOURCE]
        callable_ = [each for each in self.callable if each.results == [kind]]
        way = rng.randrange(16 if depth else 5)
        if way < 2 and own:
            self.emit(f"CopyLoc {rng.choice(own)}")
        elif way < 4 and self.holders(kind):
            self.borrow(kind, rng.choice(("Imm", "Mut")), depth)
            self.emit("ReadRef")
        elif way == 5 and own:
            del self.roots[root := rng.choice(own)]
            self.emit(f"MoveLoc {root}")
            self.values([kind], depth)
            self.emit(f"StLoc {root}")
        elif way == 6 and self.holders(kind):
            self.borrow(kind, "Mut", depth - 1)
            self.values([kind], depth)
            self.emit(f"Call replace<{kind}>")
        elif way == 7:
            kinds, code = rng.choice(
                (
                    ([kind], f"Call same<{kind}>"),
                    ([kind], f"Call twice<{kind}>; Pop"),
                    ([other, kind], f"Call flip<{other}, {kind}>; Pop"),
                    (["bool", kind, kind], f"Call either<{kind}>"),
                    ([kind, kind], f"VecPack {kind} 2; VecUnpack {kind} 2; Pop"),
                    ([kind], f"Pack Box<{kind}>; Unpack Box<{kind}>"),
                )
            )
            self.values(kinds, depth)
            self.emit(code)
        elif way == 8 and kind == "u64":
            whole = rng.choice(["Shape", "Pair", "Deep"])
            self.values([whole], depth)
            self.emit("UnpackVariant Shape.Blob" if whole == "Shape" else f"Unpack {whole}")
            self.emit(*["Pop"] * (len(FIELDS.get(whole, VARIANTS["Blob"])) - 1))
        elif way in (9, 10) and callable_ and self.call(rng.choice(callable_), depth):
            pass
        elif way > 8 and kind in (*INTEGERS, "bool"):
            self.calculate(kind, depth)
        else:
            self.build(kind, depth)

    def effect(self, depth):
        """A statement with no branch, which can run while operands wait."""
        rng, way = self.rng, self.rng.randrange(8)
        kind = rng.choice(list(VECTORS) if way < 3 else TYPES)
        own = [r for r, held in self.roots.items() if held[0] != "&" and r != RESOURCE]
        if way == 7 and self.callable:
            if self.call(function := rng.choice(self.callable), depth + 1):
                self.emit(*["Pop"] * len(function.results))
        elif way > 4 and own:
            self.value(self.roots[root := rng.choice(own)], depth)
            self.emit(f"StLoc {root}")
        elif self.holders(kind):
            with self.borrowing():
                if way > 2:
                    self.value(kind, depth)
                self.borrow(kind, "Mut", depth)
                if way > 2:
                    self.emit("WriteRef")
                elif way == 2:
                    self.index(depth), self.index(depth)
                    self.emit(f"VecSwap {VECTORS[kind]}")
                elif way == 1 and rng.random() < 0.4:
                    self.emit(f"VecPopBack {VECTORS[kind]}", "Pop")
                else:
                    self.value(VECTORS[kind], depth)
                    self.emit(f"VecPushBack {VECTORS[kind]}")

    def let(self, kind, depth):
        self.value(kind, depth)
        self.roots[name := self.declare(kind)] = kind
        self.emit(f"StLoc {name}")

    def leave(self):
        self.values(self.results, 2)
        self.emit("Ret")

    def block(self, nesting, count):
        with self.borrowing():
            for _ in range(count):
                if len(self.code) < self.size and len(self.declared) < 150:
                    self.statement(nesting)

    def statement(self, nesting):
        rng, way, end = self.rng, self.rng.randrange(14 if nesting else 9), self.label()
        depth, kind = rng.randint(0, 3 if self.size > 100 else 1), rng.choice(TYPES)
        if way == 0:
            self.let(kind, depth)
        elif way == 1 and self.holders(kind):
            with self.borrowing():
                self.borrow(kind, "Mut", depth)
                self.roots[name := self.declare(f"&mut {kind}")] = f"&mut {kind}"
                self.emit(f"StLoc {name}")
                self.block(nesting, 2)
                self.emit(f"MoveLoc {name}; Pop")
        elif way < 7:
            self.effect(depth)
        elif way < 9 and (self.exits or way == 7):
            self.value("bool", depth)
            if self.exits:
                self.emit(f"{rng.choice(('BrTrue', 'BrFalse'))} {rng.choice(self.exits)}")
            elif self.name == "body":
                self.emit("Pop")
            else:
                self.emit(f"BrFalse {end}")
                self.leave() if rng.random() < 0.9 else self.emit("LdU64 7", "Abort")
        elif nesting and way < 12:
            self.value("bool", depth)
            self.emit(f"BrFalse {(otherwise := self.label())}")
            self.exits.append(end)
            self.block(nesting - 1, 2)
            self.emit(f"Branch {end}", f"{otherwise}:")
            self.block(nesting - 1, rng.randint(0, 2))
            self.exits.pop()
        elif nesting:
            turns, top = self.declare("u8"), self.label()
            self.emit("LdU8 3", f"StLoc {turns}", f"{top}: CopyLoc {turns}; LdU8 0; Eq")
            self.emit(f"BrTrue {end}", f"MoveLoc {turns}; LdU8 1; Sub; StLoc {turns}")
            self.exits += top, end
            self.block(nesting - 1, 3)
            del self.exits[-2:]
            self.emit(f"Branch {top}")
        self.emit(f"{end}:")

    def text(self):
        def listed(variables):
            return ", ".join(f"{name}: {kind}" for name, kind in variables.items())

        head = f"fun {self.name}({listed(self.parameters)}): ({', '.join(self.results)})"
        return "\n".join([head, f"let {listed(self.declared)}", *self.code])


def program(seed):
    """`setup` stores a resource. `run` and the entry function `change` then take two numbers."""
    rng, functions = random.Random(seed), []
    for number in range(6):
        parameters = [rng.choice(("", "", "&mut ")) + rng.choice(TYPES) for _ in range(3)]
        results = [rng.choice(TYPES) for _ in range(rng.choice((0, 1, 1, 1, 2)))]
        size = rng.choice((10, 25, 110))
        function = _Function(rng, f"f{number}", parameters, results, functions[-3:], size)
        function.block(2, 3)
        function.leave()
        functions.append(function)
    kinds = [kind for kind in rng.sample(TYPES, 9) if kind != CLOSURE]
    body = _Function(rng, "body", ["u64", "u8"], [*kinds, "Kept"], functions, 500)
    body.roots[RESOURCE] = "Kept"
    for kind in kinds:
        body.let(kind, 1)
    returned = [name for name, kind in body.roots.items() if name[0] == "v"]
    body.block(4, 12)
    body.emit(*(f"MoveLoc {name}" for name in returned))
    body.emit(AT_HOME, "ImmBorrowGlobal Kept", "ReadRef", "Ret")
    setup = _Function(rng, "setup", ["&signer"], [], [], 0)
    setup.roots = {}
    setup.emit("MoveLoc p0")
    setup.build("Kept", 0)
    setup.emit("MoveTo Kept", "Ret")
    call = "MoveLoc x; MoveLoc y; Call body"
    return "\n".join(
        [
            PREAMBLE,
            *(function.text() for function in (*functions, body)),
            f"entry {setup.text()}",
            f"view fun run(x: u64, y: u8): ({', '.join(body.results)}); {call}; Ret",
            f"entry fun change(x: u64, y: u8); {call}; {'Pop; ' * len(body.results)}Ret",
        ]
    )
