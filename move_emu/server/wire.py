"""Reads the transactions, views and keys that clients send, in JSON and in BCS."""

from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from move_emu.chain import Chain
from move_emu.errors import InputError, UnsupportedError
from move_emu.formats import signature_json
from move_emu.move import bcs
from move_emu.move.address import Address, parse_hex
from move_emu.move.errors import Refusal
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import TypeTag, read_struct_tag
from move_emu.move.types import INTEGERS
from move_emu.server import arguments
from move_emu.server.errors import Malformed
from move_emu.vm.payloads import NO_BUNDLES, SCRIPT_ARGUMENTS, Payload, Script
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
_NO_BYTECODE = "this chain runs ports of modules, not bytecode. Start the server with --code."
_SCRIPT = TypeTag("script")
_NONCE = "replay_protection_nonce"
_NO_SEQUENCE_NUMBER = 2**64 - 1
"""What a node gives an orderless transaction that comes in JSON."""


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


def _typed(chain: Chain, function: TypeTag, data: object) -> TypeTag:
    names = field(data, "type_arguments", list)[:MAX_TYPE_NODES]
    return _bounded(function._replace(arguments=tuple(type_tag(chain, name) for name in names)))


def json_call(chain: Chain, data: object) -> tuple[TypeTag, tuple[bytes, ...]]:
    """The function of a payload or a view request, and its arguments in BCS."""
    function = struct_tag(chain, field(data, "function", str))
    if function.arguments:
        raise InputError('type arguments belong in "type_arguments", not in "function".')
    function, given = _typed(chain, function, data), field(data, "arguments", list)
    _check_supported(chain, function)
    kinds = list(chain.signature(function).parameters.values())
    return function, arguments.encode_all(function.name, kinds, given)


def bcs_view(data: bytes) -> tuple[TypeTag, tuple[bytes, ...]]:
    reader = bcs.Reader(data)
    function = _bounded(read_struct_tag(reader))
    encoded = tuple(reader.blob() for _ in range(reader.length()))
    reader.finish()
    return function, encoded


def _check_supported(chain: Chain, function: TypeTag) -> None:
    publishes = (function.address, function.module, function.name) in _PUBLISHING
    if not chain.program.is_compiled and (publishes or function == _SCRIPT):
        what = "publishing code is" if publishes else "scripts are"
        raise UnsupportedError(f"{what} not supported: {_NO_BYTECODE}")


def _json_script(chain: Chain, data: object) -> Payload:
    """As on a node, JSON can give a script only the arguments that have a tag of their own."""
    _check_supported(chain, _SCRIPT)
    code = parsed(parse_hex, field(field(data, "code", dict), "bytecode", str))
    function, given = _typed(chain, _SCRIPT, data), field(data, "arguments", list)
    try:
        kinds = chain.program.script_argument_types(code, function.arguments)
    except Refusal as refusal:
        raise InputError(f"the script: {refusal.detail}") from None
    if untagged := [kind for kind in kinds if str(kind) not in SCRIPT_ARGUMENTS]:
        raise InputError(f"JSON cannot give a script a {untagged[0]}. Send the transaction in BCS.")
    encoded = arguments.encode_all("the script", kinds, given)
    return Payload(function, encoded, Script(code, tuple(map(str, kinds))))


def _json_executable(chain: Chain, data: object) -> Payload:
    kind = field(data, "type", str)
    if kind == "entry_function_payload":
        return Payload(*json_call(chain, data))
    if kind == "script_payload":
        return _json_script(chain, data)
    if kind == "module_bundle_payload":
        raise UnsupportedError(NO_BUNDLES)
    raise UnsupportedError(f"payloads of type {kind!r:.60} are not supported.")


def _json_payload(chain: Chain, data: Mapping[str, object]) -> Payload:
    if data.get("type") != "multisig_payload":
        return _json_executable(chain, data)
    call = data.get("transaction_payload")
    payload = Payload() if call is None else _json_executable(chain, call)
    return payload._replace(multisig=parsed(Address.parse, field(data, "multisig_address", str)))


def json_unsigned(chain: Chain, data: Any) -> Transaction:
    payload = _json_payload(chain, field(data, "payload", dict))
    sequence_number, max_gas, price, expiration = (
        number(field(data, name, str), name)
        for name in (
            "sequence_number",
            "max_gas_amount",
            "gas_unit_price",
            "expiration_timestamp_secs",
        )
    )
    if data.get(_NONCE) is not None:
        payload = payload._replace(nonce=number(field(data, _NONCE, str), _NONCE), config_version=1)
        sequence_number = _NO_SEQUENCE_NUMBER
    return Transaction(
        parsed(Address.parse, field(data, "sender", str)),
        sequence_number,
        max_gas_amount=max_gas,
        gas_unit_price=price,
        expiration=expiration,
        chain_id=chain.chain_id,
        **payload._asdict(),
    )


def json_transaction(chain: Chain, data: object) -> Transaction:
    unsigned = json_unsigned(chain, data)
    return unsigned._replace(authenticator=signature_json.from_json(field(data, "signature", dict)))


def bcs_transactions(chain: Chain, reader: bcs.Reader, count: int) -> list[Transaction]:
    """Reads to the end."""
    transactions = [Transaction.read(reader) for _ in range(count)]
    reader.finish()
    for transaction in transactions:
        _check_supported(chain, _bounded(transaction.function))
        if transaction.script and not transaction.script.code:
            raise InputError("Script payload bytecode must not be empty")
        if not (transaction.has_call or transaction.multisig):
            raise InputError("Empty transaction payload must be a multisig transaction")
    return transactions
