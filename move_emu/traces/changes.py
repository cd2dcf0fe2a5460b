"""What a transaction changed: each item field by field, and the balances that follow."""

import collections
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import attrs

from move_emu.chain.assets import APT_METADATA, Asset
from move_emu.chain.genesis import APT
from move_emu.move.address import Address
from move_emu.move.structs import VARIANT, StructType
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type, Vector
from move_emu.traces.items import OBJECT_GROUP, Items, members
from move_emu.traces.model import Value
from move_emu.traces.spelling import fields_of, held
from move_emu.vm.keys import StateKey
from move_emu.vm.receipt import Write

NOTHING: Any = ...
"""One side of a `Field` for an element that was added to a vector, or removed."""


class Field(NamedTuple):
    path: str
    """Such as `coin.value` or `orders[3].size`. Empty for the whole of a table's value."""
    before: Any
    after: Any
    type: Type


def _elements(kind: Vector, before: list[Any], after: list[Any], path: str) -> Iterator[Field]:
    """An equal end is set aside, so that one insertion does not seem to change all after it."""
    old, new = len(before), len(after)
    while old and new and len(before) != len(after) and before[old - 1] == after[new - 1]:
        old, new = old - 1, new - 1
    for index in range(max(old, new)):
        place = f"{path}[{index}]"
        if index < min(old, new):
            yield from _differences(kind.element, before[index], after[index], place)
        elif index < new:
            yield Field(place, NOTHING, after[index], kind.element)
        else:
            yield Field(place, before[index], NOTHING, kind.element)


def _differences(kind: Type, before: Any, after: Any, path: str) -> Iterator[Field]:
    if before == after:
        return
    if isinstance(kind, Vector):
        yield from _elements(kind, before, after, path)
    elif not isinstance(kind, StructType) or kind.is_object:
        yield Field(path, before, after, kind)
    elif kind.is_option and held(before) and held(after):
        yield from _differences(kind.arguments[0], held(before)[0], held(after)[0], path)
    elif kind.is_option or before.get(VARIANT) != after.get(VARIANT):
        yield Field(path, before, after, kind)
    else:
        for name, inner in fields_of(kind, before).items():
            yield from _differences(inner, before[name], after[name], f"{path}.{name}".lstrip("."))


@attrs.frozen
class Change:
    """A resource, a member of a group, a table item or a module that was written."""

    key: StateKey
    op: Literal["create", "modify", "delete"]
    before: Value | None
    after: Value | None
    """Each is None where the item is absent, and both are for a module."""
    table_key: Value | None = None
    io_gas: int = 0
    """In internal units. A group is charged as one item, so its first change has all its costs."""
    fee: int = 0
    refund: int = 0
    """Both in octas."""

    @property
    def fields(self) -> list[Field]:
        """Those that differ, if it was modified."""
        if not (self.before and self.after):
            return []
        return list(_differences(self.after.type, self.before.data, self.after.data, ""))


def _changes_in(write: Write, items: Items) -> list[Change]:
    key, old = write.key, items.before.get(write.key)
    if key.kind == "module":
        return [Change(key, write.op, None, None)]
    pairs = {key: (old, write.value)}
    if key.kind == "group":
        were, are = members(old), members(write.value)
        changed = [tag for tag in were | are if were.get(tag) != are.get(tag)]
        if not changed:
            return [Change(key, write.op, None, None)]
        pairs = {StateKey("resource", key.owner, t): (were.get(t), are.get(t)) for t in changed}
    table_key = None
    if write.key_type and isinstance(key.name, bytes):
        table_key = Value(write.key_type, key.name)
    return [
        Change(
            each,
            "create" if before is None else "delete" if after is None else "modify",
            None if before is None else items.value(each, before),
            None if after is None else items.value(each, after),
            table_key,
        )
        for each, (before, after) in pairs.items()
    ]


def changes(items: Items) -> list[Change]:
    """Those that are free of charge, such as the payment of the fee, come last."""
    found = []
    for write in sorted(items.writes, key=lambda write: not write.charged):
        first, *rest = _changes_in(write, items)
        found += [attrs.evolve(first, io_gas=write.io_gas, fee=write.fee, refund=write.refund)]
        found += rest
    return found


@attrs.frozen
class Balance:
    """In subunits, over those of the owner's stores of the asset that were written."""

    owner: Address
    asset: Asset
    """A coin's type, or the address of a fungible asset. APT is its coin's type, in either form."""
    before: int
    after: int

    @property
    def change(self) -> int:
        return self.after - self.before


def _holding(key: StateKey, data: bytes | None, items: Items) -> tuple[Address, Asset, int] | None:
    tag, at = key.name, key.owner
    if data and isinstance(tag, TypeTag) and tag.path == "0x1::coin::CoinStore":
        store = items.value(key, data).data
        return (at, tag.arguments[0], store["coin"]["value"]) if isinstance(store, dict) else None
    group = members(data) if tag == OBJECT_GROUP else {}
    store = items.resource(at, group, "fungible_asset", "FungibleStore")
    core = store and items.resource(at, group, "object", "ObjectCore")
    if not core:
        return None
    concurrent = items.resource(at, group, "fungible_asset", "ConcurrentFungibleBalance")
    amount = store["balance"] + (concurrent["balance"]["value"] if concurrent else 0)
    asset = store["metadata"]["inner"]
    return core["owner"], APT if asset == APT_METADATA else asset, amount


def balances(items: Items) -> list[Balance]:
    sums: dict[tuple[Address, Asset], list[int]] = collections.defaultdict(lambda: [0, 0])
    for write in items.writes:
        for side, data in enumerate((items.before.get(write.key), write.value)):
            if holding := _holding(write.key, data, items):
                owner, asset, amount = holding
                sums[owner, asset][side] += amount
    found = [Balance(*whose, old, new) for whose, (old, new) in sums.items() if old != new]
    return sorted(found, key=lambda balance: (balance.owner, balance.change))
