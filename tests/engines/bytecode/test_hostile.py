"""Code that is made to be costly or unsafe ends in a status or a plain error."""

import re

import pytest
from bare_chain import AT_HOME, HOME, chain_of, ending, modules

from move_emu import InputError
from move_emu.engines.bytecode import kept, loader
from move_emu.engines.bytecode.runtime import session
from move_emu.engines.bytecode.translator import cache, function
from move_emu.engines.bytecode.values import expressions

R = f"{AT_HOME}; MutBorrowGlobal R"
STORED = f"""
    enum E has drop store {{Number {{n: u64}}, Rows {{rows: vector<vector<u8>>}}, Empty {{}}}}
    struct R has key {{n: u64, e: E, rows: vector<vector<u8>>}}
    entry fun put(s: &signer)
        MoveLoc s; LdU64 0; LdU64 0; PackVariant E.Number; VecPack u8 0; VecPack vector<u8> 1
        Pack R; MoveTo R; Ret
    entry fun attack(); LdU64 1; {R}; MutBorrowField R.n; WriteRef; Call f; Ret
"""
E = f"{R}; MutBorrowField R.e"
ROWS = f"{R}; MutBorrowField R.rows"
BLOB = f"LdConst vector<u8> 0x80c003{'00' * 0xE000}"


@pytest.fixture(autouse=True)
def _less_patience(monkeypatch):
    monkeypatch.setattr(loader, "MAX_TRANSLATING", 40_000)
    monkeypatch.setattr(session, "MAX_COPYING", 5_000_000)


def attack(text, **options):
    """Runs `f` after a write, and gives its status or the error. A failure must change nothing."""
    chain = chain_of(STORED + text, **options)
    if not (stored := chain.submit("home", "home::m::put")).success:
        return stored.outcome.detail
    before = list(chain.state.items())
    try:
        end = ending(chain.submit("a", "home::m::attack"))
    except InputError as error:
        end = str(error)
    slot = chain._machine.resource_slot(chain.address("home"), chain.tag("home::m::R"))
    assert not end or (list(chain.state.items()), slot.value) == (before, [0, [0, 0], [b""]])
    return end or "success"


def each(template, count):
    return "\n".join(template.replace("#", str(n)).replace("@", str(n + 1)) for n in range(count))


def repeated(code, count):
    return f"{code}\n" * count


DOUBLING = "struct S0 has copy drop store {a: u8}\n" + each(
    "struct S@ has copy drop store {a: S#, b: S#}", 100
)
CHURN = repeated("VecUnpack u8 1000; VecPack u8 1000", 9)
COMPARE = "fun f(); VecPack {0} 0; VecPack {0} 0; Eq; Pop; Ret"
ALIAS = f"fun f(); let n: &mut u64; {E}; MutBorrowVariantField E.Number.n; StLoc n"
WORST_CASES = {
    "a loop of nothing": ("fun f(); top: Branch top", "EXECUTION_LIMIT_REACHED"),
    "calls that double": (
        each("fun g@(); Call g#; Call g#; Ret", 60) + "; fun g0(); Ret; fun f(); Call g60; Ret",
        "EXECUTION_LIMIT_REACHED",
    ),
    "inlining that multiplies": (
        each(f"fun g@(); {repeated('Call g#', 47)} Ret", 4)
        + "; fun g0(); Ret; fun f(); Call g4; Ret",
        "EXECUTION_LIMIT_REACHED|more code or types",
    ),
    "a value that doubles with no loop": (
        f"{DOUBLING}; fun f(); {each('let s#: S#', 101)}; LdU8 0; Pack S0; StLoc s0\n"
        + each("CopyLoc s#; MoveLoc s#; Pack S@; StLoc s@", 100)
        + "; Ret",
        "EXECUTION_LIMIT_REACHED",
    ),
    "an expression that doubles": (
        "fun f(); let x: u64; LdU64 1; StLoc x\n"
        + repeated("CopyLoc x; MoveLoc x; BitOr; Call same; StLoc x", 200)
        + "Ret; fun same(x: u64): (u64); CopyLoc x; MoveLoc x; BitAnd; Ret",
        "success",
    ),
    "a huge type with no value": (DOUBLING + "\n" + COMPARE.format("S100"), "success"),
    "a huge type in a function value": (
        f"{DOUBLING}; public persistent fun g(v: vector<S100>); Ret; fun f(); let c: fn()()+drop\n"
        "VecPack S100 0; PackClosure g 1; StLoc c; ImmBorrowLoc c; Call bcs::to_bytes<fn()()+drop>"
        "; Pop; Ret",
        "layout is too large|MEMORY_LIMIT_EXCEEDED",
    ),
    "types that multiply": (
        "".join(f"struct {name}<1> has drop {{x: T0}}\n" for name in ("A", "B", "C", "G0"))
        + each("struct G@<1> has drop {a: G#<A<T0>>, b: G#<B<T0>>, c: G#<C<T0>>}", 16)
        + f"\n{COMPARE.format('G16<u8>')}",
        "more code or types",
    ),
    "instantiations that multiply": (
        "struct A<1> {x: T0}; struct B<1> {x: T0}; fun f(); Call g17<u8>; Ret\n"
        + each("fun g@<1>(); Call g#<A<T0>>; Call g#<B<T0>>; Ret", 17)
        + f"; fun g0<1>(); Ret; {repeated('Nop', 3000)} Ret",
        "more code or types",
    ),
    "a long chain of structs": (
        "struct S0 has drop {x: u8}\n"
        + each("struct S@ has drop {x: S#}", 1000)
        + f"\n{COMPARE.format('S1000')}",
        "success",
    ),
    "a type that nests": (
        f"fun f(); let x: {'vector<' * 65}u8{'>' * 65}; Ret",
        "TOO_MANY_TYPE_NODES",
    ),
    "a type that spreads": (
        f"fun f(); let x: fn({('fn(' + 'u8, ' * 200 + ')(), ') * 20})(); Ret",
        "TOO_MANY_PARAMETERS",
    ),
    "the most blocks": (f"fun f(); {each('LdTrue; BrTrue b#; b#:', 1023)} Ret", "success"),
    "too many blocks": (f"fun f(); {each('Branch b#; b#:', 1024)} Ret", "TOO_MANY_BASIC_BLOCKS"),
    "too many operands": (f"fun f(); {repeated('LdTrue', 1025)} Ret", "VALUE_STACK_OVERFLOW"),
    "operands that churn": (
        "fun f(); let v: vector<u8>; VecPack u8 0\n"
        + each(f"{CHURN} StLoc v; Branch b#; b#: MoveLoc v", 30)
        + "; Pop; Ret",
        "more code or types",
    ),
    "a large value that moves for ever": (
        f"fun f(); let row: vector<u8>; {ROWS}; {BLOB}; VecPushBack vector<u8>\n"
        f"top: {ROWS}; VecPopBack vector<u8>; StLoc row\n"
        f"{ROWS}; MoveLoc row; VecPushBack vector<u8>; Branch top",
        "moves more data",
    ),
    "a write through a stale reference": (
        f"{ALIAS}; VecPack vector<u8> 0; PackVariant E.Rows; {E}; WriteRef\n"
        "LdU64 5; MoveLoc n; WriteRef; Ret",
        "GLOBAL_REFERENCE_ERROR",
    ),
    "a read through a stale reference": (
        f"{ALIAS}; PackVariant E.Empty; {E}; WriteRef; MoveLoc n; ReadRef; LdU64 0; Eq\n"
        "BrTrue end; end: Ret",
        "GLOBAL_REFERENCE_ERROR",
    ),
}


@pytest.mark.parametrize("name", WORST_CASES)
def test_worst_cases(name):
    text, expected = WORST_CASES[name]
    try:
        end = attack(text, prices={"txn.max_execution_gas": 300_000_000})
    except InputError as error:
        end = str(error)
    assert re.search(expected, end)


def test_no_text_of_a_module_reaches_python(monkeypatch):
    sources = []

    def spy(builtin):
        return lambda source, *rest: sources.append(source) or builtin(source, *rest)

    monkeypatch.setattr(function, "compile", spy(compile), raising=False)
    monkeypatch.setattr(expressions, "exec", spy(exec), raising=False)
    monkeypatch.setattr(cache, "_in_memory", {})
    monkeypatch.setenv(kept.VARIABLE, "")
    code = modules(f"""module {HOME}::poison_m
        error 1 poison_e poison
        enum poison_t<1> has copy drop store {{poison_v {{poison_f: T0}}, poison_w {{}}}}
        struct poison_r has key {{poison_g: poison_t<vector<u8>>}}
        fun poison_h<1>(x: T0): (poison_t<T0>); MoveLoc x; PackVariant poison_t<T0>.poison_v; Ret
        entry fun poison_i(s: &signer)
            let t: poison_t<vector<u8>>
            LdConst vector<u8> 0x06{b"poison".hex()}; Call poison_h<vector<u8>>; StLoc t
            MoveLoc s; CopyLoc t; Pack poison_r; MoveTo poison_r; PackClosure poison_h<u8> 0; Pop
            ImmBorrowLoc t; Call bcs::to_bytes<poison_t<vector<u8>>>; Pop
            LdU64 1; MoveLoc t; UnpackVariant poison_t<vector<u8>>.poison_v; AbortMsg
    """)
    for skipped in ("", "blocks"):
        receipt = chain_of(code, skipped).submit("a", "home::poison_m::poison_i")
        assert receipt.outcome.vm_status.endswith("poison_e(0x1): poison")
    assert any("abort_with_message" in source for source in sources)
    assert any("def encode" in source for source in sources)
    assert not [source for source in sources if "poison" in source]
