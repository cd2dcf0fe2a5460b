"""Stored items in JSON, as recordings, state files and genesis list them."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeVar

from move_emu.errors import InputError
from move_emu.gas.pricing import Deposit
from move_emu.move.address import Address, parse_hex
from move_emu.move.grammar import parse_tag
from move_emu.move.tags import IDENTIFIER, TypeTag
from move_emu.vm.keys import StateKey, Stored, split_group
from move_emu.vm.listed_modules import ListedModule
from move_emu.vm.receipt import Write

_T = TypeVar("_T")

Item = tuple[StateKey, Stored | None]
"""None stands for an item that does not exist."""


@functools.lru_cache(1024)
def _struct_tag(text: str) -> TypeTag:
    tag = parse_tag(text)
    if not tag.address:
        raise InputError(f"{text} is not a struct.")
    return tag


def read_key(data: Mapping[str, Any]) -> StateKey:
    match data:
        case {"handle": handle, "key": key}:
            return StateKey("table", Address.parse(handle), parse_hex(key))
        case {"address": address, "resource": str(name)}:
            return StateKey("resource", Address.parse(address), _struct_tag(name))
        case {"address": address, "group": str(name)}:
            return StateKey("group", Address.parse(address), _struct_tag(name))
        case {"address": address, "module": str(name)}:
            if not IDENTIFIER.fullmatch(name):
                raise InputError(f"{name!r:.80} is not the name of a module.")
            return StateKey.module(Address.parse(address), name)
    raise InputError(
        'an item needs "address" with "resource", "group" or "module", or "handle" with "key".'
    )


def read_item(data: Any) -> Item:
    key = read_key(data)
    if "value" not in data:
        raise InputError(f'the item {key} has no "value".')
    if data["value"] is None:
        return key, None
    value = parse_hex(data["value"])
    if key.kind == "group":
        split_group(value)
    return key, Stored(value, _read_deposit(data, key))


def _read_deposit(data: Mapping[str, Any], key: StateKey) -> Deposit | None:
    match data.get("deposit"):
        case None:
            return None
        case [int(slot), int(size), int(created)] if min(slot, size, created) >= 0:
            return Deposit(slot, size, created)
    raise InputError(f'the "deposit" of {key} must be three whole numbers.')


def _read_listed_module(data: Any) -> ListedModule:
    match data:
        case {"address": address, "module": str(name), "size": int(size), "sha3": sha3} if size > 0:
            key, digest = read_key({"address": address, "module": name}), parse_hex(sha3)
            if len(digest) != 32:
                raise InputError(f'the "sha3" of {key} must be 32 bytes, not {len(digest)}.')
            return ListedModule(key.owner, name, size, digest, _read_deposit(data, key))
    raise InputError('a module needs "address", "module", a "size" in bytes, and "sha3".')


def read_list(listed: Any, field: str, read: Callable[[Any], _T]) -> list[_T]:
    """The entries share a line, so an error gives its entry's place."""
    if not isinstance(listed, list):
        raise InputError(f'"{field}" must be a list of items.')
    found = []
    for index, entry in enumerate(listed):
        try:
            found.append(read(entry))
        except InputError as error:
            raise InputError(f"{field}[{index}]: {error}") from None
    return found


def read_items(listed: Any, field: str) -> list[Item]:
    """The items of a file's list `field`."""
    return read_list(listed, field, read_item)


def read_listed_modules(listed: Any, field: str) -> list[ListedModule]:
    return read_list(listed, field, _read_listed_module)


def listed_module_json(module: ListedModule) -> dict[str, Any]:
    data = key_json(module.key) | {"size": module.size, "sha3": "0x" + module.sha3.hex()}
    return data | ({"deposit": list(module.deposit)} if module.deposit else {})


def key_json(key: StateKey) -> dict[str, Any]:
    if isinstance(key.name, bytes):
        return {"handle": str(key.owner), "key": "0x" + key.name.hex()}
    return {"address": str(key.owner), key.kind: str(key.name)}


def item_json(key: StateKey, stored: Stored | None) -> dict[str, Any]:
    data = key_json(key)
    data["value"] = "0x" + stored.value.hex() if stored else None
    if stored and stored.deposit:
        data["deposit"] = list(stored.deposit)
    return data


def write_json(write: Write, fees: bool = True) -> dict[str, Any]:
    data = key_json(write.key)
    data["op"] = write.op
    data["value"] = None if write.value is None else "0x" + write.value.hex()
    if write.deposit:
        data["deposit"] = list(write.deposit)
    if write.charged:
        data["io_gas"] = write.io_gas
        if fees:
            data.update(fee=write.fee, refund=write.refund)
    return data
