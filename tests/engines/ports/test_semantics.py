"""A port compares, shifts and recurses as Move does, and takes an Object as an address."""

import json
from collections.abc import Sequence

import pytest
from harness import funded, submit_failing

from move_emu import Chain, scenario
from move_emu.engines.ports.tables import InstructionTable
from move_emu.modules.framework import vector
from move_emu.modules.framework.fungible_asset import Metadata
from move_emu.modules.framework.objects import Object
from move_emu.modules.framework.option import Option
from move_emu.port import (
    COPY,
    DROP,
    STORE,
    U8,
    U16,
    U32,
    U64,
    U128,
    U256,
    Module,
    Signer,
    Struct,
    differ,
    equal,
    u8,
    u128,
)
from move_emu.profiles import profile

module = Module("lab", "odd")
BALANCE = "0x1::primary_fungible_store::balance<0x1::fungible_asset::Metadata>"


@module.struct(COPY | DROP | STORE)
class Point(Struct):
    x: U64


@module.struct(COPY | DROP | STORE)
class Shape(Struct):
    points: Sequence[Point]
    tag: bytes
    bits: U8


@module.view
def equalities(x: U64) -> Sequence[bool]:
    """Each is true if x is 1."""
    shape, wanted, rows = Shape([Point(1)], b"\1", 0), Point(x), [[], [Point(1)], [Point(2)]]
    left = [Point(1), Point(5)]
    left.remove(Point(5))
    return [
        Point(1) == wanted,
        not Point(1) != wanted,  # noqa: SIM202
        wanted in shape.points,
        not [wanted] not in [shape.points],
        shape.points == [wanted] == left,
        shape.tag == [x],
        shape == Shape([wanted], b"\1", 0),
        rows.index((wanted,)) == 1,
        shape.points.count(wanted) == 1,
        Option.some(wanted) == Option.some(Point(1)),
        Option.some(Point(1)).contains(wanted),
        Option.some(shape.points).contains([wanted]),
        vector.contains(Point, shape.points, wanted),
        vector.contains(Sequence[Point], [shape.points], [wanted]),
        equal(rows, [[], [wanted], (Point(2),)]),
        equal([1 << 100], [u128(x) << 100]),
        not differ(shape.tag, [x]),
    ]


@module.view
def left_shifts(a: U8, b: U16, c: U32, d: U64, e: U128, f: U256, n: U8) -> Sequence[U256]:
    g, h, i, j, k, m = a << n, b << n, c << n, d << n, e << n, f << n
    return [g, h, i, j, k, m]


@module.view
def shift_8(a: U8, n: U8) -> tuple[U8, U8]:
    return a << n, a >> n


@module.view
def right_64(a: U64, n: U8) -> U64:
    return a >> n


@module.view
def left_128(a: U128, n: U8) -> U128:
    a <<= n
    return a


@module.private
def small() -> U8:
    return 0x81


@module.view
def shifts_of_inferred_types(items: Sequence[U16], wide: U64) -> Sequence[bool]:
    shape, held = Shape([], b"\x81", 0x81), list(items)
    local: U32 = 1 << 31
    shape.bits <<= 1
    held[0] <<= 15
    return [
        shape.bits == 2,
        shape.tag[0] << 1 == 2,
        small() << 1 == 2,
        Option[U8].some(0x81).borrow() << 1 == 2,
        held[0] == 0,
        all(item << 15 == 0 for item in items),
        local << 1 == 0,
        wide << 1 == 0,
        u128(wide) << 1 == 1 << 64,
        u128(wide << 1) >> 64 == 1,
        u8(wide >> 56) == 0x80,
    ]


@module.view
def packed(high: U64, low: U64) -> U128:
    return high << 64 | low


@module.view
def sum_is_positive(a: U8, b: U8, c: U128) -> bool:
    return a + b > 0 and c + c > 0


@module.view
def depth(n: U64) -> U64:
    return depth(n - 1) + 1 if n else 0


@module.view
def is_even(n: U64) -> bool:
    return n == 0 or is_odd(n - 1)


@module.private
def is_odd(n: U64) -> bool:
    return n != 0 and is_even(n - 1)


@module.view
def fib(n: U64) -> U64:
    return n if n < 2 else fib(n - 1) + fib(n - 2)


@module.view
def ping(n: U64) -> U64:
    return pong(n - 1) + pong(n - 1) if n else 1


@module.private
def pong(n: U64) -> U64:
    return ping(n)


@module.entry
def dive(user: Signer, n: U64) -> None:
    depth(n)


@module.entry
def take(user: Signer, many: Sequence[Object[Metadata]], one: Option[Object[Metadata]]) -> None:
    pass


@pytest.fixture(scope="module")
def chain():
    return funded("aptos-1.45", module)


def view(chain, name, *arguments):
    return chain.run_view(f"lab::odd::{name}", *arguments)


def test_values_are_compared_by_what_they_hold(chain):
    assert view(chain, "equalities", 1).value == [True] * 17
    assert view(chain, "equalities", 2).value == [False] * 17


def test_a_left_shift_drops_the_bits_that_leave_the_type(chain):
    full = [2**bits - 1 for bits in (8, 16, 32, 64, 128, 256)]
    assert view(chain, "left_shifts", *full, 7).value == [value - 127 for value in full]


@pytest.mark.parametrize(
    ("function", "value", "bits", "result"),
    [("shift_8", 255, 8, (128, 1)), ("right_64", 2**63, 64, 1), ("left_128", 3, 128, 2**127)],
)
def test_a_shift_by_the_whole_width_fails(chain, function, value, bits, result):
    assert view(chain, function, value, bits - 1).value == result
    assert view(chain, function, 0, bits).outcome.name == "ARITHMETIC_ERROR"


def test_a_width_comes_from_fields_elements_results_and_casts(chain):
    assert view(chain, "shifts_of_inferred_types", [2], 2**63).value == [True] * 11
    assert view(chain, "packed", 1, 2).value == 2**64 + 2


def test_arithmetic_is_checked_at_the_width_of_its_operands(chain):
    assert view(chain, "sum_is_positive", 254, 1, 2**126).value
    for arguments in ((255, 1, 1), (1, 1, 2**127)):
        assert view(chain, "sum_is_positive", *arguments).outcome.name == "ARITHMETIC_ERROR"


@pytest.mark.parametrize("function", ["depth", "is_even"])
def test_1024_calls_may_wait_to_return(chain, function):
    assert view(chain, function, 1024).success
    outcome = view(chain, function, 1025).outcome
    assert (outcome.status, outcome.name) == ("ExecutionFailure", "CALL_STACK_OVERFLOW")


def test_recursion_that_branches_runs_out_of_gas(chain):
    assert chain.run_view("lab::odd::fib", 90, max_gas=50).outcome.status == "OutOfGas"


def test_a_full_stack_can_be_cut_short_and_profiled(chain):
    chain.submit("ace", "lab::odd::dive", 0).check()  # A first transaction must offer more.
    whole = chain.simulate("ace", "lab::odd::dive", 1023).check()
    short = chain.simulate("ace", "lab::odd::dive", 1023, max_gas=whole.gas_used - 2)
    assert short.outcome.status == "OutOfGas"
    found = profile(whole)
    assert max(map(len, found.tree.walk())) == 1 + 1025
    assert json.dumps(found.to_json()) and found.text() and found.html()


@pytest.mark.parametrize(
    ("function", "n", "calls"), [("fib", 5, [1, 2, 4, 6, 2]), ("ping", 2, [1, 2, 2, 4, 4])]
)
def test_a_profile_is_as_deep_as_the_recursion(chain, function, n, calls):
    paths = profile(view(chain, function, n)).tree.walk()
    assert [path[-1].calls for path in paths if path[-1].kind == "function"] == calls


def test_an_object_argument_is_an_address(chain):
    for metadata in ("0xa", {"inner": "0xa"}):
        assert chain.view(BALANCE, "ace", metadata) == chain.balance("ace")
    chain.submit("ace", "lab::odd::take", ["0xa"], "0xa").check()
    text = f"expect {BALANCE}(ace, @0xa) == balance<APT>(ace)"
    assert scenario.run(scenario.parse(text), chain).failures == []


def test_an_address_that_has_no_such_object_aborts(chain):
    assert chain.run_view(BALANCE, "ace", "bee").outcome.name == "EOBJECT_DOES_NOT_EXIST"
    store = chain.view(BALANCE.replace("balance", "primary_store"), "ace", "0xa")
    for arguments in (([store], None), (["0xa"], store)):
        outcome = submit_failing(chain, "lab::odd::take", *arguments).outcome
        assert outcome.name == "ERESOURCE_DOES_NOT_EXIST"


def test_a_caveat_is_in_words():
    functions = {
        key: {label: counts for label, counts in labels.items() if "stop@" not in label}
        for key, labels in Chain().network.table().functions.items()
    }
    chain = Chain(table=InstructionTable(functions))
    receipt = chain.simulate("econia", "0x1::aptos_account::transfer", "0xb0b", 2**63)
    assert "not priced for an abort through framework::" in receipt.caveat
    assert "@" not in receipt.caveat


def test_an_object_argument_over_http(serve):
    http = serve()
    http.post("/fund", json={"address": "0xb0b", "amount": 5}).raise_for_status()
    function, _, metadata = BALANCE[:-1].partition("<")
    request = {"function": function, "type_arguments": [metadata], "arguments": ["0xb0b", "0xa"]}
    assert http.post("/v1/view", json=request).json() == ["5"]
