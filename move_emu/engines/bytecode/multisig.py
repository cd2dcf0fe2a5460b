"""A transaction that an owner sends for a multisig account.

The call may fail while the transaction succeeds: the account then records the failure.
"""

from typing import Any

from move_emu.engines.bytecode.binary.module import SCRIPT
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.natives.call import string
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.transaction_validation import Validation, signer
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.vm import payloads, statuses
from move_emu.vm.features import Feature
from move_emu.vm.payloads import Payload
from move_emu.vm.receipt import Outcome
from move_emu.vm.transaction import Transaction


class MultisigCall:
    def __init__(self, runner: Runner, transaction: Transaction, account: Address) -> None:
        self._runner = runner
        self._sender = transaction.sender
        self.account = account
        strict = Feature.ABORT_IF_MULTISIG_PAYLOAD_MISMATCH in runner.session.release
        empty = b"" if strict else b"\0"
        self._given = transaction.payload.for_multisig() if transaction.has_call else empty
        self._approved = b""
        self.is_running = False
        """A failure now is the call's, and not the transaction's."""
        self.failure: list[Any] | None = None

    def prologue(self, validation: Validation) -> None:
        values = signer(self._sender), self.account, bytearray(self._given)
        validation.check("multisig_account::validate_multisig_transaction", *values)

    def payload(self) -> Payload:
        """The call that the owners approved."""
        path = "multisig_account::get_next_transaction_payload"
        self._approved = bytes(self._runner.framework(path, self.account, bytearray(self._given)))
        reader = bcs.Reader(self._approved)
        try:
            payload = payloads.read_multisig_call(reader)
            reader.finish()
        except bcs.BcsError as error:
            detail = f"the multisig account's payload: {error}"
            raise Refusal("FAILED_TO_DESERIALIZE_ARGUMENT", detail) from None
        self.is_running = True
        return payload

    def fail(self, outcome: Outcome, module: ModuleId | None) -> None:
        """Keep an `ExecutionError`, for a failure in `module`."""
        place = ""
        if module:
            place = "Script" if module == SCRIPT else f"{module[0].hex()}::{module[1]}"
        if outcome.status == "MoveAbort":
            kind, code = "MoveAbort", outcome.code
        else:
            kind = "MoveExecutionFailure" if module else "VMError"
            code = statuses.numbers()[outcome.name or ""]
        self.failure = [string(place), string(kind), code]

    def clean_up(self) -> None:
        values: list[Any] = [self._sender, self.account, bytearray(self._approved)]
        values += [self.failure] if self.failure else []
        name = f"{'failed' if self.failure else 'successful'}_transaction_execution_cleanup"
        self._runner.framework(f"multisig_account::{name}", *values)
