"""The transaction pipeline: prologue, call, charge for the write set, epilogue."""

import contextlib
from collections.abc import Callable, Sequence
from typing import Any

from move_emu.engines.ports import outcomes
from move_emu.engines.ports.charges import Tariff
from move_emu.engines.ports.linker import Linker
from move_emu.engines.ports.loader import Loader
from move_emu.gas.meter import Meter
from move_emu.gas.pricing import DepositPricing, PerItemPricing, StorageGas
from move_emu.move.address import ZERO, Address
from move_emu.move.errors import Abort, Halt, InputError, Refusal, SafetyError
from move_emu.move.structs import StructType
from move_emu.move.tags import TypeTag
from move_emu.vm import admission, writeset
from move_emu.vm.events import Event
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK, Program
from move_emu.vm.receipt import SUCCESS, Outcome, Receipt, ViewResult
from move_emu.vm.rules import Rules
from move_emu.vm.session import Session
from move_emu.vm.state import Slot, State
from move_emu.vm.transaction import Transaction

VIEW_GAS = 2_000_000
"""What a node allows a view function by default."""

STORAGE_GAS = TypeTag("StorageGas", (), FRAMEWORK, "storage_gas")
ACCOUNT = TypeTag("Account", (), FRAMEWORK, "account")
_CLOCK = TypeTag("CurrentTimeMicroseconds", (), FRAMEWORK, "timestamp")
CLOCK = StateKey("resource", FRAMEWORK, _CLOCK)
_FEE_STATEMENT = TypeTag("FeeStatement", (), FRAMEWORK, "transaction_fee")

Effects = tuple[dict[Slot, int], writeset.Bill, list[Event]]
"""The old size of each item written, what each was charged, and the events."""


class Machine:
    """Runs transactions and views on one state. The framework supplies prologue and epilogue."""

    def __init__(self, state: State, program: Program, tariff: Tariff, rules: Rules) -> None:
        self.state = state
        self.program = program
        self.rules = rules
        self.tariff = tariff
        self.meter = Meter(tariff)
        self.session = Session(state, self.meter)
        self.linker = Linker(program, self.session, rules)
        self.loader = Loader(self.linker)
        self._check_gas = admission.gas_checker(tariff.schedule)
        self._system: dict[str, Callable[..., Any]] = {}
        self._required: dict[str, Slot] = {}
        self._storage_gas: object = None
        if rules.deposits:
            self.session.pricing = DepositPricing(tariff.schedule)

    def resource_slot(self, address: Address, tag: TypeTag) -> Slot:
        """The slot of a resource, with its value decoded."""
        kind = self.program.type(tag)
        slot = self.state.resource(address, tag, self.program.group(kind))
        self.session.open(slot, kind)
        return slot

    def required(self, tag: TypeTag) -> Slot:
        """The slot of one of the framework's own resources."""
        slot = self._required.get(tag.name)
        if slot is None or slot.type is None or slot.value is None:
            slot = self._required[tag.name] = self.resource_slot(FRAMEWORK, tag)
            if slot.value is None:
                raise InputError(f"the state has no {tag}, which this network needs.")
        return slot

    @property
    def time(self) -> int:
        time: int = self.required(_CLOCK).value.microseconds
        return time

    @time.setter
    def time(self, microseconds: int) -> None:
        slot = self.required(_CLOCK)
        self.state.assign(slot, "value", slot.value.move_type.pack(microseconds))
        self.state.commit()

    def _reprice(self) -> None:
        if not self.rules.deposits:
            prices = self.required(STORAGE_GAS).value
            if prices is not self._storage_gas:
                self._storage_gas = prices
                fields = StorageGas(*(getattr(prices, name) for name in StorageGas._fields))
                self.session.pricing = PerItemPricing(self.tariff.schedule, fields)

    def _framework(self, path: str) -> Callable[..., Any]:
        if path not in self._system:
            module, name = path.split("::")
            function = self.program.published(("framework", module)).functions[name]
            self._system[path] = self.linker.entry(function)
        return self._system[path]

    def _run(self, code: Callable[..., Any], values: Sequence[Any]) -> Any:
        try:
            result = code(*values)
        except RecursionError:
            raise Refusal("CALL_STACK_OVERFLOW") from None
        except Exception as error:
            if reason := outcomes.from_python(error, self.program, self.meter.charges):
                raise reason from error
            raise
        if self.session.halted:
            raise SafetyError("in Move an abort cannot be caught, but Python code caught one.")
        return result

    def _finish(self, function: TypeTag) -> dict[Slot, int]:
        try:
            return self.session.finish()
        except SafetyError as error:
            raise SafetyError(
                f"at the end of {function.module}::{function.name}: {error}"
            ) from None

    def _settle_halt(self, reason: Halt) -> Halt:
        """Charge for what ran before `reason`. Gas may turn out to have run out even earlier."""
        try:
            if self.meter.charges and self.session.metered:
                self.meter.settle(halted=True)
        except Refusal as earlier:
            return earlier
        return reason

    def _outcome(self, reason: Halt) -> Outcome:
        return outcomes.failed(
            reason, self.meter.traces, self.program, self.tariff.table, self.rules
        )

    def execute(
        self, transaction: Transaction, version: int, commit: bool, writes: bool
    ) -> Receipt:
        """Run a transaction whose signatures, where it has any, are taken as valid."""
        state, meter, time = self.state, self.meter, self.time
        start, keep = len(state.journal), False
        self._reprice()
        meter.begin(transaction.max_gas_amount)
        try:
            outcome, (changes, bill, events) = self._execute(transaction, time, start, commit)
            described = writeset.describe(changes, bill) if writes else None
            keep = commit and outcome.status != "Discarded"
        finally:
            if not keep:
                state.undo(start)
            state.commit()
        results = outcome, meter.gas, self.program, meter.traces, self.tariff.table
        return Receipt(*results, transaction, time, version, events, described)

    def _execute(
        self, transaction: Transaction, time: int, start: int, commit: bool
    ) -> tuple[Outcome, Effects]:
        size = transaction.size
        new_account = (
            self.rules.lazy_accounts
            and not transaction.sequence_number
            and self.resource_slot(transaction.sender, ACCOUNT).value is None
        )
        # A simulation may leave the sponsor open, and then nobody pays.
        pays = commit or transaction.gas_payer != ZERO
        try:
            intrinsic = self._admit(transaction, size, new_account, pays)
        except Refusal as refusal:
            return self._discard(refusal)
        try:
            self._call(transaction, intrinsic, new_account)
            return SUCCESS, self._pay(
                transaction, self._charge(transaction, size, time), time, pays
            )
        except Halt as halt:
            reason = self._settle_halt(halt)
        self.state.undo(start)
        self.meter.gas.storage_refund = 0
        if (
            self.rules.legacy_statuses
            and isinstance(reason, Refusal)
            and reason.status == "TYPE_RESOLUTION_FAILURE"
        ):
            return self._discard(reason)
        outcome = self._outcome(reason)
        effects = self._keep_account(transaction, size, time) if new_account else ({}, {}, [])
        return outcome, self._pay(transaction, effects, time, pays)

    def _discard(self, refusal: Refusal) -> tuple[Outcome, Effects]:
        self.meter.begin(0)
        return outcomes.discarded(refusal.status, refusal.detail), ({}, {}, [])

    def _admit(self, transaction: Transaction, size: int, new_account: bool, pays: bool) -> int:
        """Run the prologue, and return the intrinsic gas."""
        authenticator = transaction.authenticator
        others = authenticator.secondary
        if others and len({transaction.sender, *(a for a, _ in others)}) <= len(others):
            raise Refusal("SIGNERS_CONTAIN_DUPLICATES")
        if authenticator.fee_payer:
            if not self.rules.lazy_accounts:
                raise Refusal("FEATURE_UNDER_GATING", "this network has no sponsored transactions")
            others += (authenticator.fee_payer,) if pays else ()
        account_fee = self.session.pricing.new_account_fee() if new_account else 0
        intrinsic = self._check_gas(transaction, size, account_fee)
        self.session.begin(metered=False)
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
            raise Refusal(*admission.PROLOGUE_STATUSES[abort.code & 0xFFFF]) from None
        except Halt as halt:
            detail = getattr(halt, "detail", "")
            raise InputError(f"the state lacks what every transaction needs: {detail}.") from None
        return intrinsic

    def _call(self, transaction: Transaction, intrinsic: int, new_account: bool) -> None:
        session, sender = self.session, transaction.sender
        session.begin(metered=True)
        session.identify(sender, transaction.sequence_number)
        self.meter.charge_intrinsic(intrinsic)
        if new_account:
            self._framework("account::create_account_if_does_not_exist")(sender)
        signature, code = self.loader.load(transaction.function)
        signers = [session.signer(sender)]
        signers += [session.signer(other) for other, _ in transaction.authenticator.secondary]
        self._run(code, signature.bind(signers, transaction.arguments, view=False))
        self.meter.settle()

    def _charge(self, transaction: Transaction, size: int, time: int) -> Effects:
        session = self.session
        changes = self._finish(transaction.function)
        bill = writeset.price(session, changes, time)
        refund = writeset.charge(session, changes, bill, size, transaction.gas_unit_price)
        self.meter.gas.storage_refund = refund
        return changes, bill, session.events.copy()

    def _keep_account(self, transaction: Transaction, size: int, time: int) -> Effects:
        """A first transaction that fails still creates its account, with what gas it has left."""
        session = self.session
        session.begin(metered=True)
        self._framework("account::create_account_if_does_not_exist")(transaction.sender)
        changes = session.finish()
        bill = writeset.price(session, changes, time)
        with contextlib.suppress(Refusal):
            self.meter.settle()
            writeset.charge(session, changes, bill, size, transaction.gas_unit_price)
        return changes, bill, []

    def _pay(self, transaction: Transaction, effects: Effects, time: int, pays: bool) -> Effects:
        """Run the epilogue, and add what it writes and emits."""
        session, gas = self.session, self.meter.gas
        changes, bill, events = effects
        used = gas.used
        session.begin(metered=False)
        self._framework("transaction_validation::epilogue")(
            transaction.sender,
            transaction.gas_payer,
            used * transaction.gas_unit_price if pays else 0,
            gas.storage_refund if pays else 0,
        )
        changes = session.finish() | changes
        if self.rules.fee_statement:
            kind = self.program.type(_FEE_STATEMENT)
            assert isinstance(kind, StructType)
            execution, io = -(-gas.execution // gas.scale), -(-gas.io // gas.scale)
            statement = kind.pack(used, execution, io, gas.storage_fee, gas.storage_refund)
            events.append(Event(_FEE_STATEMENT, kind, statement))
        return changes, bill, events

    def view(self, function: TypeTag, arguments: Sequence[bytes], max_gas: int) -> ViewResult:
        """Run a view function. Whatever it changes is undone."""
        state, meter = self.state, self.meter
        start = len(state.journal)
        self._reprice()
        meter.begin(max_gas)
        self.session.begin(metered=True)
        result = ViewResult(
            SUCCESS, meter.gas, self.program, meter.traces, self.tariff.table, function
        )
        try:
            signature, code = self.loader.load(function)
            returned = self._run(code, signature.bind((), arguments, view=True))
            kinds = signature.returns
            values = [returned] if len(kinds) == 1 else returned or ()
            encoded = [k.encode(k.check(value)) for k, value in zip(kinds, values, strict=True)]
            meter.settle()
            result.types, result.encoded = kinds, encoded
        except Halt as halt:
            result.outcome = self._outcome(self._settle_halt(halt))
        finally:
            state.undo(start)
        return result

    def run_system(
        self, function: TypeTag, values: Sequence[Any], signer: Address | None = None
    ) -> Any:
        """Call any function for free, as genesis does. New items still get their deposits."""
        state, session = self.state, self.session
        start = len(state.journal)
        self._reprice()
        self.meter.begin(VIEW_GAS)
        session.begin(metered=False)
        try:
            signature = self.loader.signature(function)
            values = [*signature.types, *([session.signer(signer)] if signer else []), *values]
            result = self._run(self.linker.entry(signature.function, signature.types), values)
            resized = {
                slot: old for slot, old in self._finish(function).items() if old != slot.size
            }
            writeset.price(session, resized, self.time)
        except BaseException as error:
            state.undo(start)
            if isinstance(error, Halt):
                reason = self._outcome(error)
                raise InputError(f"{function.module}::{function.name} failed: {reason}") from None
            raise
        state.commit()
        return result
