"""Short names for addresses, assets, tables, types and functions."""

import functools
from collections.abc import Iterator
from typing import Any

from move_emu.chain.assets import APT_METADATA, METADATA, Asset
from move_emu.chain.genesis import APT
from move_emu.display import reports
from move_emu.move.address import Address, is_special
from move_emu.move.tags import TypeTag
from move_emu.traces.items import Items
from move_emu.traces.model import LARGEST_VALUE
from move_emu.vm.keys import StateKey
from move_emu.vm.program import FRAMEWORK
from move_emu.vm.receipt import Result

_LONGEST_SYMBOL = 16
_WRAPPERS = "inner", "table", "buckets", "vec"
"""The fields through which the framework's collections hold a table."""


def short_function(name: str) -> str:
    """As `module::function`."""
    return "::".join(name.split("::")[-2:])


def _handles(value: Any, path: str) -> Iterator[tuple[Address, str]]:
    if isinstance(value, dict):
        if list(value) == ["handle"] and isinstance(value["handle"], Address):
            yield value["handle"], path
        for name, field in value.items():
            yield from _handles(field, path if name in _WRAPPERS else f"{path}.{name}")


class Labels:
    """An object is called by what it is, and the start of its address: `GOLD@0x3a1f`."""

    def __init__(self, result: Result, items: Items) -> None:
        self._items = items
        self._names = {at: name for name, at in reversed(result.program.addresses.items())}
        if result.chain:
            self._names |= reports.address_names(result.chain)
        self._roles: dict[Address, str] = {}

    def asset(self, asset: Asset) -> tuple[str, int | None]:
        """Its symbol, and its decimals if they are at hand."""
        if asset in (APT, APT_METADATA):
            return "APT", reports.APT_DECIMALS
        items = self._items
        if isinstance(asset, Address):
            found = items.resource(asset, items.object_at(asset), "fungible_asset", "Metadata")
            name = reports.short_address(asset)
        else:
            tag = TypeTag("CoinInfo", (asset,), FRAMEWORK, "coin")
            key = StateKey("resource", asset.address or FRAMEWORK, tag)
            data = items.latest(key)
            found, name = data and items.value(key, data).data, reports.short_type(asset)
        if not isinstance(found, dict):
            return name, None
        symbol = reports.shorten(reports.printable(found["symbol"]), _LONGEST_SYMBOL)
        return symbol or name, found["decimals"]

    def _role(self, address: Address) -> str:
        """What the object at this address is, if it is one."""
        if address not in self._roles:
            self._roles[address] = ""  # Objects may own each other.
            self._roles[address] = self._find_role(address)
        return self._roles[address]

    def _find_role(self, address: Address) -> str:
        items, held = self._items, self._items.object_at(address)
        own = [tag.name for tag in held if tag.address and not is_special(tag.address)]
        if METADATA in held:
            return self.asset(address)[0]
        store = items.resource(address, held, "fungible_asset", "FungibleStore")
        core = items.resource(address, held, "object", "ObjectCore")
        if store and core and not own:
            owner = self._names.get(core["owner"]) or self._role(core["owner"])
            symbol, _ = self.asset(store["metadata"]["inner"])
            return f"{owner}/{symbol}" if owner else symbol
        return own[0] if own else ""

    def address(self, address: Address) -> str:
        if address == APT_METADATA:
            return "APT@0xa"
        if is_special(address):
            return f"@{address.short}"
        if address not in self._names and (role := self._role(address)):
            return f"{role}@{address.short:.6}"
        return f"@{reports.printable(reports.short_address(address, self._names))}"

    @functools.cached_property
    def _tables(self) -> dict[Address, tuple[str, Address]]:
        """By handle: the field that holds it, and the owner of the resource that leads there."""
        found: dict[Address, tuple[str, Address]] = {}
        for key, data in sorted(self._items.values(), key=lambda item: item[0].kind == "table"):
            if isinstance(key.name, TypeTag):
                path, owner = reports.short_type(key.name), key.owner
            elif key.owner in found:
                path, owner = found[key.owner]
                path += "[…]"
            else:
                continue
            if 32 <= len(data) <= LARGEST_VALUE:
                handles = _handles(self._items.value(key, data).data, path)
                found |= {handle: (field, owner) for handle, field in handles}
        return found

    def table_item(self, handle: Address, key: str) -> str:
        """By the field that holds its table, if that is in an item which was touched."""
        if handle not in self._tables:
            return f"table {reports.short_address(handle)}[{key}]"
        field, owner = self._tables[handle]
        return f"{field}[{key}] at {self.address(owner)}"
