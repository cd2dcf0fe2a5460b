"""The transaction pipeline: prologue, call, charge for the write set, epilogue."""

import contextlib
from collections.abc import Iterator, Sequence

from move_emu.gas.pricing import ABSENT, DepositPricing, PerItemPricing, StorageGas
from move_emu.move import bcs
from move_emu.move.address import ZERO, Address
from move_emu.move.errors import Halt, InputError, Refusal
from move_emu.move.tags import TypeTag
from move_emu.vm import admission, outcomes, writeset
from move_emu.vm.engine import Engine, Imprecise
from move_emu.vm.events import Event
from move_emu.vm.invocation import CallReceipt, Invocation, Returned
from move_emu.vm.keys import StateKey
from move_emu.vm.observer import Observer
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import SUCCESS, Outcome, Receipt, Trace, ViewResult
from move_emu.vm.release import Release
from move_emu.vm.session import Emitted
from move_emu.vm.state import Slot
from move_emu.vm.transaction import Transaction

VIEW_GAS = 2_000_000
"""What a node allows a view function by default."""

STORAGE_GAS = TypeTag("StorageGas", (), FRAMEWORK, "storage_gas")
ACCOUNT = TypeTag("Account", (), FRAMEWORK, "account")
_ACCOUNT_NAME = str(ACCOUNT)
_APPROVED = TypeTag("ApprovedExecutionHashes", (), FRAMEWORK, "aptos_governance")
_CLOCK = TypeTag("CurrentTimeMicroseconds", (), FRAMEWORK, "timestamp")
CLOCK = StateKey("resource", FRAMEWORK, _CLOCK)
_CHAIN_ID = TypeTag("ChainId", (), FRAMEWORK, "chain_id")
_EXCESS_MULTIPLIER = "txn.high_limit_txn_excess_price_multiplier"

Effects = tuple[dict[Slot, int], writeset.Bill, list[Event]]
"""The old size of each item written, what each was charged, and the events."""


@contextlib.contextmanager
def _exactly() -> Iterator[None]:
    """Only code that runs for free can still be `Imprecise`, as it is not counted stepwise."""
    try:
        yield
    except Imprecise:
        raise InputError(
            "code that runs for free, as a prologue does, went past a transaction's limits."
        ) from None


class Machine:
    """Runs transactions and views on one state, with one engine."""

    def __init__(self, engine: Engine) -> None:
        self.engine = engine
        self.program = engine.program
        self.session = session = engine.session
        self.state, self.meter = session.state, session.meter
        self._check_gas = admission.gas_checker(self.meter.schedule)
        self.any_size = False
        """Admit a transaction over the limit of size, as for a package that needs several."""
        self.observers: list[Observer] = []
        """They watch each transaction, view and direct call."""
        self.traces_failures = False
        """Run a transaction that fails again, if it would otherwise keep too little to trace."""
        self._required: dict[str, Slot] = {}
        self._storage_gas = b""
        if session.baseline.deposits:
            session.pricing = DepositPricing(self.meter.schedule)

    @property
    def release(self) -> Release:
        return self.session.current_release()

    def resource_slot(self, address: Address, tag: TypeTag) -> Slot:
        return self.state.resource(address, tag, self.program.group(self.program.type(tag)))

    def _account(self, address: Address) -> Slot:
        slot = self.state.slots.get((address, _ACCOUNT_NAME))
        return slot or self.state.resource(address, ACCOUNT, None)

    def required(self, tag: TypeTag) -> Slot:
        """The slot of one of the framework's own resources."""
        slot = self._required.get(tag.name)
        if slot is None or slot.value is None:
            slot = self._required[tag.name] = self.state.resource(FRAMEWORK, tag, None)
            if slot.value is None:
                raise InputError(f"the state has no {tag}, which this network needs.")
        return slot

    def sequence_number(self, address: Address) -> int:
        account = self._account(address).encode()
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
        encoded = bcs.u64(microseconds)
        if not slot.type:  # Code may open it before this is undone.
            self.state.assign(slot, "type", None)
        self.state.assign(slot, "value", slot.type.decode(encoded) if slot.type else encoded)
        self.state.assign(slot, "encoded", encoded)
        self.state.commit()

    def _begin(
        self,
        max_gas: int,
        stepwise: bool,
        profiled: bool,
        is_unit_test: bool = False,
        is_watched: bool = True,
    ) -> Trace:
        self.session.is_unit_test = is_unit_test
        self.session.read_release()
        if not self.session.release.deposits:
            stored = self.required(STORAGE_GAS).encode()
            if stored and stored != self._storage_gas:
                self._storage_gas, reader = stored, bcs.Reader(stored)
                prices = StorageGas(*(reader.integer(8) for _ in StorageGas._fields))
                each_access = self.release.charges_each_table_access
                self.session.pricing = PerItemPricing(self.meter.schedule, prices, each_access)
        self.meter.begin(max_gas)
        if is_unit_test:
            self.meter.lift_limits()
        observers = self.observers if is_watched else []
        for observer in observers:
            observer.began(self.program)
        return self.engine.begin(stepwise, profiled, observers)

    def _end(self) -> None:
        for observer in self.observers:
            observer.ended()

    def execute(
        self, transaction: Transaction, version: int, commit: bool, writes: bool, index: int = 1
    ) -> Receipt:
        """Run a transaction whose signatures, where it has any, are taken as valid."""
        try:
            return self._attempt(transaction, version, commit, writes, index, False)
        except Imprecise:
            writes |= self.traces_failures
        with _exactly():
            return self._attempt(transaction, version, commit, writes, index, True)

    def _attempt(
        self,
        transaction: Transaction,
        version: int,
        commit: bool,
        writes: bool,
        index: int,
        stepwise: bool,
    ) -> Receipt:
        state, meter, time = self.state, self.meter, self.time
        start, keep = len(state.journal), False
        trace = self._begin(transaction.max_gas_amount, stepwise, writes)
        self.session.index, self.session.simulated = index, not commit
        try:
            try:
                outcome, (changes, bill, events) = self._execute(transaction, time, commit)
            except Refusal as refusal:
                meter.begin(0)
                outcome = outcomes.discarded(refusal.status, refusal.detail)
                changes, bill, events = {}, {}, []
            described = writeset.describe(changes, bill) if writes else None
            has_failed = outcome is not SUCCESS or trace.inner_failure
            is_redone = has_failed and self.traces_failures and not writes and trace.frames()
            keep = commit and outcome.status != "Discarded" and not is_redone
        finally:
            if not keep:
                state.undo(start)
            state.commit()
        if is_redone:
            return self._attempt(transaction, version, commit, True, index, stepwise)
        self._end()
        results = outcome, meter.gas, self.program, trace
        return Receipt(*results, transaction, time, version, events, described)

    def _execute(
        self, transaction: Transaction, time: int, commit: bool
    ) -> tuple[Outcome, Effects]:
        """Raises `Refusal` to discard the transaction."""
        session, engine = self.session, self.engine
        signed = session.release.charges_signatures
        size = transaction.signed_size if signed else transaction.size
        new_account = (
            session.release.lazy_accounts
            and not transaction.sequence_number
            and transaction.nonce is None
            and self._account(transaction.sender).value is None
        )
        # A simulation may leave the sponsor open, and then nobody pays.
        pays = commit or transaction.gas_payer != ZERO
        intrinsic = self._admit(transaction, size, new_account, pays)
        # What the prologue wrote, such as a nonce, is kept whatever happens next. So are the
        # events of an abstracted account's function.
        early, emitted = engine.finish() if session.written else {}, session.emitted()
        start = len(self.state.journal)
        try:
            self._call(transaction, intrinsic, new_account, emitted)
            effects = self._charge(transaction, early, size, time)
            return SUCCESS, self._pay(transaction, effects, time, True, pays)
        except Halt as halt:
            outcome = engine.fail(halt)
        self.state.undo(start)
        self.meter.gas.storage_refund = 0
        unknown_type = self.release.legacy_statuses and outcome.code == "TYPE_RESOLUTION_FAILURE"
        if unknown_type or outcome.status == "Discarded":
            raise Refusal(str(outcome.code), outcome.detail)
        success, effects = outcome is SUCCESS, (early, {}, emitted.events)
        if new_account and not success:
            effects = self._keep_account(transaction, early, emitted, size, time)
        try:
            return outcome, self._pay(transaction, effects, time, success, pays)
        except Halt:
            raise Refusal(
                "UNEXPECTED_ERROR_FROM_KNOWN_MOVE_FUNCTION", "the epilogue failed"
            ) from None

    def _admit(self, transaction: Transaction, size: int, new_account: bool, pays: bool) -> int:
        """Run the prologue, and return the intrinsic gas."""
        authenticator, script, limits = (
            transaction.authenticator,
            transaction.script,
            transaction.limits,
        )
        others = authenticator.secondary
        if others and len({transaction.sender, *(a for a, _ in others)}) <= len(others):
            raise Refusal("SIGNERS_CONTAIN_DUPLICATES")
        if authenticator.fee_payer and not self.release.lazy_accounts:
            raise Refusal("FEATURE_UNDER_GATING", "this network has no sponsored transactions")
        is_approved = False
        if script:
            approved = self.state.resource(FRAMEWORK, _APPROVED, None)
            self.session.remember(approved)
            is_approved = admission.is_approved(script, approved.encode())
        if is_approved:
            self.meter.allow_governance()
        elif limits:
            multiplier = self.release.price(self.meter.schedule, _EXCESS_MULTIPLIER)
            self.meter.allow_more(limits.execution, limits.io, multiplier)
        account_fee = self.session.pricing.new_account_fee() if new_account else 0
        intrinsic = self._check_gas(transaction, size, account_fee, is_approved, self.any_size)
        self.session.begin(metered=False)
        self.session.identify(transaction, "prologue")
        self.engine.prologue(transaction, pays)
        return intrinsic

    def _call(
        self, transaction: Transaction, intrinsic: int, new_account: bool, emitted: Emitted
    ) -> None:
        session, sender = self.session, transaction.sender
        session.begin(metered=True)
        session.identify(transaction)
        session.inherit(emitted)
        self.meter.charge_intrinsic(intrinsic)
        if new_account:
            self.engine.create_account(sender)
        self.engine.call(transaction)
        self.engine.settle()

    def _charge(
        self, transaction: Transaction, early: dict[Slot, int], size: int, time: int
    ) -> Effects:
        session = self.session
        changes = self.engine.finish() | early
        bill = writeset.price(session, changes, time)
        refund = writeset.charge(session, changes, bill, size, transaction.gas_unit_price)
        self.meter.gas.storage_refund = refund
        return changes, bill, session.events.copy()

    def _keep_account(
        self,
        transaction: Transaction,
        early: dict[Slot, int],
        emitted: Emitted,
        size: int,
        time: int,
    ) -> Effects:
        """A first transaction that fails still creates its account, with what gas it has left."""
        session = self.session
        session.begin(metered=True)
        session.identify(transaction, "abort")
        session.inherit(emitted)
        self.engine.create_account(transaction.sender)
        changes = self.engine.finish() | early
        bill = writeset.price(session, changes, time)
        fee = self.meter.gas.storage_fee
        with contextlib.suppress(Refusal):
            self.engine.settle()
            writeset.charge(session, changes, bill, size, transaction.gas_unit_price)
        # Gas that ran out before the storage fee leaves the account with no deposit.
        return changes, bill if self.meter.gas.storage_fee > fee else {}, emitted.events

    def _pay(
        self, transaction: Transaction, effects: Effects, time: int, success: bool, pays: bool
    ) -> Effects:
        """Run the epilogue, and add what it writes and emits."""
        changes, bill, events = effects
        self.session.begin(metered=False)
        self.session.identify(transaction, "epilogue")
        self.engine.epilogue(transaction, success, pays)
        changes = self.engine.finish() | changes
        if ABSENT in changes.values() and self.release.deposits:
            writeset.settle_uncharged(self.session, changes, bill, time)
        return changes, bill, events + self.session.events

    def view(self, function: TypeTag, arguments: Sequence[bytes], max_gas: int) -> ViewResult:
        """Run a view function. Whatever it changes is undone."""
        with contextlib.suppress(Imprecise):
            return self._view(function, arguments, max_gas, False)
        with _exactly():
            return self._view(function, arguments, max_gas, True)

    def _view(
        self, function: TypeTag, arguments: Sequence[bytes], max_gas: int, stepwise: bool
    ) -> ViewResult:
        start = len(self.state.journal)
        trace = self._begin(max_gas, stepwise, True)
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
        self._end()
        return result

    def invoke(self, call: Invocation, commit: bool = False, writes: bool = True) -> CallReceipt:
        """Run any function, metered, with no prologue or epilogue. A failure changes nothing.

        Without `writes` it is faster, and the receipt has no write set and no profile.
        """
        with contextlib.suppress(Imprecise):
            return self._invoke(call, commit, writes, False)
        with _exactly():
            return self._invoke(call, commit, writes, True)

    def _invoke(self, call: Invocation, commit: bool, writes: bool, stepwise: bool) -> CallReceipt:
        state, session, is_test = self.state, self.session, call.is_unit_test
        start, keep = len(state.journal), False
        # A unit test's storage may be empty, and its code is told of no transaction.
        time, chain_id = (0, 0) if is_test else (self.time, self.chain_id)
        stand_in = call.stand_in(time, chain_id)
        trace = self._begin(call.max_gas, stepwise, writes, is_test)
        session.begin(metered=True)
        session.identify(None if is_test else stand_in)
        session.index, session.simulated = 1, False
        results = SUCCESS, self.meter.gas, self.program, trace
        receipt = CallReceipt(*results, stand_in, time, 0, [], [] if writes else None)
        try:
            receipt.returned = self.engine.invoke(call)
            self.engine.settle()
            if is_test:
                self.meter.lift_balance()
            changes = self.engine.finish()
            bill = writeset.price(session, changes, time)
            refund = writeset.charge(session, changes, bill, 0, call.gas_price)
            self.meter.gas.storage_refund = refund
            receipt._writes = writeset.describe(changes, bill) if writes else None
            receipt.events, keep = session.events.copy(), commit
        except Halt as halt:
            receipt.outcome, receipt.returned = self.engine.fail(halt), Returned()
        finally:
            if not keep:
                state.undo(start)
            state.commit()
        self._end()
        return receipt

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
        self._begin(VIEW_GAS, False, False, is_watched=False)
        session.begin(metered=False)
        try:
            with _exactly():
                yield
            resized = {slot: old for slot, old in self.engine.finish().items() if old != slot.size}
            writeset.price(session, resized, self.time)
        except BaseException as error:
            state.undo(start)
            if isinstance(error, Halt):
                raise InputError(f"{action} failed: {self.engine.fail(error)}") from None
            raise
        state.commit()
