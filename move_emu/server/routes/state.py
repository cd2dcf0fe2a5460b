"""Accounts, resources, balances, table items and views, at any version."""

from move_emu.errors import InputError
from move_emu.formats import state_bcs
from move_emu.move import bcs
from move_emu.move.address import Address, parse_hex
from move_emu.move.tags import TypeTag
from move_emu.move.types import COPY, DROP, STORE, Ability, Type
from move_emu.server import arguments, errors, wire
from move_emu.server.accounts import StateAt
from move_emu.server.calls import Call, Reply, Routes
from move_emu.server.routes.cursors import Listing
from move_emu.vm.keys import StateKey, join_group
from move_emu.vm.machine import ACCOUNT


def _new_account(address: Address) -> bytes:
    """The BCS of an `Account` that has never been used."""
    handles = b"".join(bcs.u64(0) + bcs.u64(number) + address for number in (0, 1))
    return bcs.blob(address) + bcs.u64(0) + bcs.u64(2) + handles + b"\0\0"


def _account(call: Call) -> object:
    address, state = call.address(), call.state()
    value = state.resource(address, ACCOUNT)
    if not value and not call.chain.network.release.lazy_accounts:
        raise errors.not_found("Account", f"Address({address}) and Ledger version({state.version})")
    reader = bcs.Reader(value or _new_account(address))
    if call.wants_bcs:
        return reader.data
    key = reader.blob()
    return {"sequence_number": str(reader.integer(8)), "authentication_key": "0x" + key.hex()}


def read_resource(call: Call, state: StateAt) -> tuple[TypeTag, bytes]:
    address, tag = call.address(), wire.struct_tag(call.chain, call.path["type"])
    if not (value := state.resource(address, tag)):
        by = f"Address({address}), Struct tag({tag}) and Ledger version({state.version})"
        raise errors.not_found("Resource", by)
    return tag, value


def _resource(call: Call) -> object:
    state = call.state()
    tag, value = read_resource(call, state)
    return value if call.wants_bcs else state.resource_json(call.address(), tag, value)


def _resources(call: Call) -> Reply:
    page = Listing(call, call.state().resources(call.address(), call.wants_bcs))
    found = {tag: value for members in page.entries for tag, value in members.items()}
    return page.reply(join_group(found) if call.wants_bcs else list(found.values()))


def _balance(call: Call) -> object:
    owner, asset, state = call.address(), call.path["asset"], call.state()
    if "::" in asset:
        balance = state.coin_balance(owner, wire.struct_tag(call.chain, asset))
    else:
        balance = state.asset_balance(owner, call.address("asset"))
    return bcs.u64(balance) if call.wants_bcs else balance


def _table_value(call: Call, key: bytes) -> bytes:
    handle, state = call.address("handle"), call.state()
    if not (stored := state.item(StateKey("table", handle, key))):
        by = f"Table handle({handle}), Table key(0x{key.hex():.400})"
        raise errors.not_found("Table Item", f"{by} and Ledger version({state.version})")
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
    value = _table_value(call, arguments.encode(keys, wire.field(data, "key", object)))
    return value if call.wants_bcs else values.to_json(values.decode(value))


def _raw_key(call: Call) -> bytes:
    if not call.wants_bcs:
        message = "This route answers in BCS only: send Accept: application/x-bcs."
        raise errors.ApiError(403, "api_disabled", message)
    return wire.parsed(parse_hex, wire.field(call.json(), "key", str))


def _raw_table_item(call: Call) -> bytes:
    return _table_value(call, _raw_key(call))


def _raw_state_value(call: Call) -> bytes:
    reader, state = bcs.Reader(_raw_key(call)), call.state()
    key = state_bcs.read_key(reader)
    reader.finish()
    if not (stored := state.item(key)):
        by = f"StateKey(0x{reader.data.hex():.400}) and Ledger version({state.version})"
        raise errors.ApiError(404, "state_value_not_found", f"Raw State Value not found by {by}")
    return state_bcs.encode_stored(stored)


def _view(call: Call) -> Reply:
    chain = call.state().chain()
    request = wire.bcs_view(call.body) if call.sends_bcs else wire.json_call(chain, call.json())
    result = errors.checked(chain.execute_view(*request))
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
