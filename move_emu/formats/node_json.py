"""Transactions as a fullnode's REST API writes them."""

from typing import Any

from move_emu.errors import InputError
from move_emu.move.errors import Refusal
from move_emu.move.structs import resolve
from move_emu.move.tags import TypeTag
from move_emu.move.types import SIGNER, Type
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.keys import split_group
from move_emu.vm.program import Program
from move_emu.vm.receipt import Receipt, Write
from move_emu.vm.transaction import Transaction

Json = dict[str, Any]
NO_HASH = "0x" + "00" * 32
"""Stands for the hashes of Merkle trees, which we do not keep."""


def _hex(data: bytes) -> str:
    return "0x" + data.hex()


def argument_types(program: Program, tag: TypeTag) -> list[Type]:
    """As a node finds them: it does not check the number of type arguments."""
    function = program.function(tag)
    types = [program.type(argument) for argument in tag.arguments]
    bindings = dict(zip(function.type_parameters, types, strict=False))
    kinds = [resolve(p.annotation, bindings) for p in function.parameters if not p.names_type]
    return [kind for kind in kinds if kind is not SIGNER]


def _arguments(program: Program, transaction: Transaction) -> list[Any]:
    """Decoded if they fit the function, and in hex if not."""
    try:
        kinds = argument_types(program, transaction.function)
        pairs = zip(kinds, transaction.arguments, strict=True)
        return [kind.to_json(kind.decode(argument)) for kind, argument in pairs]
    except (Refusal, InputError, ValueError):
        return [_hex(argument) for argument in transaction.arguments]


def _account_signature(signature: Signature) -> Json:
    key, proof = _hex(signature.public_key), _hex(signature.signature)
    if signature.scheme == "none":
        return {"type": "no_account_signature"}
    if signature.scheme == "ed25519":
        return {"type": "ed25519_signature", "public_key": key, "signature": proof}
    return {
        "type": "single_key_signature",
        "public_key": {"type": "ed25519", "value": key},
        "signature": {"type": "ed25519", "value": proof},
    }


def _signature(authenticator: Authenticator) -> Json:
    sender = _account_signature(authenticator.sender)
    if authenticator.kind == "ed25519":
        return sender
    if authenticator.kind == "single_sender":
        return (
            sender if authenticator.sender.scheme == "none" else sender | {"type": "single_sender"}
        )
    data: Json = {
        "type": f"{authenticator.kind}_signature",
        "sender": sender,
        "secondary_signer_addresses": [address.short for address, _ in authenticator.secondary],
        "secondary_signers": [_account_signature(s) for _, s in authenticator.secondary],
    }
    if payer := authenticator.fee_payer:
        data |= {
            "fee_payer_address": payer[0].short,
            "fee_payer_signer": _account_signature(payer[1]),
        }
    return data


def request(program: Program, transaction: Transaction, nonces: bool) -> Json:
    """The fields that a transaction has before it runs. With `nonces`, as in 2026."""
    function = transaction.function
    return {
        "hash": _hex(transaction.hash()),
        "sender": transaction.sender.short,
        "sequence_number": str(transaction.sequence_number),
        "max_gas_amount": str(transaction.max_gas_amount),
        "gas_unit_price": str(transaction.gas_unit_price),
        "expiration_timestamp_secs": str(transaction.expiration),
        "payload": {
            "type": "entry_function_payload",
            "function": function.path,
            "type_arguments": [str(argument) for argument in function.arguments],
            "arguments": _arguments(program, transaction),
        },
        "signature": _signature(transaction.authenticator),
        **({"replay_protection_nonce": None} if nonces else {}),
    }


def _tag_order(tag: TypeTag) -> tuple[object, ...]:
    return tag.address, tag.module, tag.name, str(tag)


def resource(program: Program, tag: TypeTag, value: bytes) -> Json:
    """With no port of its type, the fields are unknown, and the one field `bcs` has the bytes."""
    data = program.to_json(tag, value)
    return {"type": str(tag), "data": data if isinstance(data, dict) else {"bcs": data}}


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
    if value is None:
        return [{"type": "delete_resource", **place, "resource": str(key.name)}]
    members = split_group(value) if key.kind == "group" else {key.name: value}
    return [
        {"type": "write_resource", **place, "data": resource(program, tag, members[tag])}
        for tag in sorted(members, key=_tag_order)
    ]


def transaction(receipt: Receipt, nonces: bool) -> Json:
    """A committed or simulated transaction."""
    program = receipt.program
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
        "changes": [change for write in receipt.writes for change in changes(program, write)],
        **request(program, receipt.transaction, nonces),
        "events": [event.to_json() for event in receipt.events],
        "timestamp": str(receipt.time),
    }
