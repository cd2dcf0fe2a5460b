"""Integers at the edges of every width, as arguments and as constants that the translator sees."""

import itertools

import assembly
import pytest
from bare_chain import HOME, chain_of, ending
from plain_vm import PlainVm, StopError, Value

WIDTHS = [8 << n for n in range(6)]
TYPES = [f"{sign}{bits}" for sign in "ui" for bits in WIDTHS]
FAILS = "ARITHMETIC_ERROR"


def edges(kind):
    bits = int(kind[1:])
    if kind[0] == "u":
        return [0, 2, 2 ** (bits - 1), 2**bits - 1]
    return [-(2 ** (bits - 1)), -1, 0, 2, 2 ** (bits - 1) - 1]


@pytest.mark.parametrize("bits", WIDTHS)
def test_signed_division_rounds_toward_zero_and_overflows(bits):
    kind, low = f"i{bits}", -(2 ** (bits - 1))
    chain = chain_of(f"""
        view fun div(a: {kind}, b: {kind}): ({kind}); MoveLoc a; MoveLoc b; Div; Ret
        view fun mod(a: {kind}, b: {kind}): ({kind}); MoveLoc a; MoveLoc b; Mod; Ret
        view fun negate(a: {kind}): ({kind}); MoveLoc a; Negate; Ret
    """)

    def run(name, *arguments):
        return ending(chain.run_view(f"home::m::{name}", *arguments))

    pairs = (-7, 2), (7, -2), (-7, -2), (low, 1), (low, low), (low + 1, -1), (low, -1), (1, 0)
    assert [run("div", *p) for p in pairs] == [[-3], [-3], [3], [low], [1], [~low], FAILS, FAILS]
    assert [run("mod", *p) for p in pairs] == [[-1], [1], [-1], [0], [0], [0], FAILS, FAILS]
    assert [run("negate", a) for a in (0, ~low, low + 1, low)] == [[0], [low + 1], [~low], FAILS]


def check(kind, bodies):
    """Each body makes a `kind` from `x`. Doubling it then relies on what is known of its range."""
    text = f"module {HOME}::m\n" + "".join(
        f"view fun f{n}(x: {kind}): ({kind}); {body}; Ld{kind.upper()} 2; Mul; Ret\n"
        for n, body in enumerate(bodies)
    )
    chain, (unit,) = chain_of(text), assembly.parse(text)
    for (number, body), x in itertools.product(enumerate(bodies), edges(kind)):
        vm, result = PlainVm(unit, chain.schedule.prices), chain.run_view(f"home::m::f{number}", x)
        try:
            vm.run(f"f{number}", (), [Value(kind, x)])
            expected = [vm.stack[0].data]
        except StopError:
            expected = FAILS
        assert (ending(result), result.gas.code) == (expected, vm.gas), (body, x)


@pytest.mark.parametrize("kind", TYPES)
def test_a_constant_on_either_side(kind):
    ops = ["Add", "Sub", "Mul", "Div", "Mod"] + ["BitOr", "BitAnd", "Xor"] * (kind[0] == "u")
    sides = [(f"Ld{kind.upper()} {number}", "MoveLoc x") for number in edges(kind)]
    orders = [order for side in sides for order in itertools.permutations(side)]
    check(kind, [f"{left}; {right}; {op}" for left, right in orders for op in ops])


@pytest.mark.parametrize("kind", TYPES)
def test_casts_there_and_back(kind):
    check(kind, [f"MoveLoc x; Cast{other.upper()}; Cast{kind.upper()}" for other in TYPES])


@pytest.mark.parametrize("bits", WIDTHS)
def test_shifts(bits):
    counts = 0, 1, bits - 1, min(bits, 255)
    check(f"u{bits}", [f"MoveLoc x; LdU8 {n}; {op}" for n in counts for op in ("Shl", "Shr")])


def test_a_constant_that_was_signed():
    bodies = [
        "MoveLoc x; LdI8 1; CastU64; Div",
        "LdI64 1; CastU64; MoveLoc x; CastU8; CastU64; Sub",
    ]
    check("u64", [*bodies, "MoveLoc x; LdI8 0; CastU8; Shr"])
