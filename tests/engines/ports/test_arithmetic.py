"""Integers abort on overflow, and vectors on a bad index."""

from collections.abc import Sequence

import pytest
from harness import funded, submit_failing

from move_emu.modules.framework.signer import address_of
from move_emu.port import (
    KEY,
    U8,
    U16,
    U32,
    U64,
    U128,
    U256,
    Module,
    Signer,
    Struct,
    borrow_global,
    move_to,
    u8,
    u16,
    u32,
    u64,
    u128,
    u256,
)

module = Module("lab", "sums")
MAX = 2**64 - 1


@module.struct(KEY)
class Dial(Struct):
    small: U8
    history: Sequence[U16]


@module.view
def add(a: U64, b: U64) -> U64:
    return a + b


@module.view
def subtract(a: U64, b: U64) -> U64:
    return a - b


@module.view
def multiply(a: U64, b: U64) -> U64:
    return a * b


@module.view
def divide(a: U64, b: U64) -> U64:
    return a // b


@module.view
def remainder(a: U64, b: U64) -> U64:
    return a % b


@module.view
def there_and_back(a: U64, b: U64) -> U64:
    return a + b - b


@module.view
def there_and_back_in_place(a: U64, b: U64) -> U64:
    a += b
    a -= b
    return a


@module.view
def there_and_back_in_a_vector(a: U64, b: U64) -> U64:
    held = [a]
    held[0] += b
    held[0] -= b
    return held[0]


@module.view
def scale(a: U64, b: U64) -> U64:
    return u64(u128(a * b) // b)


@module.view
def narrow_sum(a: U8, b: U8) -> U8:
    return u8(a + b - b)


@module.view
def wide_product(a: U128, b: U128) -> U128:
    return u128(a * b // b)


@module.view
def widest_sum(a: U256, b: U256) -> U256:
    return u256(a + b - b)


@module.view
def casts(a: U256, b: U256, c: U256, d: U256, e: U256) -> tuple[U8, U16, U32, U64, U128]:
    return u8(a), u16(b), u32(c), u64(d), u128(e)


@module.view
def element(items: Sequence[U64], index: U64) -> U64:
    return items[index]


@module.view
def last(items: Sequence[U64]) -> U64:
    return list(items).pop()


@module.private
def ignore(small: U8) -> None:
    pass


@module.entry
def install(user: Signer, small: U64) -> None:
    move_to(user, Dial(small, []))


@module.entry
def turn(user: Signer, up: U64, down: U64) -> None:
    dial = borrow_global(Dial, address_of(user))
    dial.small += up
    dial.small -= down


@module.entry
def share(user: Signer, ways: U8) -> None:
    borrow_global(Dial, address_of(user)).small //= ways


@module.entry
def record(user: Signer, value: U64) -> None:
    borrow_global(Dial, address_of(user)).history = [value]


@module.entry
def hand_over(user: Signer, value: U64) -> None:
    ignore(value)


@pytest.fixture(scope="module")
def chain():
    chain = funded("aptos-1.45", module)
    chain.submit("ace", "lab::sums::install", 200).check()
    chain.submit("bee", "lab::sums::hand_over", 255).check()
    return chain


def assert_overflowed(result):
    assert (result.outcome.status, result.outcome.name) == ("ExecutionFailure", "ARITHMETIC_ERROR")


@pytest.mark.parametrize(
    ("function", "fits", "result", "fails"),
    [
        ("add", (MAX - 1, 1), MAX, (MAX, 1)),
        ("subtract", (1, 1), 0, (0, 1)),
        ("multiply", (2**32 - 1, 2**32 + 1), MAX, (2**32, 2**32)),
        ("divide", (7, 2), 3, (7, 0)),
        ("remainder", (7, 2), 1, (7, 0)),
        ("there_and_back", (MAX - 1, 1), MAX - 1, (MAX, 1)),
        ("there_and_back_in_place", (MAX - 1, 1), MAX - 1, (MAX, 1)),
        ("there_and_back_in_a_vector", (MAX - 1, 1), MAX - 1, (MAX, 1)),
        ("scale", (MAX, MAX), MAX, (MAX, 0)),
        ("narrow_sum", (254, 1), 254, (255, 1)),
        ("wide_product", (MAX, 2**64), MAX, (2**64, 2**64)),
        ("widest_sum", (2**256 - 2, 1), 2**256 - 2, (2**256 - 1, 1)),
    ],
)
def test_each_operation_is_checked_at_its_width(chain, function, fits, result, fails):
    assert chain.view(f"lab::sums::{function}", *fits) == result
    assert_overflowed(chain.run_view(f"lab::sums::{function}", *fails))


@pytest.mark.parametrize("position", range(5))
def test_a_cast_fails_one_above_its_range(chain, position):
    values = [2**bits - 1 for bits in (8, 16, 32, 64, 128)]
    assert chain.view("lab::sums::casts", *values) == tuple(values)
    values[position] += 1
    assert_overflowed(chain.run_view("lab::sums::casts", *values))


@pytest.mark.parametrize(
    ("sender", "function", "arguments"),
    [
        ("bee", "install", [256]),
        ("ace", "turn", [56, 56]),
        ("ace", "turn", [0, 201]),
        ("ace", "share", [0]),
        ("ace", "record", [2**16]),
        ("ace", "hand_over", [256]),
    ],
)
def test_fields_and_parameters_hold_only_what_fits(chain, sender, function, arguments):
    assert_overflowed(submit_failing(chain, f"lab::sums::{function}", *arguments, sender=sender))


def test_a_failure_names_the_function_and_the_numbers(chain):
    outcome = chain.run_view("lab::sums::subtract", 2, 3).outcome
    assert outcome.vm_status.startswith("Execution failed in 0xcafe::sums::subtract")
    assert "2 - 3" in outcome.detail


@pytest.mark.parametrize(("function", "arguments"), [("element", ([5], 1)), ("last", ([],))])
def test_reaching_past_the_end_of_a_vector_fails_the_call(chain, function, arguments):
    outcome = chain.run_view(f"lab::sums::{function}", *arguments).outcome
    assert outcome.name == "VECTOR_OPERATION_ERROR"
