"""`0x1::transaction_context`."""

import hashlib
from collections.abc import Callable
from typing import Any

from move_emu.engines.bytecode.natives.call import (
    Linked,
    Native,
    NativeCall,
    option,
    string,
    with_call,
)
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.address import Address
from move_emu.vm import session_ids
from move_emu.vm.transaction import Transaction
from move_emu.vm.unrecorded import Unrecorded

ECONTEXT_NOT_AVAILABLE, ECOUNTER_OVERFLOW = 0x30001, 0x30002
_UNIQUE_ADDRESS_SCHEME = b"\xfb"
_MAX_COUNTER = 0xFFFF
_HASH_IN_TESTS = b"\1"


def _transaction(call: NativeCall, rule: str) -> Transaction:
    """Aborts in a view or a unit test, which have none."""
    if call.session.transaction is None:
        message = f"Transaction context is not available ({rule} during transaction execution)"
        raise call.abort(ECONTEXT_NOT_AVAILABLE, message)
    return call.session.transaction


def _field(price: str, subject: str, get: Callable[[Transaction], Any]) -> Native:
    rule = f"{subject} can only be accessed"
    return Native(lambda call: lambda: get(_transaction(call, rule)), price)


def _question(
    price: str, subject: str, ask: Callable[[Transaction], bool], lenient: bool = False
) -> Native:
    """One that came with the framework v1.49. If `lenient`, it says no outside a transaction."""

    def answer(call: NativeCall) -> bool:
        if lenient and call.session.transaction is None:
            return False
        call.session.rely_on(Unrecorded.NEW_NATIVE)
        return ask(_transaction(call, f"{subject} can only be accessed"))

    return with_call(answer, price)


def _count(call: NativeCall, what: str) -> int:
    """Counts from 1 in each session."""
    notes = call.session.notes
    count: int = notes.get(what, 0) + 1
    notes[what] = count
    return count


def _hash(call: NativeCall) -> bytes:
    return _HASH_IN_TESTS if call.session.is_unit_test else call.session.id


def _script_hash(call: NativeCall) -> Linked:
    def script_hash() -> bytearray:
        if call.session.is_unit_test:
            return bytearray(_HASH_IN_TESTS)
        transaction = call.session.transaction
        return bytearray(session_ids.script_hash(transaction) if transaction else b"")

    return script_hash


def _unique_address(call: NativeCall) -> Linked:
    def unique_address() -> Address:
        number = _count(call, "transaction_context.addresses").to_bytes(8, "little")
        return Address(hashlib.sha3_256(_hash(call) + number + _UNIQUE_ADDRESS_SCHEME).digest())

    return unique_address


def _local_counter(call: NativeCall) -> int:
    count = _count(call, "transaction_context.counter")
    if count > _MAX_COUNTER:
        raise call.abort(
            ECOUNTER_OVERFLOW,
            "Monotonically increasing counter has reached maximum value "
            "(too many calls in this session)",
        )
    return count


def _increasing_counter(call: NativeCall) -> Linked:
    session = call.session

    def counter(time: int) -> int:
        count = _local_counter(call)
        stage = session_ids.session_counter(_transaction(call, "must be called"), session.stage)
        place = session_ids.place_in_counter(session.index)
        session.counters.append(time << 56 | place | stage << 16 | count)
        return session.counters[-1]

    return counter


def _secondary_signers(call: NativeCall) -> Linked:
    per_signer = call.price("aptos_framework.transaction_context.secondary_signers.per_signer")

    def secondary_signers() -> list[Address]:
        transaction = _transaction(call, "secondary signers can only be accessed")
        call.charge(per_signer * len(transaction.authenticator.secondary))
        return [address for address, _ in transaction.authenticator.secondary]

    return secondary_signers


def _entry_function(call: NativeCall, sent: Transaction, kind: RuntimeType, per_byte: int) -> Any:
    """An `Option<EntryFunctionPayload>`."""
    function = sent.function
    if not function.address:
        return option(kind)
    names = [function.module, function.name, *map(str, function.arguments)]
    size = len(function.address) + sum(map(len, names)) + sum(map(len, sent.arguments))
    call.charge(per_byte * size)
    module, name, *types = map(string, names)
    return option(kind, [function.address, module, name, types, [*map(bytearray, sent.arguments)]])


def _entry_function_payload(call: NativeCall) -> Linked:
    per_byte = call.price(
        "aptos_framework.transaction_context.entry_function_payload.per_abstract_memory_unit"
    )

    def payload() -> Any:
        sent = _transaction(call, "entry function payload can only be accessed")
        kind = call.results[0]
        return option(kind) if sent.multisig else _entry_function(call, sent, kind, per_byte)

    return payload


def _multisig_payload(call: NativeCall) -> Linked:
    per_byte = call.price(
        "aptos_framework.transaction_context.multisig_payload.per_abstract_memory_unit"
    )

    def payload() -> Any:
        sent, kind = _transaction(call, "multisig payload can only be accessed"), call.results[0]
        if not sent.multisig:
            return option(kind)
        _, inner = kind.inner.variants[0]
        return option(kind, [sent.multisig, _entry_function(call, sent, inner, per_byte)])

    return payload


_COUNTER_PRICE = "aptos_framework.transaction_context.monotonically_increasing_counter.base"
_IS_ORDERLESS = (
    "aptos_framework.transaction_context.is_orderless_txn.base",
    "is_orderless_txn",
    lambda sent: sent.nonce is not None,
)
_IS_MULTISIG = (
    "aptos_framework.transaction_context.is_multisig_payload_txn.base",
    "is_multisig_payload_txn",
    lambda sent: bool(sent.multisig),
)

NATIVES = {
    "get_txn_hash": Native(
        lambda call: lambda: bytearray(_hash(call)),
        "aptos_framework.transaction_context.get_txn_hash.base",
    ),
    "get_script_hash": Native(
        _script_hash, "aptos_framework.transaction_context.get_script_hash.base"
    ),
    "generate_unique_address": Native(
        _unique_address, "aptos_framework.transaction_context.generate_unique_address.base"
    ),
    "monotonically_increasing_counter_internal": Native(_increasing_counter, _COUNTER_PRICE),
    "monotonically_increasing_counter_internal_for_test_only": Native(
        lambda call: lambda: _local_counter(call), _COUNTER_PRICE
    ),
    "sender_internal": _field(
        "aptos_framework.transaction_context.sender.base",
        "sender information",
        lambda sent: sent.sender,
    ),
    "gas_payer_internal": _field(
        "aptos_framework.transaction_context.fee_payer.base",
        "gas payer information",
        lambda sent: sent.gas_payer,
    ),
    "max_gas_amount_internal": _field(
        "aptos_framework.transaction_context.max_gas_amount.base",
        "max gas amount",
        lambda sent: sent.max_gas_amount,
    ),
    "gas_unit_price_internal": _field(
        "aptos_framework.transaction_context.gas_unit_price.base",
        "gas unit price",
        lambda sent: sent.gas_unit_price,
    ),
    "chain_id_internal": _field(
        "aptos_framework.transaction_context.chain_id.base", "chain ID", lambda sent: sent.chain_id
    ),
    # An encrypted transaction is refused when it is decoded.
    "is_encrypted_txn_internal": _field(
        "aptos_framework.transaction_context.is_encrypted_txn.base",
        "is_encrypted_txn",
        lambda _: False,
    ),
    "is_orderless_txn_internal": _question(*_IS_ORDERLESS),
    "is_orderless_txn_internal_for_test_only": _question(*_IS_ORDERLESS, lenient=True),
    "is_multisig_payload_txn_internal": _question(*_IS_MULTISIG),
    "is_multisig_payload_txn_internal_for_test_only": _question(*_IS_MULTISIG, lenient=True),
    "secondary_signers_internal": Native(
        _secondary_signers, "aptos_framework.transaction_context.secondary_signers.base"
    ),
    "entry_function_payload_internal": Native(
        _entry_function_payload, "aptos_framework.transaction_context.entry_function_payload.base"
    ),
    "multisig_payload_internal": Native(
        _multisig_payload, "aptos_framework.transaction_context.multisig_payload.base"
    ),
}
