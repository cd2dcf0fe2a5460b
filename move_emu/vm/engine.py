"""What the pipeline in `machine.py` asks of whatever runs Move code."""

from collections.abc import Sequence
from typing import Protocol

from move_emu.move.address import Address
from move_emu.move.errors import Halt
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.invocation import Invocation, Returned
from move_emu.vm.observer import Observer
from move_emu.vm.program import Program
from move_emu.vm.receipt import Outcome, Trace
from move_emu.vm.session import Session
from move_emu.vm.state import Slot
from move_emu.vm.transaction import Transaction


class Imprecise(Exception):
    """An engine's fast way to count gas cannot tell exactly how this run ends."""


class Engine(Protocol):
    """Runs code in its `session`, and raises a `Halt` when the code cannot go on.

    The machine begins each session, prices what was written, and undoes it on failure.
    """

    records_steps: bool
    """Every trace will be asked for its calls, so it is cheaper to keep them as they happen."""

    @property
    def program(self) -> Program: ...

    @property
    def session(self) -> Session: ...

    def begin(self, stepwise: bool, profiled: bool, observers: list[Observer]) -> Trace:
        """A transaction, view or system call starts. The trace fills as it runs.

        It is `stepwise` when it runs again after `Imprecise`. Unless it is `profiled`, nobody will
        ask the trace for its calls. The machine tells the `observers` when it begins and ends, and
        the engine tells them the rest.
        """

    def prologue(self, transaction: Transaction, pays: bool) -> None:
        """Raise `Refusal` to discard it. Nobody `pays` in a simulation with an open sponsor."""

    def create_account(self, address: Address) -> None:
        """For a sender's first transaction, at the sender's cost."""

    def call(self, transaction: Transaction) -> None:
        """Load the payload, check and bind its arguments, and run it."""

    def view(
        self, function: TypeTag, arguments: Sequence[bytes]
    ) -> tuple[Sequence[Type], list[bytes]]:
        """The types of what the function returned, and the values in BCS."""

    def invoke(self, call: Invocation) -> Returned:
        """Run a function of any visibility, metered, outside a transaction."""

    def settle(self) -> None:
        """Report the gas of the code that has run to the meter. Raise `Refusal` past a limit."""

    def fail(self, reason: Halt) -> Outcome:
        """Settle for what ran before `reason`. Gas may turn out to have run out even earlier.

        The outcome is `SUCCESS` if the transaction outlives its call, as a multisig account's does.
        """

    def finish(self) -> dict[Slot, int]:
        """End the session: update the size of each item written, and return their old sizes."""

    def epilogue(self, transaction: Transaction, success: bool, pays: bool) -> None:
        """Collect the fee for the meter's gas, count the transaction, and emit `FeeStatement`."""

    def fund(self, address: Address, amount: int, coin: TypeTag) -> None:
        """Mint a coin into an account, outside any transaction."""

    def run_system(
        self, function: TypeTag, arguments: Sequence[object], signer: Address | None
    ) -> None:
        """Call a function of any visibility, with arguments as `Type.coerce` takes them."""
