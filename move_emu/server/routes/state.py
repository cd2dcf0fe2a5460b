"""Accounts, resources, balances, table items and views, at any version."""

from move_emu.errors import InputError
from move_emu.move import bcs
from move_emu.move.address import Address, parse_hex
from move_emu.move.tags import TypeTag
from move_emu.move.types import COPY, DROP, STORE, Ability, Type
from move_emu.server import accounts, errors, wire
from move_emu.server.calls import Call, Reply, Routes
from move_emu.server.routes import modules
from move_emu.server.routes.cursors import Listing
from move_emu.vm.keys import StateKey, Stored, join_group
from move_emu.vm.machine import ACCOUNT


def _new_account(address: Address) -> bytes:
    """The BCS of an `Account` that has never been used."""
    handles = b"".join(bcs.u64(0) + bcs.u64(number) + address for number in (0, 1))
    return bcs.blob(address) + bcs.u64(0) + bcs.u64(2) + handles + b"\0\0"


def _account(call: Call) -> object:
    address, version = call.address(), call.version()
    value = accounts.find_resource(call.ledger, address, ACCOUNT, version)
    if not value and not call.chain.network.rules.lazy_accounts:
        raise errors.not_found("Account", f"Address({address}) and Ledger version({version})")
    reader = bcs.Reader(value or _new_account(address))
    if call.wants_bcs:
        return reader.data
    key = reader.blob()
    return {"sequence_number": str(reader.integer(8)), "authentication_key": "0x" + key.hex()}


def read_resource(call: Call, version: int) -> tuple[TypeTag, bytes]:
    address, tag = call.address(), wire.struct_tag(call.chain, call.path["type"])
    if not (value := accounts.find_resource(call.ledger, address, tag, version)):
        by = f"Address({address}), Struct tag({tag}) and Ledger version({version})"
        raise errors.not_found("Resource", by)
    return tag, value


def _resource(call: Call) -> object:
    tag, value = read_resource(call, call.version())
    return value if call.wants_bcs else accounts.resource_json(call.chain, tag, value)


def _resources(call: Call) -> Reply:
    ledger, version = call.ledger, call.version()
    keys = {key.encode(): key for key in accounts.keys(ledger, call.address())}
    page = Listing(call, {raw: k for raw, k in keys.items() if accounts.item(ledger, k, version)})
    found: dict[TypeTag, bytes] = {}
    for key in page.entries:
        found |= accounts.resources_in(ledger, key, version)
    if call.wants_bcs:
        return page.reply(join_group(found))
    return page.reply([accounts.resource_json(call.chain, *entry) for entry in found.items()])


def _balance(call: Call) -> object:
    owner, asset, version = call.address(), call.path["asset"], call.version()
    if "::" in asset:
        coin = wire.struct_tag(call.chain, asset)
        balance = accounts.coin_balance(call.ledger.chain_at(version), owner, coin)
    else:
        balance = accounts.asset_balance(call.ledger, owner, Address.parse(asset), version)
    return bcs.u64(balance) if call.wants_bcs else balance


def _table_value(call: Call, key: bytes) -> bytes:
    handle, version = Address.parse(call.path["handle"]), call.version()
    if not (stored := call.ledger.history.get(StateKey("table", handle, key), version)):
        by = f"Table handle({handle}), Table key(0x{key.hex():.400}) and Ledger version({version})"
        raise errors.not_found("Table Item", by)
    return stored.value


def _table_type(call: Call, data: object, name: str, needed: Ability) -> Type:
    kind = call.chain.type(wire.type_tag(call.chain, wire.field(data, name, str)))
    if needed not in kind.abilities:
        raise InputError(f"{name}: a table cannot hold a {kind}, or there is no port of it.")
    return kind


def _table_item(call: Call) -> object:
    data = call.json()
    keys = _table_type(call, data, "key_type", COPY | DROP)
    values = _table_type(call, data, "value_type", STORE)
    value = _table_value(call, bytes(keys.encode(keys.coerce(wire.field(data, "key", object)))))
    return value if call.wants_bcs else values.to_json(values.decode(value))


def _raw_key(call: Call) -> bytes:
    if not call.wants_bcs:
        message = "This route answers in BCS only: send Accept: application/x-bcs."
        raise errors.ApiError(403, "api_disabled", message)
    return parse_hex(wire.field(call.json(), "key", str))


def _raw_table_item(call: Call) -> bytes:
    return _table_value(call, _raw_key(call))


def _state_value(stored: Stored) -> bytes:
    if not stored.deposit:
        return b"\0" + bcs.blob(stored.value)
    slot, by_size, created = map(bcs.u64, stored.deposit)
    metadata = b"\1" + slot + by_size if any(by_size) else b"\0" + slot
    return b"\1" + bcs.blob(stored.value) + metadata + created


def _raw_state_value(call: Call) -> bytes:
    raw = _raw_key(call)
    key, version = wire.state_key(raw), call.version()
    if isinstance(key, StateKey):
        stored = accounts.item(call.ledger, key, version)
    else:
        code = modules.placeholder(call.chain.program, *key)
        stored = None if code is None else Stored(code)
    if not stored:
        by = f"StateKey(0x{raw.hex():.400}) and Ledger version({version})"
        raise errors.not_found("State Value", by)
    return _state_value(stored)


def _view(call: Call) -> Reply:
    chain = call.ledger.chain_at(call.version())
    request = wire.bcs_view(call.body) if call.sends_bcs else wire.json_call(chain, call.json())
    result = chain.execute_view(*request)
    outcome = result.outcome
    if outcome.status == "MoveAbort":
        raise errors.invalid(outcome.vm_status, errors.VM_CODES["ABORTED"])
    if not result.success:
        raise errors.invalid(f"{outcome!s:.2000}", errors.VM_CODES.get(outcome.name or ""))
    encoded = bcs.length(len(result.encoded)) + b"".join(result.encoded)
    body = encoded if call.wants_bcs else result.to_json()
    return Reply(body, headers={"x-aptos-gas-used": str(result.gas_used)})


ROUTES: Routes = [
    ("POST", "/view", _view),
    ("GET", "/accounts/{address}", _account),
    ("GET", "/accounts/{address}/resource/{type}", _resource),
    ("GET", "/accounts/{address}/resources", _resources),
    ("GET", "/accounts/{address}/balance/{asset}", _balance),
    ("POST", "/tables/{handle}/item", _table_item),
    ("POST", "/tables/{handle}/raw_item", _raw_table_item),
    ("POST", "/experimental/state_values/raw", _raw_state_value),
]
