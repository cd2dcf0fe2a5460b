"""Transactions as a fullnode's REST API writes them."""

from typing import Any

from move_emu.errors import InputError
from move_emu.formats import signature_json
from move_emu.move.errors import Refusal
from move_emu.move.tags import FUNCTION, TypeTag
from move_emu.vm.keys import split_group
from move_emu.vm.program import Program
from move_emu.vm.receipt import Receipt, Write
from move_emu.vm.transaction import Transaction

Json = dict[str, Any]
NO_HASH = "0x" + "00" * 32
"""Stands for the hashes of Merkle trees, which we do not keep."""


def _hex(data: bytes) -> str:
    return "0x" + data.hex()


def _arguments(program: Program, transaction: Transaction) -> list[Any]:
    """Decoded if they fit the function, and in hex if not."""
    function, script = transaction.function, transaction.script
    try:
        if script:
            kinds = program.script_argument_types(script.code, function.arguments)
        else:
            kinds = program.argument_types(function)
        pairs = zip(kinds, transaction.arguments, strict=True)
        return [kind.to_json(kind.decode(argument)) for kind, argument in pairs]
    except (Refusal, InputError, ValueError):
        return [_hex(argument) for argument in transaction.arguments]


def _call(program: Program, transaction: Transaction) -> Json:
    function = transaction.function
    call: Json = {"type": "entry_function_payload", "function": function.path}
    if script := transaction.script:
        code = {"bytecode": _hex(script.code), "abi": program.script_abi(script.code)}
        call = {"type": "script_payload", "code": code}
    types = [argument.node_name for argument in function.arguments]
    return call | {"type_arguments": types, "arguments": _arguments(program, transaction)}


def payload(program: Program, transaction: Transaction) -> Json:
    if not transaction.multisig:
        return _call(program, transaction)
    call = {"transaction_payload": _call(program, transaction)} if transaction.has_call else {}
    return {"type": "multisig_payload", "multisig_address": transaction.multisig.short, **call}


def request(
    program: Program, transaction: Transaction, nonces: bool, recorded: bool = False
) -> Json:
    """The fields that a transaction has before it runs. `nonces` adds the one for a nonce, which
    nodes of 2023 lack.

    `recorded` asks for the form that recordings hold: see `signature_json.to_json`.
    """
    nonce = None if transaction.nonce is None else str(transaction.nonce)
    return {
        "hash": _hex(transaction.hash()),
        "sender": transaction.sender.short,
        "sequence_number": str(transaction.sequence_number),
        "max_gas_amount": str(transaction.max_gas_amount),
        "gas_unit_price": str(transaction.gas_unit_price),
        "expiration_timestamp_secs": str(transaction.expiration),
        "payload": payload(program, transaction),
        "signature": signature_json.to_json(transaction.authenticator, recorded),
        **({"replay_protection_nonce": nonce} if nonces else {}),
    }


def _tag_order(tag: TypeTag) -> tuple[object, ...]:
    """As a node sorts types: by their kind, and then by their parts."""
    inner = [] if tag.name == FUNCTION else list(map(_tag_order, tag.arguments))
    return tag.encode()[0], tag.address, tag.module, tag.name, inner, str(tag)


def resource(program: Program, tag: TypeTag, value: bytes) -> Json:
    """With no port of its type, the fields are unknown, and the one field `bcs` has the bytes."""
    data = program.to_json(tag, value)
    return {"type": tag.node_name, "data": data if isinstance(data, dict) else {"bcs": data}}


def changes(program: Program, write: Write) -> list[Json]:
    """A group is shown as a write of each of its members."""
    key, value = write.key, write.value
    digest = _hex(key.digest())
    if isinstance(key.name, bytes):
        item = {"state_key_hash": digest, "handle": _hex(key.owner), "key": _hex(key.name)}
        if value is None:
            return [{"type": "delete_table_item", **item}]
        return [{"type": "write_table_item", **item, "value": _hex(value)}]
    place = {"address": key.owner.short, "state_key_hash": digest}
    if key.kind == "module":
        if value is None:
            return [{"type": "delete_module", **place, "module": f"{key.owner.short}::{key.name}"}]
        code = {"bytecode": _hex(value), "abi": program.module_abi(value, phantoms=True)}
        return [{"type": "write_module", **place, "data": code}]
    if value is None:
        return [{"type": "delete_resource", **place, "resource": key.name.node_name}]
    members = split_group(value) if key.kind == "group" else {key.name: value}
    return [
        {"type": "write_resource", **place, "data": resource(program, tag, members[tag])}
        for tag in sorted(members, key=_tag_order)
    ]


def transaction(receipt: Receipt, nonces: bool, recorded: bool = False) -> Json:
    """A committed or simulated transaction."""
    program = receipt.program
    code = {w.key: w.value for w in receipt.writes if w.key.kind == "module" and w.value}
    after = program.with_modules(code) if code else program
    return {
        "type": "user_transaction",
        "version": str(receipt.version),
        "state_change_hash": NO_HASH,
        "event_root_hash": NO_HASH,
        "state_checkpoint_hash": None,
        "gas_used": str(receipt.gas_used),
        "success": receipt.success,
        "vm_status": receipt.outcome.vm_status,
        "accumulator_root_hash": NO_HASH,
        "changes": [change for write in receipt.writes for change in changes(after, write)],
        **request(program, receipt.transaction, nonces, recorded),
        "events": [event.to_json() for event in receipt.events],
        "timestamp": str(receipt.time),
    }
