"""What an observer is shown, and that watching changes nothing."""

import collections
import itertools

import compiled
import pytest
import random_programs
import recorded
from bare_chain import AT_HOME, HOME, chain_of, ending

from move_emu import Chain
from move_emu.coverage.counting import Tally
from move_emu.engines.bytecode.profiler import Profiler
from move_emu.errors import InputError, UnsupportedError
from move_emu.recordings import results
from move_emu.recordings.comparing import compare
from move_emu.recordings.reading import Recording
from move_emu.vm.observer import Observer

CODE = f"""
module 0x1::debug
    public native fun native_print(text: string::String)
module {HOME}::m
    struct Count has key {{n: u64}}
    event struct Ping has copy drop store {{n: u64}}
    fun less(a: u64, b: u64): (bool); CopyLoc a; CopyLoc b; Lt; Ret
    public view fun count(to: u64): (u64)
        let i: u64
        LdU64 0; StLoc i
        again: CopyLoc i; CopyLoc to; Call less; BrFalse done
        CopyLoc i; LdU64 1; Add; StLoc i; Branch again
        done: MoveLoc i; Ret
    public view fun is_key(word: vector<u8>): (bool)
        MoveLoc word; LdConst vector<u8> 0x026f6b; Eq; Ret
    fun take(from: &mut u64, amount: u64)
        let fee: u64
        LdU64 2; StLoc fee
        CopyLoc from; ReadRef; MoveLoc amount; MoveLoc fee; Add; Sub; MoveLoc from; WriteRef; Ret
    public entry fun open(owner: &signer); MoveLoc owner; LdU64 10; Pack Count; MoveTo Count; Ret
    public entry fun spend(amount: u64)
        CopyLoc amount; Pack Ping; Call event::write_module_event_to_store<Ping>
        LdConst vector<u8> 0x026869; Call string::new; Call debug::native_print
        {AT_HOME}; MutBorrowGlobal Count; MutBorrowField Count.n; MoveLoc amount; Call take; Ret
"""
NEW_ACCOUNT = "create_account_if_does_not_exist"
"""The stand-in framework keeps no accounts, so every sender is new."""


def plain(values):
    return [value and value.type.to_python(value.type.decode(value.encode())) for value in values]


class Guide(Observer):
    """Asks only for what keeps the fast meter."""

    def began(self, program):
        self.ways, self.sides = [], []

    def branched(self, branch):
        self.ways.append((branch.place.function, branch.place.offset, branch.way, branch.target))

    def compared(self, comparison, left, right):
        self.sides.append((comparison.type, left, comparison.operator, right))


class Diary(Observer):
    """Asks for all the rest."""

    def began(self, program):
        self.entries, self.gas, self.frames, self.offsets = [], 0, None, []

    def called(self, frame):
        self.entries.append(("call", frame.place.function, plain(frame.arguments())))

    def returned(self, frame):
        self.entries.append(("return", frame.place.function, plain(frame.results())))

    def stepped(self, offset):
        self.offsets.append(offset)

    def failed(self, frames):
        self.frames = [
            (f.place.function, f.place.offset, plain(f.locals()), plain(f.operands()))
            for f in frames
        ]

    def charged(self, gas, for_types):
        self.gas += gas

    def read(self, slot, size, gas, is_io):
        self.gas += gas
        self.entries.append(("read", slot.key.name))

    def walked(self, slot, gas):
        self.gas += gas

    def loaded(self, module, size, gas):
        self.gas += gas

    def wrote(self, slot):
        self.entries.append(("write", slot.key.name))

    def emitted(self, event):
        self.entries.append(("event", event.name))

    def printed(self, line):
        self.entries.append(("print", line))


@pytest.fixture
def chain():
    chain = chain_of(CODE)
    chain.submit("home", "home::m::open").check()
    return chain


def watching(chain, observer):
    chain.watch(observer)
    return observer


def test_branches_and_comparisons_are_seen_under_the_fast_meter(chain):
    guide = watching(chain, Guide())
    assert chain.view("home::m::count", 1) == 1
    assert chain._machine.engine.runner.meter.stepwise is False
    assert guide.ways == [
        ("count", 0, "enters", 0),
        ("less", 0, "enters", 0),
        ("count", 5, "falls", 6),
        ("count", 10, "jumps", 2),
        ("less", 0, "enters", 0),
        ("count", 5, "jumps", 11),
    ]
    assert guide.sides == [("u64", 0, "<", 1), ("u64", 1, "<", 1)]
    chain.view("home::m::is_key", b"no")
    assert guide.sides == [("bytes", b"no", "==", b"ok")]


def test_the_framework_is_seen_only_by_who_asks(chain):
    own, everything = watching(chain, Guide()), watching(chain, Guide())
    everything.sees_framework = True
    chain.submit("home", "home::m::spend", 1).check()
    assert [function for function, *_ in own.ways] == ["spend", "take"]
    assert [function for function, *_ in everything.ways] == [NEW_ACCOUNT, "spend", "new", "take"]


def test_calls_values_and_effects_come_in_order(chain):
    diary = watching(chain, Diary())
    receipt = chain.submit("home", "home::m::spend", 3).check()
    count = chain.tag("home::m::Count")
    assert diary.entries == [
        ("call", NEW_ACCOUNT, [chain.address("home")]),
        ("return", NEW_ACCOUNT, []),
        ("call", "spend", [3]),
        ("call", "write_module_event_to_store", [{"n": 3}]),
        ("event", "Ping"),
        ("return", "write_module_event_to_store", []),
        ("call", "new", [b"hi"]),
        ("return", "new", ["hi"]),
        ("call", "native_print", ["hi"]),
        ("print", "[debug] hi"),
        ("return", "native_print", []),
        ("read", count),
        ("call", "take", [10, 3]),
        ("write", count),
        ("return", "take", []),
        ("return", "spend", []),
    ]
    assert diary.gas == receipt.gas.code + receipt.gas.dependencies > 0


def test_a_past_failure_shows_each_frames_locals_and_the_operands(chain):
    receipt = chain.submit("home", "home::m::spend", 9)
    assert ending(receipt) == "ARITHMETIC_ERROR"
    chain.submit("home", "home::m::spend", 1).check()  # The chain moves on.
    before = list(chain.state.items())
    receipt.repeat(diary := Diary())
    assert diary.frames == [("spend", 10, [9], [10, 9]), ("take", 7, [10, 9, 2], [10, 11])]
    assert list(chain.state.items()) == before


def test_a_run_that_starts_over_says_so(chain):
    class Rounds(Observer):
        def __init__(self):
            self.calls = []

        def began(self, program):
            self.calls.append("began")

        def ended(self):
            self.calls.append("ended")

    rounds = watching(chain, Rounds())
    assert chain.run_view("home::m::count", 10**9, max_gas=20).outcome.status == "OutOfGas"
    assert rounds.calls == ["began", "began", "ended"]


def test_an_observers_own_error_is_not_taken_for_the_codes(chain):
    class Broken(Observer):
        def wrote(self, slot):
            raise ZeroDivisionError("mine")

    before, broken = list(chain.state.items()), watching(chain, Broken())
    with pytest.raises(ZeroDivisionError, match="mine"):
        chain.submit("home", "home::m::spend", 1)
    assert list(chain.state.items()) == before
    chain.unwatch(broken)
    assert chain.submit("home", "home::m::spend", 1).success


def test_whoever_asks_for_no_hook_gets_the_same_code(chain):
    def code():
        chain.view("home::m::count", 1)
        linker = chain._machine.engine.runner.linker
        return linker.routine((chain.address("home"), "m"), "count", ()).run.__code__.co_code

    unwatched = code()
    chain.watch(Observer())
    assert code() == unwatched
    chain.watch(Guide())
    assert code() != unwatched


def test_what_cannot_be_repeated_says_why(chain):
    transaction = chain.transaction("home", "home::m::spend", 1)
    with pytest.raises(InputError, match="writes=False"):
        chain.execute(transaction, writes=False).repeat(Observer())
    with pytest.raises(UnsupportedError, match="needs bytecode"):
        Chain().run_view("0x1::timestamp::now_seconds").repeat(Observer())


@pytest.mark.parametrize("seed", range(8))
def test_the_runs_that_follow_from_branches_are_those_that_were_stepped(seed):
    chain = chain_of(random_programs.program(seed))
    chain.submit("home", "home::m::setup").check()
    tally, stepped = watching(chain, Tally(lambda program: None)), collections.Counter()
    for arguments in [(0, 0), (3, 1), (2**63 + 5, 7)]:
        for ran in chain.run_view("home::m::run", *arguments).record.steps().functions.values():
            if ran.module.id[1] == "m":
                name = ran.function.handle.name
                stepped.update({(name, offset): runs for offset, runs in enumerate(ran.runs)})
    derived = {
        (name, offset): runs
        for _, name, counts in tally.counts()
        for offset, runs in enumerate(counts.runs)
    }
    assert +stepped and collections.Counter(derived) == stepped


@pytest.mark.parametrize("kinds", [(Guide,), (Guide, Diary, Profiler)], ids=["fast", "stepwise"])
def test_watching_changes_no_result(kinds):
    with Recording(recorded.path("bytecode-npm", "language")) as recording:
        chain = recording.chain(code=[compiled.npm_code()])
        observers = [watching(chain, kind()) for kind in kinds]
        observers[0].sees_framework = True
        for step in itertools.islice(recording, 120):
            result = step.run(chain, writes=True)
            ours = results.to_json(result, chain.network.release, step.data)
            assert compare(step.data, ours, result, exact=True) == [], step.place
            if Diary in kinds and result.outcome.status != "Discarded":
                assert observers[1].gas == result.gas.code + result.gas.dependencies, step.place
