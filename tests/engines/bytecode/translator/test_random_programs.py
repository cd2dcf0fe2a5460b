"""Random programs end alike under every choice of passes, and as a plain interpreter says."""

import assembly
import pytest
import random_programs
from bare_chain import ALL_PASSES, chain_of, ending, modules
from plain_vm import PlainVm, StopError, Value

from move_emu.engines.bytecode.translator.passes import Passes

ARGUMENTS = [(0, 0), (3, 1), (2**63 + 5, 7)]


def interpret(unit, prices, x, y):
    """How `run` ends, where, the gas of its code, and its peak of memory."""
    setup, vm = PlainVm(unit, prices), PlainVm(unit, prices)
    setup.run("setup", (), [Value("signer", 0)])
    vm.resources = setup.resources
    try:
        vm.run("run", (), [Value("u64", x), Value("u8", y)])
    except StopError as stop:
        return stop.args[0], vm.place, vm.gas, vm.peak
    return [value.encode() for value in vm.stack], None, vm.gas, vm.peak


def observe(chain, x, y):
    result = chain.run_view("home::m::run", x, y)
    gas, stack = result.gas.code - result.gas.read_io, result.record.stack
    peak = result.record.steps().peak_memory
    if result.success:
        return list(map(bytes, result.encoded)), None, gas, peak
    return ending(result), stack[-1][1:], gas, peak


def check_writes(chain, expected):
    """A change is stored at its true size, and a snapshot undoes it."""
    before = list(chain.state.items())
    with chain.snapshot():
        for (x, y), (results, place, *_) in zip(ARGUMENTS, expected, strict=True):
            receipt = chain.submit("home", "home::m::change", x, y)
            slot = chain._machine.resource_slot(chain.address("home"), chain.tag("home::m::Kept"))
            assert slot.size == len(slot.type.encode(slot.value))
            if not x:
                assert receipt.success == (place is None)
                assert place or slot.encode() == results[-1]
    assert list(chain.state.items()) == before


def check(seed, choices):
    text = random_programs.program(seed)
    code, (unit,) = modules(text), assembly.parse(text)
    expected = []
    for skipped in choices:
        chain = chain_of(code, skipped, network="aptos-1.48")  # The rules that `PlainVm` has.
        chain.submit("home", "home::m::setup").check()
        expected = expected or [interpret(unit, chain.schedule.prices, *a) for a in ARGUMENTS]
        assert [observe(chain, *arguments) for arguments in ARGUMENTS] == expected, skipped
        if not skipped:
            check_writes(chain, expected)
            assert observe(chain, *ARGUMENTS[1]) == expected[1]
    return [results if place else "success" for results, place, *_ in expected]


@pytest.mark.parametrize("first", range(0, 40, 10))
def test_random_programs(first):
    choices = [*Passes._fields, ALL_PASSES]
    seeds = range(first, first + 10)
    ends = {end for seed in seeds for end in check(seed, ["", choices[seed % len(choices)]])}
    assert "success" in ends
    assert len(ends) > 1
