"""The `Engine` of ports. The framework's port supplies its prologue and epilogue."""

import functools
from collections.abc import Callable, Sequence
from typing import Any

from move_emu.engines.ports import failures, invoking
from move_emu.engines.ports.charges import Pricer
from move_emu.engines.ports.linker import Linker
from move_emu.engines.ports.loader import Loader
from move_emu.engines.ports.program import PortProgram
from move_emu.engines.ports.session import PortSession
from move_emu.engines.ports.tables import InstructionTable
from move_emu.engines.ports.targets import Target, objects_in
from move_emu.engines.ports.tracing import PortTrace, Tracer
from move_emu.gas.meter import Meter
from move_emu.gas.pricing import ceil_div
from move_emu.gas.schedule import Schedule
from move_emu.move.address import Address
from move_emu.move.errors import Abort, Halt, InputError, Refusal, SafetyError, UnsupportedError
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.admission import PROLOGUE_STATUSES
from move_emu.vm.events import Event
from move_emu.vm.invocation import Invocation, Returned
from move_emu.vm.observer import Observer
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import Outcome
from move_emu.vm.release import Release
from move_emu.vm.state import Slot, State
from move_emu.vm.transaction import Transaction

_TO_OBJECT = TypeTag("address_to_object", (), FRAMEWORK, "object")
_FEE_STATEMENT = TypeTag("FeeStatement", (), FRAMEWORK, "transaction_fee")


def _needs_bytecode(transaction: Transaction) -> str:
    """What in it no port stands for, if anything."""
    if transaction.script:
        return "a script"
    if transaction.multisig or not transaction.has_call:
        return "a multisig transaction"
    if transaction.nonce is not None:
        return "an orderless transaction"
    if transaction.limits:
        return "a request for higher limits"
    authenticator = transaction.authenticator
    if authenticator.kind != "ed25519" and any(
        signature.scheme == "abstract" for signature in authenticator.signatures
    ):
        return "an abstracted account"
    return ""


class PortEngine:
    records_steps = True

    def __init__(
        self,
        state: State,
        schedule: Schedule,
        release: Release,
        program: PortProgram,
        table: InstructionTable,
    ) -> None:
        self.program = program
        self._tracer = Tracer(Meter(schedule), Pricer(schedule, table))
        self.session = PortSession(state, self._tracer, release)
        self._linker = Linker(program, self.session)
        self._loader = Loader(self._linker)
        self._system: dict[str, Callable[..., Any]] = {}
        self._called = TypeTag("")

    def _framework(self, path: str) -> Callable[..., Any]:
        if path not in self._system:
            module, name = path.split("::")
            function = self.program.published(("framework", module)).functions[name]
            self._system[path] = self._linker.entry(function)
        return self._system[path]

    def _run(self, function: TypeTag, code: Callable[..., Any], values: Sequence[Any]) -> Any:
        self._called = function
        try:
            result = code(*values)
        except RecursionError:
            raise Refusal("CALL_STACK_OVERFLOW") from None
        except Exception as error:
            if reason := failures.from_python(error, self.program, self._tracer.charges):
                raise reason from error
            raise
        if self.session.halted:
            raise SafetyError("in Move an abort cannot be caught, but Python code caught one.")
        return result

    def _check_objects(self, target: Target, values: list[Any]) -> None:
        """The VM makes each `Object` argument from its address, which aborts if it has none."""
        for value in objects_in(values) if target.takes_objects else ():
            types = value.move_type.arguments
            tag = _TO_OBJECT._replace(arguments=tuple(map(self.program.tag, types)))
            constructor = self.program.target(tag)
            self._linker.entry(constructor.function, types)(*types, value.inner)

    def begin(self, stepwise: bool, profiled: bool, observers: list[Observer]) -> PortTrace:
        trace = self._tracer.begin()
        self.session.reads = trace.reads if profiled else None
        return trace

    def prologue(self, transaction: Transaction, pays: bool) -> None:
        if what := _needs_bytecode(transaction):
            raise UnsupportedError(
                f"{what} needs the framework's bytecode, and this chain runs ports: pass --code."
            )
        authenticator = transaction.authenticator
        others = authenticator.secondary
        if authenticator.fee_payer and pays:
            others += (authenticator.fee_payer,)
        try:
            self._framework("transaction_validation::prologue")(
                transaction.sender,
                transaction.sequence_number,
                authenticator.sender.authentication_key,
                transaction.gas_payer,
                transaction.max_gas_amount * transaction.gas_unit_price if pays else 0,
                transaction.expiration,
                transaction.chain_id,
            )
            for address, signature in others:
                check = self._framework("transaction_validation::check_signer")
                check(address, signature.authentication_key)
        except Abort as abort:
            raise Refusal(*PROLOGUE_STATUSES[abort.code & 0xFFFF]) from None
        except Halt as halt:
            detail = getattr(halt, "detail", "")
            raise InputError(f"the state lacks what every transaction needs: {detail}.") from None

    def create_account(self, address: Address) -> None:
        self._framework("account::create_account_if_does_not_exist")(address)

    def call(self, transaction: Transaction) -> None:
        session = self.session
        target, code = self._loader.load(transaction.function)
        signers = [session.signer(transaction.sender)]
        signers += [session.signer(other) for other, _ in transaction.authenticator.secondary]
        values = target.bind(signers, transaction.arguments, view=False)
        self._check_objects(target, values)
        self._run(transaction.function, code, values)

    def view(
        self, function: TypeTag, arguments: Sequence[bytes]
    ) -> tuple[Sequence[Type], list[bytes]]:
        target, code = self._loader.load(function)
        bound = target.bind((), arguments, view=True)
        self._check_objects(target, bound)
        returned = self._run(function, code, bound)
        kinds = target.signature.returns
        values = [returned] if len(kinds) == 1 else returned or ()
        return kinds, [k.encode(k.check(value)) for k, value in zip(kinds, values, strict=True)]

    def invoke(self, call: Invocation) -> Returned:
        target, code = self._loader.load(call.function)
        run = functools.partial(self._run, call.function, code)
        return invoking.invoke(self.session, target, run, call.arguments)

    def settle(self) -> None:
        self._tracer.settle()

    def fail(self, reason: Halt) -> Outcome:
        try:
            if self._tracer.charges and self.session.metered:
                self._tracer.settle(halted=True)
        except Refusal as earlier:
            reason = earlier
        return failures.outcome(reason, self._tracer.trace, self.program, self.session.release)

    def finish(self) -> dict[Slot, int]:
        try:
            return self.session.finish()
        except SafetyError as error:
            called = self._called
            raise SafetyError(f"at the end of {called.module}::{called.name}: {error}") from None

    def epilogue(self, transaction: Transaction, success: bool, pays: bool) -> None:
        gas = self.session.meter.gas
        used = gas.used
        self._framework("transaction_validation::epilogue")(
            transaction.sender,
            transaction.gas_payer,
            used * transaction.gas_unit_price if pays else 0,
            gas.storage_refund if pays else 0,
        )
        if self.session.release.fee_statement:
            kind: Any = self.program.type(_FEE_STATEMENT)
            execution, io = ceil_div(gas.execution, gas.scale), ceil_div(gas.io, gas.scale)
            statement = kind.pack(used, execution, io, gas.storage_fee, gas.storage_refund)
            self.session.events.append(Event(_FEE_STATEMENT, kind, statement))

    def fund(self, address: Address, amount: int, coin: TypeTag) -> None:
        self.run_system(TypeTag("fund", (coin,), FRAMEWORK, "genesis"), [address, amount], None)

    def run_system(
        self, function: TypeTag, arguments: Sequence[object], signer: Address | None
    ) -> None:
        target = self.program.target(function)
        kinds = target.signature.parameters.values()
        values = [kind.coerce(value) for kind, value in zip(kinds, arguments, strict=True)]
        signers = [self.session.signer(signer)] if signer else []
        code = self._linker.entry(target.function, target.types)
        self._run(function, code, [*target.types, *signers, *values])
