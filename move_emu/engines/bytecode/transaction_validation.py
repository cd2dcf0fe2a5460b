"""Runs the framework's prologue and epilogue, choosing among its versions as the VM does."""

from typing import Any, NamedTuple

from move_emu.engines.bytecode.binary.tokens import FRAMEWORK, module_name
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.natives.call import option
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.errors import MoveAbort
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.gas.pricing import ceil_div
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import Fault, InputError, Refusal
from move_emu.vm.admission import PROLOGUE_STATUSES
from move_emu.vm.features import Feature
from move_emu.vm.machine import ACCOUNT
from move_emu.vm.signatures import Signature
from move_emu.vm.transaction import Transaction

UNEXPECTED = "UNEXPECTED_ERROR_FROM_KNOWN_MOVE_FUNCTION"
_MODULE = "transaction_validation"
_CANNOT_PAY = 0x2_0000 + 1005
_LIMIT_STATUSES = {
    1: "STAKE_POOL_NOT_FOUND",
    2: "NOT_STAKE_POOL_OWNER",
    3: "NOT_DELEGATED_VOTER",
    4: "DELEGATION_POOL_NOT_FOUND",
    5: "INSUFFICIENT_STAKE",
    7: "INVALID_HIGH_TXN_LIMITS_MULTIPLIER",
    8: "MULTIPLIER_NOT_AVAILABLE",
}
"""By the reason in an abort of `transaction_limits`."""


def signer(address: Address) -> list[Any]:
    return [0, address]


class _Style(NamedTuple):
    """Which prologue and epilogue the VM calls, for one loader's code and release."""

    loader: Loader
    is_versioned: bool
    is_unified: bool
    is_v2: bool
    optional_key: RuntimeType | None
    """The type in which a key is passed, unless that is a bare vector."""

    def key(self, key: bytes | None) -> Any:
        if not (kind := self.optional_key):
            return bytearray(key or b"")
        return option(kind) if key is None else option(kind, bytearray(key))


def _style_of(loader: Loader) -> _Style:
    release = loader.release
    # A framework from before 2026 has no such prologue, whatever the flag says.
    is_versioned = (
        Feature.VERSIONED_TRANSACTION_VALIDATION in release
        and "versioned_prologue" in loader.module((FRAMEWORK, _MODULE)).functions
    )
    is_unified = (
        Feature.ACCOUNT_ABSTRACTION in release or Feature.DERIVABLE_ACCOUNT_ABSTRACTION in release
    )
    key = loader.type(_OPTIONAL_KEY) if is_unified else None
    return _Style(loader, is_versioned, is_unified, Feature.TRANSACTION_PAYLOAD_V2 in release, key)


class Validation:
    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._session = runner.session
        self._latest: _Style | None = None

    def _style(self) -> _Style:
        loader = self._runner.loader
        if not self._latest or self._latest.loader is not loader:
            self._latest = _style_of(loader)
        return self._latest

    def _key(self, address: Address, signature: Signature) -> bytes | None:
        """A party that names no key is taken to hold the account's."""
        if signature.scheme != "none":
            return signature.authentication_key or None
        slot = self._session.state.resource(address, ACCOUNT, None)
        self._session.remember(slot)
        account = slot.encode()
        return bcs.Reader(account).blob() if account else address

    def prologue(self, transaction: Transaction, signers: list[Any], simulated: bool) -> None:
        """`signers` are the sender's and the payer's."""
        style, authenticator = self._style(), transaction.authenticator
        make, sponsor = style.key, authenticator.fee_payer
        key = make(self._key(transaction.sender, authenticator.sender))
        sponsor_key = make(self._key(*sponsor) if sponsor else None)
        others = [address for address, _ in authenticator.secondary]
        keys = [make(self._key(*other)) for other in authenticator.secondary]
        number, nonce = transaction.sequence_number, transaction.nonce
        protector = [1, number] if nonce is None else [0, nonce]
        price, most = transaction.gas_unit_price, transaction.max_gas_amount
        terms = [price, most, transaction.expiration, transaction.chain_id]
        sender, payer = map(list, signers)
        values: list[Any]
        if style.is_versioned:
            fields: list[Any] = [bool(sponsor)] * self._says_if_sponsored()
            fields += [key, sponsor_key, protector, others, keys, *terms, simulated]
            name, values = "versioned_prologue", [sender, payer, [0, *fields, _limits(transaction)]]
        elif style.is_unified:
            is_v2 = style.is_v2
            if sponsor:
                name = "unified_prologue_fee_payer_v2" if is_v2 else "unified_prologue_fee_payer"
            else:
                name = "unified_prologue_v2" if is_v2 else "unified_prologue"
            values = [sender, payer, key, sponsor_key] if sponsor else [sender, key]
            values += [protector if is_v2 else number, others, keys, *terms, simulated]
        else:
            name, values = "script_prologue", [*terms, bytearray()]
            if sponsor:
                name, values = f"fee_payer_{name}", [others, keys, sponsor[0], sponsor_key, *terms]
            elif others:
                name, values = f"multi_agent_{name}", [others, keys, *terms]
            name, values = self._extended(name, [sender, number, key, *values], simulated)
        self.check(f"{_MODULE}::{name}", *values)

    def _says_if_sponsored(self) -> bool:
        """From the framework 1.46 on, the prologue's arguments start with one more field."""
        variant = self._runner.loader.struct((FRAMEWORK, _MODULE), "PrologueArgs").variants[0]
        return variant.fields[0][0] == "needs_fee_payer_auth_check"

    def _extended(self, name: str, values: list[Any], simulated: bool) -> tuple[str, list[Any]]:
        if Feature.TRANSACTION_SIMULATION_ENHANCEMENT in self._session.release:
            return f"{name}_extended", [*values, simulated]
        return name, values

    def check(self, path: str, *values: Any) -> None:
        """Call a function whose abort discards the transaction."""
        try:
            self._runner.framework(path, *values)
        except MoveAbort as abort:
            module = abort.module or self._runner.stack[-1].module.id
            reason, place = abort.code & 0xFFFF, f"{module_name(module)}: {abort.code:#x}"
            if module[1] == "transaction_limits" and reason in _LIMIT_STATUSES:
                raise Refusal(_LIMIT_STATUSES[reason]) from None
            found = PROLOGUE_STATUSES.get(reason, (UNEXPECTED, f"the prologue aborted in {place}"))
            raise Refusal(*found) from None
        except (Fault, Refusal) as halt:
            raise self._broken("prologue", halt) from None

    def _broken(self, part: str, halt: Fault | Refusal) -> InputError:
        stack = self._runner.stack
        place = f" in {stack[-1].module}::{stack[-1].function}" if stack else ""
        return InputError(
            f"the framework's {part} cannot run on this state and code: {halt.status}{place}. "
            + halt.detail
        )

    def epilogue(self, transaction: Transaction, signers: list[Any], simulated: bool) -> None:
        release, gas, runner = self._session.release, self._session.meter.gas, self._runner
        used, refund, scale = gas.used, gas.storage_refund, gas.scale
        parts = ceil_div(gas.execution, scale), ceil_div(gas.io, scale)
        statement = [used, *parts, gas.storage_fee, refund]
        most, orderless = transaction.max_gas_amount, transaction.nonce is not None
        terms = [transaction.gas_unit_price, most, most - used]
        sender, payer = map(list, signers)
        style = self._style()
        values: list[Any]
        if style.is_versioned:
            fields = [0, statement, *terms, simulated, orderless]
            name, values = "versioned_epilogue", [sender, payer, fields]
        elif style.is_unified:
            name, values = "unified_epilogue", [sender, payer, refund, *terms, simulated]
            if style.is_v2:
                name, values = f"{name}_v2", [*values, orderless]
        elif transaction.authenticator.fee_payer:
            values = [sender, payer[1], refund, *terms]
            name, values = self._extended("epilogue_gas_payer", values, simulated)
        else:
            name, values = self._extended("epilogue", [sender, refund, *terms], simulated)
        try:
            runner.framework(f"{_MODULE}::{name}", *values)
            if not style.is_versioned and Feature.EMIT_FEE_STATEMENT in release:
                runner.framework("transaction_fee::emit_fee_statement", statement)
        except MoveAbort as abort:
            if abort.code == _CANNOT_PAY:
                raise
            raise Refusal(UNEXPECTED, f"the epilogue aborted with {abort.code:#x}") from None
        except (Fault, Refusal) as halt:
            raise self._broken("epilogue", halt) from None


_OPTIONAL_KEY = "struct", FRAMEWORK, "option", "Option", (("vector", "u8"),)


def _limits(transaction: Transaction) -> list[Any]:
    """An `Option<UserTxnLimitsRequest>`."""
    limits = transaction.limits
    if not limits:
        return [0]
    pool = [limits.pool] if limits.pool else []
    return [1, [limits.role, *pool, [0, limits.execution, limits.io]]]
