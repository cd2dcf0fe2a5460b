"""Changed copies of our own code are refused, or else run with no failure in Python."""

import collections
import contextlib
import json
import random

import compiled
import mutants
import pytest
import random_programs
from bare_chain import HOME, chain_of, modules
from fuzzing import mutations
from hypothesis import given, settings
from hypothesis import strategies as st

from move_emu import Chain, InputError
from move_emu.engines.bytecode import kept
from move_emu.engines.bytecode.binary.module import Module, Script
from move_emu.engines.bytecode.binary.opcodes import OPCODES
from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.formats import node_json
from move_emu.move.errors import Halt
from move_emu.move.tags import TypeTag
from move_emu.vm import payloads
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.transaction import Transaction

FILES = sorted(compiled.PACKAGES.glob("[lp]*/build/*/bytecode_*/*.mv"))
OURS = [path.read_bytes() for path in FILES if path.parent.name == "bytecode_modules"]
MAX_GAS = 20_000
BRIEF = {"txn.max_execution_gas": 500_000_000}
SIZES = {"address": 32} | {f"{sign}{8 << n}": 1 << n for sign in "ui" for n in range(6)}


def altered(rng, data):
    """The same length, so that most tables stay readable and the damage gets to run."""
    changed = bytearray(data)
    for _ in range(rng.randint(1, 3)):
        at = rng.choice((rng.randrange(len(data)), rng.randrange(len(data) // 2, len(data))))
        changed[at] = rng.choice((data[at] + 1, data[at] - 1, 0, rng.choice(list(OPCODES)))) % 256
    return bytes(changed)


def call(chain, id_, name, function):
    """With arguments that are all zeros or ones."""
    tag = TypeTag(name, (TypeTag("u64"),) * len(function.handle.type_parameters), *id_)
    sizes = [SIZES.get(t) for t in function.handle.parameters if "signer" not in t]
    arguments = tuple(b"\1".ljust(size, b"\0") if size else b"\0" for size in sizes)
    if not function.is_entry:
        return chain.execute_view(tag, arguments, MAX_GAS)
    terms = MAX_GAS, 100, chain.time // 10**6 + 60, chain.chain_id
    sequence_number = chain.sequence_number(id_[0])
    return chain.execute(Transaction(id_[0], sequence_number, tag, arguments, *terms))


def exercise(chain, original, data):
    """Yields how each call ends. Any exception from code that the verifier accepts is a fault."""
    module, runner = Module(original, "the original"), chain._machine.engine.runner
    chain.state.put(StateKey.module(*module.id), Stored(data))
    chain.program.module_abi(data)
    try:
        changed = runner.loader.verified(runner.loader.module(module.id))
    except (InputError, Violation):
        yield "refused"
        return
    for name, function in changed.functions.items():
        if function.is_entry or changed.metadata.is_view(name):
            result = call(chain, module.id, name, function)
            if result.success:
                shown = (
                    node_json.transaction(result, True) if function.is_entry else result.to_json()
                )
                json.dumps(shown)
            yield result.outcome.status
        elif function.code != getattr(module.functions.get(name), "code", None):
            types = ("u64",) * len(function.handle.type_parameters)
            with contextlib.suppress(Halt):
                assert runner.linker.routine(module.id, name, types).run


def fuzz(chain, samples, count):
    ends, before = collections.Counter(), list(chain.state.items())

    @settings(max_examples=count, derandomize=True, database=None, deadline=None)
    @given(st.randoms(use_true_random=True))
    def run(rng):
        original = rng.choice(samples)
        data = altered(rng, original) if rng.random() < 0.4 else mutants.mutate(rng, original)
        with chain.snapshot():
            ends.update(exercise(chain, original, data))

    run()
    assert list(chain.state.items()) == before
    for slot in chain.state.slots.values():
        assert not (slot.type and slot.value) or slot.type.encode(slot.value) == slot.encode()
    return ends


@pytest.fixture(autouse=True)
def _no_folder(monkeypatch):
    monkeypatch.setenv(kept.VARIABLE, "")


@pytest.mark.parametrize("reader", [Module, Script])
def test_reading(reader):
    samples, rng, read = [path.read_bytes() for path in FILES], random.Random(0), 0
    for data in [*mutations(samples, 500), *(altered(rng, each) for each in samples * 30)]:
        with contextlib.suppress(InputError):
            reader(data, "a sample").check()
            read += 1
    assert 0 < read < 500


def test_running_random_programs():
    code = modules(random_programs.program(4))
    chain = chain_of(code, prices=BRIEF)
    chain.submit("home", "home::m::setup").check()
    assert fuzz(chain, code, 100).keys() >= {"Success", "refused"}


def test_running_our_packages():
    chain = Chain(code=[compiled.npm_code(), *OURS], prices=BRIEF)
    for address in {Module(data, "ours").id[0] for data in OURS}:
        chain.fund(address, 10**12)
    assert fuzz(chain, OURS, 100).keys() >= {"Success", "MoveAbort", "refused"}


def test_running_scripts():
    module, script = modules(f"""module {HOME}::m
        struct Box<1> has drop {{item: T0}}
        public fun wrap<1>(item: T0): (Box<T0>); MoveLoc item; Pack Box<T0>; Ret
        script; fun main<drop>(s: &signer, n: u64, item: T0); let kept: m::Box<T0>
        MoveLoc item; Call m::wrap<T0>; StLoc kept; PackClosure m::wrap<u8> 0; Pop
        top: MoveLoc n; LdU8 1; Shr; StLoc n; CopyLoc n; LdU64 0; Gt; BrTrue top; Ret""")
    chain, rng, ends = chain_of([module], prices=BRIEF), random.Random(0), collections.Counter()
    terms = MAX_GAS, 100, chain.time // 10**6 + 60, chain.chain_id
    function, arguments = TypeTag("script", (TypeTag("u8"),)), (bytes(7) + b"\1", b"\1")
    for _ in range(600):
        code = payloads.Script(altered(rng, script), ("u64", "u8"))
        transaction = Transaction(chain.address("a"), 0, function, arguments, *terms, script=code)
        receipt = chain.execute(transaction)
        assert json.dumps(node_json.transaction(receipt, True))
        ends[receipt.outcome.name] += 1
    assert ends.keys() >= {None, "STLOC_TYPE_MISMATCH_ERROR", "CODE_DESERIALIZATION_ERROR"}
