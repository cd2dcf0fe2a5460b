"""The transaction pipeline: prologue, call, charge for the write set, epilogue."""

import contextlib
from collections.abc import Iterator, Sequence

from move_emu.gas.pricing import DepositPricing, PerItemPricing, StorageGas
from move_emu.move import bcs
from move_emu.move.address import ZERO, Address
from move_emu.move.errors import Halt, InputError, Refusal
from move_emu.move.tags import TypeTag
from move_emu.vm import admission, outcomes, writeset
from move_emu.vm.engine import Engine
from move_emu.vm.events import Event
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import SUCCESS, Outcome, Receipt, Trace, ViewResult
from move_emu.vm.state import Slot
from move_emu.vm.timed_features import TimedFeature
from move_emu.vm.transaction import Transaction

VIEW_GAS = 2_000_000
"""What a node allows a view function by default."""

STORAGE_GAS = TypeTag("StorageGas", (), FRAMEWORK, "storage_gas")
ACCOUNT = TypeTag("Account", (), FRAMEWORK, "account")
_CLOCK = TypeTag("CurrentTimeMicroseconds", (), FRAMEWORK, "timestamp")
CLOCK = StateKey("resource", FRAMEWORK, _CLOCK)
_CHAIN_ID = TypeTag("ChainId", (), FRAMEWORK, "chain_id")
_SIGNED_SIZE = TimedFeature.USE_FULL_TRANSACTION_SIZE_FOR_GAS_CHECK

Effects = tuple[dict[Slot, int], writeset.Bill, list[Event]]
"""The old size of each item written, what each was charged, and the events."""


class Machine:
    """Runs transactions and views on one state, with one engine."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.program = engine.program
        self.session = session = engine.session
        self.state, self.meter, self.rules = session.state, session.meter, session.rules
        self._check_gas = admission.gas_checker(self.meter.schedule)
        self._required: dict[str, Slot] = {}
        self._storage_gas = b""
        if self.rules.deposits:
            session.pricing = DepositPricing(self.meter.schedule)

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

    def sequence_number(self, address: Address) -> int:
        account = self.resource_slot(address, ACCOUNT).encode()
        if account is None:
            return 0
        reader = bcs.Reader(account)
        reader.blob()  # The authentication key.
        return reader.integer(8)

    @property
    def chain_id(self) -> int:
        return int.from_bytes(self.required(_CHAIN_ID).encode() or b"", "little")

    @property
    def time(self) -> int:
        return int.from_bytes(self.required(_CLOCK).encode() or b"", "little")

    @time.setter
    def time(self, microseconds: int) -> None:
        slot = self.required(_CLOCK)
        assert slot.type
        encoded = bcs.u64(microseconds)
        self.state.assign(slot, "value", slot.type.decode(encoded))
        self.state.assign(slot, "encoded", encoded)
        self.state.commit()

    def _begin(self, max_gas: int) -> Trace:
        if not self.rules.deposits:
            stored = self.required(STORAGE_GAS).encode()
            if stored and stored != self._storage_gas:
                self._storage_gas, reader = stored, bcs.Reader(stored)
                prices = StorageGas(*(reader.integer(8) for _ in StorageGas._fields))
                self.session.pricing = PerItemPricing(self.meter.schedule, prices)
        self.meter.begin(max_gas)
        return self.engine.begin()

    def execute(
        self, transaction: Transaction, version: int, commit: bool, writes: bool, index: int = 1
    ) -> Receipt:
        """Run a transaction whose signatures, where it has any, are taken as valid."""
        state, meter, time = self.state, self.meter, self.time
        start, keep = len(state.journal), False
        trace = self._begin(transaction.max_gas_amount)
        self.session.index = index
        try:
            outcome, (changes, bill, events) = self._execute(transaction, time, start, commit)
            described = writeset.describe(changes, bill) if writes else None
            keep = commit and outcome.status != "Discarded"
        finally:
            if not keep:
                state.undo(start)
            state.commit()
        results = outcome, meter.gas, self.program, trace
        return Receipt(*results, transaction, time, version, events, described)

    def _execute(
        self, transaction: Transaction, time: int, start: int, commit: bool
    ) -> tuple[Outcome, Effects]:
        signed = self.rules.signed_size and _SIGNED_SIZE in self.session.timed_features
        size = transaction.signed_size if signed else transaction.size
        new_account = (
            self.rules.lazy_accounts
            and not transaction.sequence_number
            and transaction.nonce is None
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
                transaction, self._charge(transaction, size, time), True, pays
            )
        except Halt as halt:
            outcome = self.engine.fail(halt)
        self.state.undo(start)
        self.meter.gas.storage_refund = 0
        if self.rules.legacy_statuses and outcome.code == "TYPE_RESOLUTION_FAILURE":
            return self._discard(Refusal(outcome.code, outcome.detail))
        effects = self._keep_account(transaction, size, time) if new_account else ({}, {}, [])
        return outcome, self._pay(transaction, effects, False, pays)

    def _discard(self, refusal: Refusal) -> tuple[Outcome, Effects]:
        self.meter.begin(0)
        return outcomes.discarded(refusal.status, refusal.detail), ({}, {}, [])

    def _admit(self, transaction: Transaction, size: int, new_account: bool, pays: bool) -> int:
        """Run the prologue, and return the intrinsic gas."""
        authenticator = transaction.authenticator
        others = authenticator.secondary
        if others and len({transaction.sender, *(a for a, _ in others)}) <= len(others):
            raise Refusal("SIGNERS_CONTAIN_DUPLICATES")
        if authenticator.fee_payer and not self.rules.lazy_accounts:
            raise Refusal("FEATURE_UNDER_GATING", "this network has no sponsored transactions")
        account_fee = self.session.pricing.new_account_fee() if new_account else 0
        intrinsic = self._check_gas(transaction, size, account_fee)
        self.session.begin(metered=False)
        self.session.identify(transaction, "prologue")
        self.engine.prologue(transaction, pays)
        return intrinsic

    def _call(self, transaction: Transaction, intrinsic: int, new_account: bool) -> None:
        session, sender = self.session, transaction.sender
        session.begin(metered=True)
        session.identify(transaction)
        self.meter.charge_intrinsic(intrinsic)
        if new_account:
            self.engine.create_account(sender)
        self.engine.call(transaction)
        self.engine.settle()

    def _charge(self, transaction: Transaction, size: int, time: int) -> Effects:
        session = self.session
        changes = self.engine.finish()
        bill = writeset.price(session, changes, time)
        refund = writeset.charge(session, changes, bill, size, transaction.gas_unit_price)
        self.meter.gas.storage_refund = refund
        return changes, bill, session.events.copy()

    def _keep_account(self, transaction: Transaction, size: int, time: int) -> Effects:
        """A first transaction that fails still creates its account, with what gas it has left."""
        session = self.session
        session.begin(metered=True)
        session.identify(transaction, "abort")
        self.engine.create_account(transaction.sender)
        changes = self.engine.finish()
        bill = writeset.price(session, changes, time)
        with contextlib.suppress(Refusal):
            self.engine.settle()
            writeset.charge(session, changes, bill, size, transaction.gas_unit_price)
        return changes, bill, []

    def _pay(
        self, transaction: Transaction, effects: Effects, success: bool, pays: bool
    ) -> Effects:
        """Run the epilogue, and add what it writes and emits."""
        changes, bill, events = effects
        self.session.begin(metered=False)
        self.session.identify(transaction, "epilogue")
        self.engine.epilogue(transaction, success, pays)
        return self.engine.finish() | changes, bill, events + self.session.events

    def view(self, function: TypeTag, arguments: Sequence[bytes], max_gas: int) -> ViewResult:
        """Run a view function. Whatever it changes is undone."""
        start = len(self.state.journal)
        trace = self._begin(max_gas)
        self.session.begin(metered=True)
        self.session.identify(None)
        result = ViewResult(SUCCESS, self.meter.gas, self.program, trace, function)
        try:
            returned = self.engine.view(function, arguments)
            self.engine.settle()
            result.types, result.encoded = returned
        except Halt as halt:
            result.outcome = self.engine.fail(halt)
        finally:
            self.state.undo(start)
        return result

    def fund(self, address: Address, amount: int, coin: TypeTag) -> None:
        with self.for_free("funding the account"):
            self.engine.fund(address, amount, coin)

    def run_system(
        self, function: TypeTag, arguments: Sequence[object], signer: Address | None = None
    ) -> None:
        """Call any function, as genesis does."""
        with self.for_free(f"{function.module}::{function.name}"):
            self.engine.run_system(function, arguments, signer)

    @contextlib.contextmanager
    def for_free(self, action: str) -> Iterator[None]:
        """A session outside any transaction. New items still get their deposits."""
        state, session = self.state, self.session
        start = len(state.journal)
        self._begin(VIEW_GAS)
        session.begin(metered=False)
        try:
            yield
            resized = {slot: old for slot, old in self.engine.finish().items() if old != slot.size}
            writeset.price(session, resized, self.time)
        except BaseException as error:
            state.undo(start)
            if isinstance(error, Halt):
                raise InputError(f"{action} failed: {self.engine.fail(error)}") from None
            raise
        state.commit()
