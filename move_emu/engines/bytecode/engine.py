"""The `Engine` of compiled Move."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from move_emu.engines.bytecode import failures, senders
from move_emu.engines.bytecode.binary.tokens import SIGNER_TOKENS
from move_emu.engines.bytecode.calls import Calls
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.multisig import MultisigCall
from move_emu.engines.bytecode.profiler import Profiler
from move_emu.engines.bytecode.program import BytecodeProgram
from move_emu.engines.bytecode.publishing.bundle import Bundle
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.sources.violations import explain
from move_emu.engines.bytecode.trace import BytecodeTrace
from move_emu.engines.bytecode.transaction_validation import Validation, signer
from move_emu.engines.bytecode.translator import passes
from move_emu.engines.bytecode.values.tags import to_token
from move_emu.engines.bytecode.verifier.violations import Violation
from move_emu.gas.meter import Meter
from move_emu.gas.schedule import Schedule
from move_emu.move.address import Address
from move_emu.move.errors import Halt, Refusal
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.features import Feature
from move_emu.vm.invocation import Invocation, Returned
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import ACCOUNT, CLOCK, Machine
from move_emu.vm.observer import Observer
from move_emu.vm.receipt import SUCCESS, Outcome, Result
from move_emu.vm.release import CONFIGURATION, Release
from move_emu.vm.scene import Scene
from move_emu.vm.state import Slot, State
from move_emu.vm.transaction import Transaction
from move_emu.vm.unrecorded import Unrecorded

_CONFIGURATION = CLOCK, *CONFIGURATION
"""What the VM itself reads."""
_ASSUMED = Feature.ENABLE_LAZY_LOADING, Feature.ENABLE_CALL_TREE_AND_INSTRUCTION_VM_CACHE
_CREATE_ACCOUNT = "account::create_account_if_does_not_exist"


class BytecodeEngine:
    def __init__(
        self, state: State, schedule: Schedule, release: Release, addresses: Mapping[str, Address]
    ) -> None:
        self.session = BytecodeSession(state, Meter(schedule), release)
        self.runner = Runner(self.session, passes.chosen())
        self.program = BytecodeProgram(self.runner, addresses)
        self.session.locate = self.program.locate
        self.records_steps = not self.runner.passes.blocks
        """Profile each run as it happens, which is cheaper if every one will be asked for."""
        self._calls, self._validation = Calls(self.runner), Validation(self.runner)
        self._trace = BytecodeTrace(self.program)
        self._profiler = Profiler()
        self._senders: list[Any] = []
        self._payer: Any = None
        self._multisig: MultisigCall | None = None

    def begin(self, stepwise: bool, profiled: bool, observers: list[Observer]) -> BytecodeTrace:
        session, trace = self.session, BytecodeTrace(self.program)
        self._trace, self._multisig = trace, None
        session.loaded.clear()
        session.relied_on = set()
        session.output, session.counters = trace.output, trace.counters
        session.replaced = trace.replaced
        session.reads = {} if profiled else None
        if self.records_steps:
            self._profiler.began(self.program)
            trace.recorded, observers = self._profiler.steps, [*observers, self._profiler]
        self.runner.begin(stepwise, observers)
        return trace

    def _note(self, repeat: Callable[[Machine], Result], transaction: Transaction | None) -> None:
        """Leave the trace a way to run the same again, and to find its caveats."""
        session, trace = self.session, self._trace
        trace.caveats = functools.partial(_caveats, session.release, session.relied_on, transaction)
        trace.rerun = None
        if session.reads is not None:
            trace.reads = session.reads
            for key in _CONFIGURATION:
                session.remember(session.state.slot(key))
            loaders = self.runner.loaders = [self.runner.loader]
            terms = session.meter.schedule, session.baseline, loaders, session.reads
            trace.rerun = functools.partial(
                _rerun, self.program, *terms, session.state.scene, repeat
            )

    def prologue(self, transaction: Transaction, pays: bool) -> None:
        session, runner, authenticator = self.session, self.runner, transaction.authenticator
        index, commit = session.index, not session.simulated
        self._note(
            lambda machine: machine.execute(transaction, 0, commit, False, index), transaction
        )
        if session.reads is not None:
            session.remember(session.state.resource(transaction.sender, ACCOUNT, None))
        senders.check_form(transaction, session.release)
        if session.meter.excess:
            session.rely_on(Unrecorded.EXCESS_GAS)
        runner.resume()
        sponsor = authenticator.fee_payer
        payer = sponsor and senders.authenticate(runner, *sponsor)
        parties = (transaction.sender, authenticator.sender), *authenticator.secondary
        self._senders = [senders.authenticate(runner, *party) for party in parties]
        self._payer = payer or self._senders[0]
        self._validation.prologue(transaction, [self._senders[0], self._payer], not pays)
        if transaction.multisig:
            self._multisig = MultisigCall(runner, transaction, transaction.multisig)
            self._multisig.prologue(self._validation)

    def create_account(self, address: Address) -> None:
        """After a failure it is created even if no gas is left for that."""
        runner, session = self.runner, self.session
        runner.resume(paid=True)
        try:
            runner.framework(_CREATE_ACCOUNT, address)
        except Refusal:
            if session.stage != "abort":
                raise
            runner.meter.settle()
            session.metered = False
            runner.resume()
            runner.framework(_CREATE_ACCOUNT, address)
        self.settle()

    def call(self, transaction: Transaction) -> None:
        self.runner.resume(paid=True)
        if multisig := self._multisig:
            self._calls.entry(multisig.payload(), [signer(multisig.account)])
        else:
            self._calls.entry(transaction.payload, self._senders)
        self._publish()

    def _publish(self) -> None:
        if request := self.session.notes.get("code"):
            Bundle(self.runner, request).publish()

    def view(
        self, function: TypeTag, arguments: Sequence[bytes]
    ) -> tuple[Sequence[Type], list[bytes]]:
        meter = self.session.meter
        max_gas = meter.balance // meter.scale
        self._note(lambda machine: machine.view(function, arguments, max_gas), None)
        self.runner.resume(paid=True)
        results = self._calls.view(function, arguments)
        return [kind for kind, _ in results], [data for _, data in results]

    def invoke(self, call: Invocation) -> Returned:
        self._note(lambda machine: machine.invoke(call, writes=False), None)
        self.runner.resume(paid=True)
        returned = self._calls.invoke(call.function, call.arguments)
        if not call.is_unit_test:
            self._publish()
        return returned

    def settle(self) -> None:
        if self.session.metered:
            self.runner.meter.settle()

    def fail(self, reason: Halt) -> Outcome:
        self.settle()
        runner, multisig = self.runner, self._multisig
        stack, runner.stack = runner.stack, []
        self._trace.stack = stack
        if isinstance(reason, Violation):
            reason.detail = explain(reason, self.program.sources)
        outcome = failures.outcome(reason, stack, runner.loader, self.session)
        if multisig and (multisig.is_running or outcome.name == "STORAGE_WRITE_LIMIT_REACHED"):
            multisig.is_running = False
            multisig.fail(outcome, failures.location(reason, stack))
            self._trace.inner_failure = outcome
            return SUCCESS
        return outcome

    def finish(self) -> dict[Slot, int]:
        self.session.check_writes()
        if self._multisig:
            self._multisig.is_running = False
        return self.session.finish()

    def epilogue(self, transaction: Transaction, success: bool, pays: bool) -> None:
        self.runner.resume()
        if self._multisig and success:
            self._multisig.clean_up()
        self._validation.epilogue(transaction, [self._senders[0], self._payer], not pays)

    def fund(self, address: Address, amount: int, coin: TypeTag) -> None:
        runner, types = self.runner, (to_token(coin),)
        runner.resume()
        minted = runner.framework("coin::mint", amount, _FORGED_CAPABILITY, types=types)
        runner.framework("coin::deposit", address, minted, types=types)

    def run_system(
        self, function: TypeTag, arguments: Sequence[object], signer_of: Address | None
    ) -> None:
        assert function.address
        if is_set_up := function.name == "init_module":
            self._profiler.began(self.program)
            self.program.set_up.append(self._profiler.steps)
            self.runner.begin(False, [self._profiler])
        self.runner.resume(paid=is_set_up)
        types = tuple(map(to_token, function.arguments))
        routine = self.runner.linker.routine(
            (function.address, function.module), function.name, types
        )
        supplied = [kind for kind in routine.parameters if kind.token not in SIGNER_TOKENS]
        kinds = [kind.inner if kind.kind == "&" else kind for kind in supplied]
        values = [signer(signer_of)] if signer_of else []
        for kind, argument in zip(kinds, arguments, strict=True):
            values.append(kind.decode(kind.public.encode(kind.public.coerce(argument))))
        self.runner.run(routine, values)


_FORGED_CAPABILITY = [False]
"""A struct with no fields of its own, as a `MintCapability` is."""


def _caveats(
    release: Release, relied_on: set[Unrecorded], transaction: Transaction | None
) -> list[str]:
    off = [feature.name for feature in _ASSUMED if feature not in release]
    found = [f"gas is charged as if the feature {name} were on" for name in off]
    found += [rule.caveat for rule in Unrecorded if rule in relied_on]
    return found + (senders.caveats(transaction) if transaction else [])


def _rerun(
    program: BytecodeProgram,
    schedule: Schedule,
    release: Release,
    loaders: Sequence[Loader],
    reads: Mapping[Slot, Stored | None],
    scene: Scene,
    repeat: Callable[[Machine], Result],
    observer: Observer,
) -> None:
    """Run something again for `observer`, on a state of just what it read."""
    state = State()
    state.scene = scene
    for loader in reversed(loaders):
        for module in list(loader.modules.values()):
            state.put(StateKey.module(*module.id), Stored(module.data))
    for slot, stored in reads.items():
        state.put(slot.key, stored)
    engine = BytecodeEngine(state, schedule, release, program.addresses)
    engine.program.share_sources(program)
    engine.records_steps = False
    machine = Machine(engine)
    machine.any_size = True  # It has been admitted once.
    machine.observers.append(observer)
    repeat(machine)
