"""What accounts hold at one version: their resources, balances and modules."""

from typing import Any

from move_emu.chain import Chain, genesis
from move_emu.chain.assets import APT_METADATA, named_object, primary_store
from move_emu.formats import node_json
from move_emu.formats.node_json import Json
from move_emu.gas.schedule import Schedule
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.server.ledger import Ledger
from move_emu.vm.keys import StateKey, Stored, split_group
from move_emu.vm.machine import CLOCK
from move_emu.vm.program import FRAMEWORK

_SCHEDULE = StateKey("resource", FRAMEWORK, TypeTag("GasScheduleV2", (), FRAMEWORK, "gas_schedule"))
_OBJECT_GROUP = TypeTag("ObjectGroup", (), FRAMEWORK, "object")


def _encode_schedule(schedule: Schedule) -> bytes:
    entries = (bcs.blob(name.encode()) + bcs.u64(price) for name, price in schedule.prices.items())
    return bcs.u64(schedule.feature_version) + bcs.sequence(entries)


def _schedule_json(schedule: Schedule) -> Json:
    entries = [{"key": name, "val": str(price)} for name, price in schedule.prices.items()]
    data = {"entries": entries, "feature_version": str(schedule.feature_version)}
    return {"type": str(_SCHEDULE.name), "data": data}


def _members(key: StateKey, stored: Stored | None) -> dict[TypeTag, bytes]:
    """Those of a group, or a resource alone."""
    if not stored or isinstance(key.name, bytes):
        return {}
    return split_group(stored.value) if key.kind == "group" else {key.name: stored.value}


class StateAt:
    """With no `version` it is the latest, but for the clock, which may have moved on since."""

    def __init__(self, ledger: Ledger, version: int | None = None) -> None:
        self._ledger = ledger
        self._chain = ledger.chain
        self._is_now = version is None
        self.version = ledger.version if version is None else version

    def chain(self) -> Chain:
        """To run a view on."""
        return self._chain if self._is_now else self._ledger.chain_at(self.version)

    def item(self, key: StateKey) -> Stored | None:
        if key == _SCHEDULE:  # A chain keeps it beside its state.
            return Stored(_encode_schedule(self._chain.schedule))
        if key == CLOCK and self._is_now:
            return self._chain.state.get(key)
        stored = self._ledger.history.get(key, self.version)
        is_ported = key.kind == "module" and not stored and not self._chain.program.is_compiled
        return self._placeholder(key) if is_ported else stored

    def _keys(self, address: Address, *kinds: str) -> list[StateKey]:
        """Those that are known here. A fork's node may have more."""
        known = set(self._ledger.history.keys(address))
        if address == FRAMEWORK:
            known.add(_SCHEDULE)
        return sorted((key for key in known if key.kind in kinds), key=StateKey.order)

    # Resources.

    def resource(self, address: Address, tag: TypeTag) -> bytes | None:
        program, remote = self._chain.program, self._chain.remote
        places = [StateKey("resource", address, tag)]
        if not (kind := program.known_type(tag)):
            places += {StateKey("group", address, _OBJECT_GROUP), *self._keys(address, "group")}
        elif group := program.group(kind):
            places = [StateKey("group", address, group)]
        for key in places:
            if value := _members(key, self.item(key)).get(tag):
                return value
        if kind or not remote or any(tag in _members(key, remote.item(key)) for key in places):
            return None
        found: bytes | None = remote.resource(address, tag, True)  # It may be in any group.
        return found

    def _decode(self, tag: TypeTag, value: bytes) -> Json:
        if tag == _SCHEDULE.name:
            return _schedule_json(self._chain.schedule)
        return node_json.resource(self._chain.program, tag, value)

    def _is_opaque(self, tag: TypeTag) -> bool:
        """No code here can read or change a value of this type, so a node's JSON still holds."""
        return tag != _SCHEDULE.name and not self._chain.program.known_type(tag)

    def resource_json(self, address: Address, tag: TypeTag, value: bytes) -> Json:
        remote = self._chain.remote
        theirs = remote.resource(address, tag, False) if remote and self._is_opaque(tag) else None
        return theirs or self._decode(tag, value)

    def resources(self, address: Address, binary: bool) -> dict[bytes, dict[TypeTag, Any]]:
        """In BCS or JSON, by the key that pages them. A group's members share one."""
        remote = self._chain.remote
        theirs = remote.resources(address, binary) if remote else {}
        ours: dict[bytes, dict[TypeTag, Any]] = {}
        for key in self._keys(address, "resource", "group"):
            if members := _members(key, self.item(key)):
                ours[key.encode()] = {
                    tag: value if binary else self._decode(tag, value)
                    for tag, value in members.items()
                }
            for gone in _members(key, remote.item(key)).keys() - members if remote else ():
                theirs.pop(gone, None)
        if not remote:
            return ours
        # A node's list does not tell which group a resource is in, so here each stands alone.
        for members in ours.values():
            theirs |= {t: v for t, v in members.items() if not (t in theirs and self._is_opaque(t))}
        return {StateKey("resource", address, t).encode(): {t: v} for t, v in theirs.items()}

    # Balances. A node reads them from the stores, and runs no code.

    def coin_balance(self, owner: Address, coin: TypeTag) -> int:
        key = StateKey("resource", owner, TypeTag("CoinStore", (coin,), FRAMEWORK, "coin"))
        store = self.item(key)
        paired = named_object(APT_METADATA, str(coin).encode())
        fungible = self.asset_balance(owner, APT_METADATA if coin == genesis.APT else paired)
        return fungible + (bcs.Reader(store.value).integer(8) if store else 0)

    def asset_balance(self, owner: Address, metadata: Address) -> int:
        """What is in the owner's primary store of a fungible asset."""
        store = primary_store(owner, metadata)
        key = StateKey("group", store, _OBJECT_GROUP)
        members, total = _members(key, self.item(key)), 0
        for name, offset in (("FungibleStore", 32), ("ConcurrentFungibleBalance", 0)):
            if value := members.get(TypeTag(name, (), FRAMEWORK, "fungible_asset")):
                total += bcs.Reader(value, offset).integer(8)
        return total

    # Modules.

    def _placeholder(self, key: StateKey) -> Stored | None:
        """A port has no bytecode, so it is served as zeros of its module's size."""
        program, place = self._chain.program, (key.owner, str(key.name))
        module, size = program.module_at(*place), program.size(*place)
        return Stored(bytes(size or 0)) if module or size else None

    def modules(self, address: Address) -> dict[str, bytes]:
        chain = self._chain
        found = chain.remote.modules(address) if chain.remote else {}
        ported = () if chain.program.is_compiled else chain.program.modules_at(address)
        names = {module.name for module in ported}
        names |= {module.name for module in chain.listed_modules if module.address == address}
        held = {str(key.name) for key in self._keys(address, "module")}
        for name in (names - found.keys()) | held:
            if stored := self.item(StateKey.module(address, name)):
                found[name] = stored.value
        return found
