"""What a node does with transactions: it checks, queues, commits and simulates them."""

import itertools
import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

from move_emu.chain import DEFAULT_MAX_GAS, Chain, Snapshot, genesis
from move_emu.chain.accounts import Account
from move_emu.chain.blocks import set_height
from move_emu.display.reports import Caveats
from move_emu.display.tracing import Tracing
from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.server import errors, explaining
from move_emu.server.ledger import Ledger
from move_emu.server.mempool import Mempool
from move_emu.vm.machine import CLOCK
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import Receipt
from move_emu.vm.session_ids import NO_BLOCK
from move_emu.vm.transaction import Transaction

if TYPE_CHECKING:
    from move_emu.scenario import Run, Scenario

Clock = Literal["wall", "manual"]

_PRICE_BUCKETS = (150, 300, 500, 1000, 3000, 5000, 10_000, 100_000, 1_000_000)
"""A mempool ranks transactions by these, so an idle node prioritizes with the next one up."""
_BALANCE = TypeTag("balance", (genesis.APT,), FRAMEWORK, "coin")
_TAP = "tap"
_TAP_REFILL = 10**16


class _Saved(NamedTuple):
    snapshot: Snapshot
    waiting: list[Transaction]
    lead: int


class Node:
    """A chain with a history and a mempool. From here on, change the chain only through it."""

    def __init__(self, chain: Chain, clock: Clock = "wall") -> None:
        self.chain = chain
        self.clock = clock
        self.ledger = Ledger(chain)
        self.mempool = Mempool()
        self.snapshots: dict[int, _Saved] = {}
        self._serials = itertools.count(1)
        self._caveats = Caveats()
        self.tracing: Tracing | None = None
        """How the log shows each transaction's trace, if it does."""
        self._lead = 0
        """The microseconds by which the chain was moved ahead of the wall clock."""

    def run_scenario(self, loaded: "Scenario") -> "Run":
        """Its transactions become history, at the chain's own time whatever the clock."""
        from move_emu import scenario

        chain = self.chain
        # While a snapshot lives, the journal shows what was changed between transactions.
        watching = [chain.snapshot()]

        def execute(transaction: Transaction, commit: bool) -> Receipt:
            if any(getattr(target, "key", None) != CLOCK for _, target, _ in chain.state.journal):
                self.ledger.catch_up()
            watching.clear()
            receipt = chain.execute(transaction, commit=commit)
            if commit and not receipt.discarded:
                self.ledger.append(receipt)
            watching.append(chain.snapshot())
            return receipt

        run = scenario.run(loaded, chain, execute=execute, keep_steps=False)
        watching.clear()
        self.ledger.catch_up()
        return run

    # Time.

    def tick(self) -> None:
        """Bring the chain up to the clock. Its time never goes backward."""
        if self.clock == "wall":
            self.chain.time = max(self.chain.time, time.time_ns() // 1000 + self._lead)
        for transaction in self.mempool.expire(self.chain.time // 10**6):
            explaining.refusal("dropped", transaction, "it expired while it waited for its turn.")

    def set_time(self, microseconds: int) -> None:
        """A wall clock runs on from there."""
        now = self.chain.time
        if microseconds < now:
            raise InputError(f"time cannot go back from {now}. Revert to a snapshot.")
        if microseconds >> 63:
            raise InputError("the time must be below 2^63 microseconds.")
        self.chain.time = microseconds
        self._lead += microseconds - now
        self.tick()

    # Blocks.

    def make_blocks(self, make: Callable[[], None]) -> None:
        """`make` moves the chain on by blocks or epochs. A wall clock runs on from there."""
        chain, before, now = self.chain, self.chain.snapshot(), self.chain.time
        try:
            if not chain.block_height:  # Move takes up the count that clients have seen.
                set_height(chain.state, self.ledger.version)
            make()
        except BaseException:
            chain.revert(before)
            raise
        self._lead += chain.time - now
        self.ledger.catch_up()
        self.tick()

    def _commit(self, transaction: Transaction) -> Receipt:
        """In a block of its own, which Move sees too once a user has made one."""
        chain = self.chain
        if not chain.state.scene.has_blocks:
            return chain.execute(transaction)
        before, receipt = chain.snapshot(), None
        try:
            set_height(chain.state, chain.block_height + 1)
            receipt = chain.execute(transaction)
            return receipt
        finally:
            if not receipt or receipt.discarded:
                chain.revert(before)

    # Transactions.

    def submit(self, transaction: Transaction) -> None:
        """Commit it, or hold it until its turn. Raises `ApiError` if a node would reject it.

        A chain that runs bytecode takes on trust the signatures that cannot be verified here.
        """
        if not transaction.is_signed(trusting=self.chain.program.is_compiled):
            explaining.refusal("rejected", transaction, "a signature is missing or wrong.")
            raise errors.rejected("INVALID_SIGNATURE")
        receipt = self._commit(transaction)
        if receipt.outcome.code == "SEQUENCE_NUMBER_TOO_NEW":
            self.mempool.add(transaction)
        elif self._record(receipt, "rejected"):
            self._release(transaction)
        else:
            raise errors.rejected(receipt.outcome.vm_status)
        explaining.unverified(transaction)

    def _record(self, receipt: Receipt, if_discarded: str) -> bool:
        if not receipt.discarded:
            self.ledger.append(receipt)
        verb = if_discarded if receipt.discarded else "committed"
        explaining.result(self.chain, verb, receipt, self._caveats, self.tracing)
        return not receipt.discarded

    def _release(self, committed: Transaction) -> None:
        """Run the transactions that were waiting for this one. None waits for an orderless one."""
        if committed.nonce is not None:
            return
        for number in itertools.count(committed.sequence_number + 1):
            if not (transaction := self.mempool.take(committed.sender, number)):
                return
            try:
                if not self._record(self._commit(transaction), "dropped"):
                    return
            except (InputError, errors.ApiError) as error:
                explaining.refusal("dropped", transaction, error)
                return

    def gas_prices(self) -> tuple[int, int]:
        """The usual price and the prioritized one."""
        least = self.chain.schedule["txn.min_price_per_gas_unit"]
        return least, next((bucket for bucket in _PRICE_BUCKETS if bucket > least), least)

    def affordable_gas(self, transaction: Transaction) -> int:
        """The maximum that its sender can cover. As on a node, a sponsor's funds do not count."""
        schedule, price = self.chain.schedule, transaction.gas_unit_price
        most = schedule["txn.maximum_number_of_gas_units"]
        least = schedule["txn.min_transaction_gas_units"] // schedule["txn.gas_unit_scaling_factor"]
        balance = errors.checked(self.chain.execute_view(_BALANCE, [transaction.sender])).value
        gas: int = min(max(balance // (price or 1), least), most)
        if gas < most and transaction.gas_payer != transaction.sender:
            explaining.sponsored_estimate(transaction, balance, gas)
        return gas

    def simulate(self, transaction: Transaction) -> Receipt:
        """As on a node, it is in no block, and has the version of the state that it ran on."""
        receipt = self.chain.execute(transaction, commit=False, index=NO_BLOCK)
        receipt.version = self.ledger.version
        explaining.result(self.chain, "simulated", receipt, self._caveats, self.tracing)
        return receipt

    def fund(self, address: Address, octas: int) -> Transaction:
        """Commit a transfer from the faucet's account, which is minted whatever it lacks."""
        chain, tap = self.chain, Account.named(_TAP)
        price = self.gas_prices()[0]
        gas = min(DEFAULT_MAX_GAS, chain.schedule["txn.maximum_number_of_gas_units"])
        if chain.balance(tap) <= octas + gas * price:
            chain.fund(tap, octas + _TAP_REFILL)
            self.ledger.catch_up()
        transfer = chain.transaction(
            tap, "0x1::aptos_account::transfer", address, octas, max_gas=gas, gas_price=price
        )
        transaction = tap.sign(transfer)
        self.submit(transaction)
        receipt = self.ledger.by_hash.get(transaction.hash())
        if isinstance(receipt, Receipt) and not receipt.success:
            raise InputError(f"the faucet cannot fund {address}: {receipt.outcome}")
        return transaction

    # Snapshots.

    def snapshot(self) -> int:
        serial = next(self._serials)
        self.snapshots[serial] = _Saved(self.chain.snapshot(), list(self.mempool), self._lead)
        return serial

    def revert(self, serial: int) -> None:
        """The snapshot can be used again. Those taken after it are gone."""
        snapshot, waiting, self._lead = self.snapshots[serial]
        self.chain.revert(snapshot)
        self.snapshots = {kept: saved for kept, saved in self.snapshots.items() if kept <= serial}
        self.mempool = Mempool(waiting)
        self.ledger.catch_up()
        self.tick()
