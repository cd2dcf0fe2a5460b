"""The rules that random mutants seldom reach, and both sides of each limit.

The real verifier of June 2026 gave every status in `CASES` and `COSTLY`.
"""

import pytest
from assembler import assemble

from move_emu.chain import networks, verifying
from move_emu.engines.bytecode.binary.module import Module, Script
from move_emu.engines.bytecode.verifier import verdicts
from move_emu.vm.verifier_limits import VerifierLimits

JUNE = verifying.release_of(networks.find("aptos-1.45")).verifier_limits


def each(template, count, between="\n"):
    return between.join(template.replace("#", str(n)) for n in range(count))


def repeated(code, count):
    return f"{code}\n" * count


def listed(template, count):
    return each(template, count, ", ")


def loops(depth):
    ends = [f"LdTrue; BrTrue top{n}" for n in reversed(range(depth))]
    return "\n".join([each("top#: Nop", depth), *ends, "Ret"])


def wide(size):
    """A type of that many parts."""
    return f"fn({listed('u8', size - 1)})()"


LIMITS = {
    "fields": (
        64,
        lambda n: f"struct S {{{listed('f#: u8', n)}}}",
        "MAX_FIELD_DEFINITIONS_REACHED",
    ),
    "structs": (1100, lambda n: each("struct S# {f: u8}", n), "MAX_STRUCT_DEFINITIONS_REACHED"),
    "functions": (1000, lambda n: each("fun f#(); Ret", n), "MAX_FUNCTION_DEFINITIONS_REACHED"),
    "type parameters": (32, lambda n: f"fun f<{n}>(); Ret", "TOO_MANY_TYPE_PARAMETERS"),
    "those of a struct": (32, lambda n: f"struct S<{n}> {{f: u8}}", "TOO_MANY_TYPE_PARAMETERS"),
    "parameters": (128, lambda n: f"fun f({listed('a#: u8', n)}); Ret", "TOO_MANY_PARAMETERS"),
    "results": (
        128,
        lambda n: f"fun f(): ({listed('u8', n)}); top: Branch top",
        "TOO_MANY_PARAMETERS",
    ),
    "type size": (128, lambda n: f"fun f(); let x: {wide(n)}; Ret", "TOO_MANY_TYPE_NODES"),
    "type depth": (
        20,
        lambda n: f"fun f(x: {'vector<' * (n - 1)}u8{'>' * (n - 1)}); Ret",
        "TOO_MANY_TYPE_NODES",
    ),
    "loops": (5, lambda n: f"fun f(); {loops(n)}", "LOOP_MAX_DEPTH_REACHED"),
    "loops in a script": (5, lambda n: f"script; fun main(); {loops(n)}", "LOOP_MAX_DEPTH_REACHED"),
    "blocks": (1024, lambda n: f"fun f(); {repeated('Ret', n)}", "TOO_MANY_BASIC_BLOCKS"),
    "blocks in a script": (
        1024,
        lambda n: f"script; fun main(); {repeated('Ret', n)}",
        "TOO_MANY_BASIC_BLOCKS",
    ),
    "pushes": (
        10_000,
        lambda n: f"fun f(); {repeated('LdTrue; Pop', n)} Ret",
        "VALUE_STACK_PUSH_OVERFLOW",
    ),
    "operands": (
        1024,
        lambda n: f"fun f(); {repeated('LdTrue', n)} VecPack bool {n}; Pop; Ret",
        "VALUE_STACK_OVERFLOW",
    ),
}
"""The limit, code that has a given count, and the status past the limit."""

HELD = (
    "struct R has key {a: u8, b: u8}; struct P has copy drop {a: u8, b: u8}; struct Hot {a: u8}\n"
)
VECTOR = "fun f(v: &mut vector<u8>); let r: &mut u8; CopyLoc v; LdU64 0; VecMutBorrow u8; StLoc r"
FIELD = "fun f(p: &mut P); let r: &mut u8; CopyLoc p; MutBorrowField P.a; StLoc r"
LOCAL = "fun f(x: u8); let r: &mut u8; MutBorrowLoc x; StLoc r"
GLOBAL = "fun f(at: address); let r: &R; CopyLoc at; ImmBorrowGlobal R; StLoc r"
SPLIT = "fun f(); LdTrue; BrTrue second; first: Nop; second: LdTrue; BrTrue first; Ret"
MIXED = """enum E<1> has drop {A {x: T0}, B {x: u8}}
    fun f(e: &E<u8>); MoveLoc e; ImmBorrowVariantField E<u8>.A|B.x; Pop; Ret"""
TWICE = MIXED.replace("A|B", "A|A")
GROWING = "fun f<1>(); Call g<vector<T0>>; Ret; fun g<1>(); Call f<T0>; Ret"
SECOND_ELEMENT = f"{VECTOR}; MoveLoc v; LdU64 0; VecImmBorrow u8; Pop; Ret"
CASES = {
    "fun f()": "EMPTY_CODE_UNIT",
    "struct S {}": "ZERO_SIZED_STRUCT",
    "friend 0xa::m": "INVALID_FRIEND_DECL_WITH_SELF",
    "friend 0xb::n": "INVALID_FRIEND_DECL_WITH_MODULES_OUTSIDE_ACCOUNT_ADDRESS",
    "struct A {b: vector<B>}; struct B {f: fn(&A)()}": "RECURSIVE_STRUCT_DEFINITION",
    GROWING: "LOOP_IN_INSTANTIATION_GRAPH",
    "fun f<2>(); Call f<u8, vector<T0>>; Ret": None,
    "fun f<1>(); PackClosure f<vector<T0>> 0; Pop; Ret": "LOOP_IN_INSTANTIATION_GRAPH",
    "fun f(); VecPack u8 65536; Pop; Ret": "CONSTRAINT_NOT_SATISFIED",
    "fun f(h: Hot); MoveLoc h; Pop; Ret": "POP_WITHOUT_DROP_ABILITY",
    "fun f(h: Hot, i: Hot); MoveLoc i; StLoc h; LdU64 0; Abort": "STLOC_UNSAFE_TO_DESTROY_ERROR",
    "fun f(x: &u8); MoveLoc x; PackClosure f 1; Pop; Ret": "PACK_TYPE_MISMATCH_ERROR",
    "fun f(): (fn()()+store); PackClosure g 0; Ret; fun g(); Ret": "RET_TYPE_MISMATCH_ERROR",
    "fun f(): (fn()()+store); PackClosure g 0; Ret; persistent fun g(); Ret": None,
    "fun f(); acquires R; Ret": "EXTRANEOUS_ACQUIRES_ANNOTATION",
    "fun f(); acquires P; Call f; Ret": "INVALID_ACQUIRES_ANNOTATION",
    "fun pack$P(a: u8, b: u8): (P); MoveLoc a; MoveLoc b; Pack P; Ret": "INVALID_STRUCT_API_CODE",
    f"{VECTOR}; MoveLoc v; VecLen u8; Pop; Ret": None,
    f"{VECTOR}; MoveLoc v; VecPopBack u8; Pop; Ret": "VEC_UPDATE_EXISTS_MUTABLE_BORROW_ERROR",
    SECOND_ELEMENT: "VEC_BORROW_ELEMENT_EXISTS_MUTABLE_BORROW_ERROR",
    f"{FIELD}; MoveLoc p; ImmBorrowField P.b; Pop; Ret": None,
    f"{FIELD}; MoveLoc p; ImmBorrowField P.a; Pop; Ret": "BORROWFIELD_EXISTS_MUTABLE_BORROW_ERROR",
    f"{FIELD}; MoveLoc p; ReadRef; Pop; Ret": "READREF_EXISTS_MUTABLE_BORROW_ERROR",
    f"{FIELD}; MoveLoc p; FreezeRef; Pop; Ret": "FREEZEREF_EXISTS_MUTABLE_BORROW_ERROR",
    f"{FIELD}; LdU8 1; LdU8 2; Pack P; MoveLoc p; WriteRef; Ret": "WRITEREF_EXISTS_BORROW_ERROR",
    f"{LOCAL}; ImmBorrowLoc x; Pop; Ret": "BORROWLOC_EXISTS_BORROW_ERROR",
    f"{LOCAL}; LdU8 1; StLoc x; Ret": "STLOC_UNSAFE_TO_DESTROY_ERROR",
    f"{GLOBAL}; MoveLoc at; ImmBorrowGlobal R; Pop; Ret": None,
    f"{GLOBAL}; MoveLoc at; MutBorrowGlobal R; Pop; Ret": "GLOBAL_REFERENCE_ERROR",
    f"{GLOBAL}; MoveLoc at; Call f; Ret": "GLOBAL_REFERENCE_ERROR",
    "fun f(x: u8): (&u8); ImmBorrowLoc x; Ret": "UNSAFE_RET_LOCAL_OR_RESOURCE_STILL_BORROWED",
    SPLIT: "INVALID_LOOP_SPLIT",
    MIXED: None,
    TWICE: None,
    "fun f(x: fn()()+drop+key); Ret": None,
}
IN_FORMAT_5 = {
    f"fun f(); {loops(5)}": None,
    f"fun f(); {loops(6)}": "LOOP_MAX_DEPTH_REACHED",
    SPLIT: "INVALID_LOOP_SPLIT",
    "fun f(); a: Nop; b: LdTrue; BrTrue a; LdTrue; BrTrue b; Branch a": "INVALID_LOOP_CONTINUE",
    "fun f(); a: LdTrue; BrTrue far; Branch a; Ret; far: Ret": "INVALID_LOOP_BREAK",
}


def idle(count, name="f"):
    return f"fun {name}(); let {listed('x#: u8', 255)}\n{repeated('Nop', count)} Ret\n"


def returning(count):
    """Each result may come from each argument."""
    return f"""fun f(x: &u8); {repeated("CopyLoc x", count)} Call g; Pop; Ret
        fun g({listed("a#: &u8", count)}): (&u8); MoveLoc a0; Ret"""


def rotating(count):
    """References go round a loop, which is verified again for each step of theirs."""
    locals_ = f"let {listed('x#: u8', count)}, {listed('r#: &u8', count + 1)}"
    start = each("LdU8 0; StLoc x#; ImmBorrowLoc x#; StLoc r#", count)
    turn = "\n".join(f"CopyLoc r{n + 1}; StLoc r{n}" for n in range(count - 1))
    return f"fun f(); {locals_}; {start}; top: {turn}; LdTrue; BrTrue top; Ret"


COSTLY = {
    "steps": (idle, 15_456),
    "steps over two functions": (lambda n: idle(8000) + idle(n, "g"), 7453),
    "returned references": (returning, 31),
    "a loop": (rotating, 54),
}
"""Code of a given size, and the largest size that the chain's meter lets through."""


def build(text, version=10):
    is_script = text.startswith("script")
    (code,) = assemble(text if is_script else f"module 0xa::m\n{text}", version)
    return (Script if is_script else Module)(code, "m.mv")


def status(text, limits=JUNE, version=10):
    violation = verdicts.violation(build(text, version), limits)
    return violation and violation.status


@pytest.mark.parametrize(("limit", "code", "expected"), LIMITS.values(), ids=LIMITS)
def test_a_limit(limit, code, expected):
    assert status(code(limit)) is None
    violation = verdicts.violation(build(code(limit + 1)), JUNE)
    assert violation.status == expected
    assert f"{limit:,}" in violation.detail.partition("limit")[2]


def test_unit_tests_have_almost_no_limits():
    refused = [
        name for name, (n, code, _) in LIMITS.items() if status(code(n + 1), VerifierLimits())
    ]
    assert refused == ["operands"]


@pytest.mark.parametrize(("text", "expected"), CASES.items())
def test_a_rule(text, expected):
    assert status(HELD + text) == expected


@pytest.mark.parametrize(("text", "expected"), IN_FORMAT_5.items())
def test_loops_in_format_5(text, expected):
    assert status(text, version=5) == expected


@pytest.mark.parametrize(("code", "most"), COSTLY.values(), ids=COSTLY)
def test_the_meter_stops_where_the_chains_does(code, most):
    assert status(code(most)) is None
    violation = verdicts.violation(build(code(most + 1)), JUNE)
    assert violation.status == "CONSTRAINT_NOT_SATISFIED"
    assert "80,000,000 units" in violation.detail


@pytest.mark.parametrize(
    ("text", "off"),
    [
        ("enum E {A {}}", "enums"),
        ("fun f(); PackClosure f 0; Pop; Ret", "function_values"),
        ("struct S {f: fn()()}", "function_values"),
    ],
)
def test_a_feature_that_is_off(text, off):
    assert (status(text), status(text, JUNE._replace(**{off: False}))) == (
        None,
        "FEATURE_NOT_ENABLED",
    )


@pytest.mark.parametrize(
    ("text", "network", "expected"),
    [
        (TWICE, "aptos-1.48", None),
        (TWICE, "aptos-1.50", "DUPLICATE_ELEMENT"),
        (MIXED, "aptos-1.50", "BORROWFIELD_TYPE_MISMATCH_ERROR"),
        ("fun f(x: fn()()+drop+key); Ret", "aptos-1.50", None),
        ("fun f(x: fn()()+drop+key); Ret", "aptos-1.50-testnet", "CONSTRAINT_NOT_SATISFIED"),
    ],
)
def test_rules_since_june(text, network, expected):
    """No VM that has these was at hand."""
    assert status(text, verifying.release_of(networks.find(network)).verifier_limits) == expected
