"""Reads the transactions, views and keys that clients send, in JSON and in BCS."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from move_emu.chain import Chain
from move_emu.errors import InputError, UnsupportedError
from move_emu.formats import signature_json
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import TypeTag, read_struct_tag
from move_emu.move.types import INTEGERS, SIGNER
from move_emu.server.errors import Malformed
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.transaction import Transaction

T = TypeVar("T")

MAX_TYPE_NODES = 128
"""In the type arguments of one call, or in one type."""

_JSON_NAMES: dict[type, str] = {str: "a string", list: "a list", dict: "an object"}
_PUBLISHING = {
    (FRAMEWORK, "code", "publish_package_txn"),
    (FRAMEWORK, "object_code_deployment", "publish"),
    (FRAMEWORK, "object_code_deployment", "upgrade"),
    (FRAMEWORK, "resource_account", "create_resource_account_and_publish_package"),
}
_NO_BYTECODE = "the emulator runs ports of modules, not bytecode."


def field(data: object, name: str, kind: type[T]) -> T:
    if not isinstance(data, Mapping) or name not in data:
        raise Malformed(f'expected a JSON object with "{name}".')
    value = data[name]
    if not isinstance(value, kind):
        raise Malformed(f'"{name}" must be {_JSON_NAMES[kind]}.')
    return value


def number(value: object, name: str, bits: int = 64) -> int:
    try:
        return int(INTEGERS[bits].coerce(value))
    except InputError as error:
        raise Malformed(f"{name}: {error}") from None


def parsed(parse: Callable[[Any], T], value: object) -> T:
    """For a value that a node would have parsed before its route began."""
    try:
        return parse(value)
    except UnsupportedError:
        raise
    except InputError as error:
        raise Malformed(str(error)) from None


def _bounded(tag: TypeTag) -> TypeTag:
    nodes = [tag]
    for node in nodes:
        nodes += node.arguments
        if len(nodes) > MAX_TYPE_NODES:
            raise InputError(f"a type or a call may name at most {MAX_TYPE_NODES} types.")
    return tag


def type_tag(chain: Chain, text: str) -> TypeTag:
    return _bounded(parsed(lambda name: parse_tag(name, chain.program.addresses), text))


def struct_tag(chain: Chain, text: str) -> TypeTag:
    tag = type_tag(chain, text)
    if not tag.address:
        raise Malformed(f"{tag} is not of the form address::module::name.")
    return tag


def _function(function: TypeTag) -> TypeTag:
    if (function.address, function.module, function.name) in _PUBLISHING:
        raise UnsupportedError(f"publishing code is not supported: {_NO_BYTECODE}")
    return _bounded(function)


def json_call(chain: Chain, data: object) -> tuple[TypeTag, tuple[bytes, ...]]:
    """The function of a payload or a view request, and its arguments in BCS."""
    function = struct_tag(chain, field(data, "function", str))
    if function.arguments:
        raise InputError('type arguments belong in "type_arguments", not in "function".')
    names = field(data, "type_arguments", list)[:MAX_TYPE_NODES]
    function = _function(function._replace(arguments=tuple(type_tag(chain, n) for n in names)))
    arguments = field(data, "arguments", list)
    try:
        return function, chain.encode_arguments(function, arguments)
    except NotImplementedError:
        raise InputError(f"an argument of {function.name} holds a {SIGNER}.") from None


def bcs_view(data: bytes) -> tuple[TypeTag, tuple[bytes, ...]]:
    reader = bcs.Reader(data)
    function = _function(read_struct_tag(reader))
    arguments = tuple(reader.blob() for _ in range(reader.length()))
    reader.finish()
    return function, arguments


def json_unsigned(chain: Chain, data: Any) -> Transaction:
    payload = field(data, "payload", dict)
    kind = field(payload, "type", str)
    if kind in ("script_payload", "module_bundle_payload"):
        what = "scripts are" if kind == "script_payload" else "publishing code is"
        raise UnsupportedError(f"{what} not supported: {_NO_BYTECODE}")
    if kind != "entry_function_payload":
        raise UnsupportedError(f"payloads of type {kind!r:.60} are not supported.")
    if data.get("replay_protection_nonce") is not None:
        raise UnsupportedError("orderless transactions are not supported.")
    sequence_number, max_gas, price, expiration = (
        number(field(data, name, str), name)
        for name in (
            "sequence_number",
            "max_gas_amount",
            "gas_unit_price",
            "expiration_timestamp_secs",
        )
    )
    sender, call = parsed(Address.parse, field(data, "sender", str)), json_call(chain, payload)
    return Transaction(sender, sequence_number, *call, max_gas, price, expiration, chain.chain_id)


def json_transaction(chain: Chain, data: object) -> Transaction:
    unsigned = json_unsigned(chain, data)
    return unsigned._replace(authenticator=signature_json.from_json(field(data, "signature", dict)))


def bcs_transactions(reader: bcs.Reader, count: int) -> list[Transaction]:
    """Reads to the end."""
    transactions = [Transaction.read(reader) for _ in range(count)]
    reader.finish()
    for transaction in transactions:
        _function(transaction.function)
    return transactions
