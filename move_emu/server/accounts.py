"""What an account holds at a version: its resources and its balances."""

import hashlib

from move_emu.chain import Chain
from move_emu.formats.node_json import Json, resource
from move_emu.gas.schedule import Schedule
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.server.ledger import Ledger
from move_emu.vm.keys import StateKey, Stored, split_group
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import Failure

_SCHEDULE = StateKey("resource", FRAMEWORK, TypeTag("GasScheduleV2", (), FRAMEWORK, "gas_schedule"))
_OBJECT_GROUP = TypeTag("ObjectGroup", (), FRAMEWORK, "object")
_DERIVED_OBJECT_SCHEME = b"\xfc"


def _encode_schedule(schedule: Schedule) -> bytes:
    entries = [bcs.blob(name.encode()) + bcs.u64(price) for name, price in schedule.prices.items()]
    return bcs.u64(schedule.feature_version) + bcs.length(len(entries)) + b"".join(entries)


def item(ledger: Ledger, key: StateKey, version: int) -> Stored | None:
    """A chain keeps its gas schedule beside its state, and a node shows it as a resource."""
    if key == _SCHEDULE:
        return Stored(_encode_schedule(ledger.chain.schedule))
    return ledger.history.get(key, version)


def keys(ledger: Ledger, address: Address) -> list[StateKey]:
    held = {*ledger.history.keys(address), *([_SCHEDULE] if address == FRAMEWORK else [])}
    return sorted(held, key=StateKey.order)


def resources_in(ledger: Ledger, key: StateKey, version: int) -> dict[TypeTag, bytes]:
    """The members of a group, or a resource alone."""
    stored = item(ledger, key, version)
    if not stored or isinstance(key.name, bytes) or key.kind == "module":
        return {}
    return split_group(stored.value) if key.kind == "group" else {key.name: stored.value}


def find_resource(ledger: Ledger, address: Address, tag: TypeTag, version: int) -> bytes | None:
    program = ledger.chain.program
    places = [StateKey("resource", address, tag)]
    if not (kind := program.known_type(tag)):
        places.append(StateKey("group", address, _OBJECT_GROUP))
        places += [key for key in keys(ledger, address) if key.kind == "group"]
    elif group := program.group(kind):
        places = [StateKey("group", address, group)]
    found = (resources_in(ledger, key, version).get(tag) for key in places)
    return next(filter(None, found), None)


def resource_json(chain: Chain, tag: TypeTag, value: bytes) -> Json:
    if tag != _SCHEDULE.name:
        return resource(chain.program, tag, value)
    schedule = chain.schedule
    entries = [{"key": name, "val": str(price)} for name, price in schedule.prices.items()]
    data = {"entries": entries, "feature_version": str(schedule.feature_version)}
    return {"type": str(tag), "data": data}


def coin_balance(chain: Chain, owner: Address, coin: TypeTag) -> int:
    """As on a node, it is zero for a type that is no coin."""
    try:
        return chain.balance(owner, coin)
    except Failure:
        return 0


def asset_balance(ledger: Ledger, owner: Address, metadata: Address, version: int) -> int:
    """What is in the owner's primary store of a fungible asset."""
    store = Address(hashlib.sha3_256(owner + metadata + _DERIVED_OBJECT_SCHEME).digest())
    members = resources_in(ledger, StateKey("group", store, _OBJECT_GROUP), version)
    total = 0
    for name, offset in (("FungibleStore", 32), ("ConcurrentFungibleBalance", 0)):
        if value := members.get(TypeTag(name, (), FRAMEWORK, "fungible_asset")):
            total += bcs.Reader(value, offset).integer(8)
    return total
