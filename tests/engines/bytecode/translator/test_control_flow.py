"""Loops and branches that Python cannot write as they are."""

import assembly
import pytest
from bare_chain import HOME, chain_of
from plain_vm import PlainVm, Value

from move_emu.engines.bytecode.translator.function import translate
from move_emu.engines.bytecode.translator.hooks import Hooks
from move_emu.vm.release import Release
from move_emu.vm.verifier_limits import VerifierLimits

COUNT = "MoveLoc n; LdU64 {}; Add; StLoc n"


def nested_loops(depth):
    """Each runs twice, and the innermost goes on with the outermost, or leaves all, by `x`."""
    lines = [f"let {', '.join(f'i{k}: u8' for k in range(depth))}"]
    for k in range(depth):
        lines += [f"LdU8 0; StLoc i{k}; top{k}: CopyLoc i{k}; LdU8 2; Lt; BrFalse end{k}"]
        lines += [f"MoveLoc i{k}; LdU8 1; Add; StLoc i{k}", COUNT.format(k)]
    lines += ["CopyLoc x; LdU64 1; Eq; BrTrue top0", "CopyLoc x; LdU64 2; Eq; BrTrue end0"]
    lines += ["CopyLoc n; LdU64 500; Gt; BrTrue end1"]
    return lines + [f"Branch top{k}; end{k}: {COUNT.format(1)}" for k in reversed(range(depth))]


def nested_conditions(depth):
    tests = [f"CopyLoc x; LdU64 {k % 2}; Gt; BrFalse end{k}" for k in range(depth)]
    return tests + [f"{COUNT.format(k)}; end{k}: Nop" for k in reversed(range(depth))]


def long_turn():
    """It owes more gas than the translator leaves unchecked, before the loop and inside it."""
    padding = [COUNT.format(0)] * 1500
    return [
        *padding[:900],
        "top:",
        *padding,
        COUNT.format(1),
        "CopyLoc n; CopyLoc x; Le; BrTrue top",
    ]


@pytest.mark.parametrize(
    ("lines", "falls_back"),
    [
        (nested_loops(5), False),
        (nested_loops(21), True),
        (nested_conditions(40), False),
        (nested_conditions(300), True),
        (long_turn(), False),
    ],
)
def test_results_and_gas_are_those_of_a_plain_interpreter(lines, falls_back, monkeypatch):
    # As in unit tests, where loops may nest to any depth.
    monkeypatch.setattr(Release, "verifier_limits", property(lambda _: VerifierLimits()))
    head = f"module {HOME}::m; view fun f(x: u64): (u64); let n: u64; LdU64 0; StLoc n"
    text = "\n".join([head, *lines, "MoveLoc n; Ret"])
    chain, (unit,) = chain_of(text), assembly.parse(text)
    for x in range(3):
        vm, result = PlainVm(unit, chain.schedule.prices), chain.run_view("home::m::f", x)
        vm.run("f", (), [Value("u64", x)])
        assert (result.value, result.gas.code) == (vm.stack[0].data, vm.gas)
    runner = chain._machine.engine.runner
    routine = runner.linker.routine(unit.id, "f", ())
    translation = translate(runner.loader, chain.schedule, runner.passes, Hooks(), routine)
    assert ("at" in translation.code.co_varnames) == falls_back
