"""`probe::list`: one tablist an account, from numbers to bytes."""

from move_emu.port import (
    KEY,
    U64,
    Module,
    Signer,
    Struct,
    assign,
    borrow_global,
    move_from,
    move_to,
    unpack,
)

from ..econia.tablist import Tablist
from ..framework.option import Option
from ..framework.signer import address_of

module = Module("probe", "list")


@module.struct(KEY)
class List(Struct):
    """The other fields keep what the last call returned."""

    list: Tablist[U64, bytes]
    previous: Option[U64]
    next: Option[U64]
    length: U64


@module.entry
def create(account: Signer, key: U64, value: bytes) -> None:
    items = Tablist[U64, bytes].singleton(key, value)
    move_to(account, List(items, items.get_head_key(), items.get_tail_key(), 1))


@module.entry
def add(account: Signer, key: U64, value: bytes) -> None:
    held = borrow_global(List, address_of(account))
    held.list.add(key, value)
    held.length = held.list.length()


@module.entry
def set_(account: Signer, key: U64, value: bytes) -> None:
    held = borrow_global(List, address_of(account))
    slot, held.previous, held.next = held.list.borrow_iterable_mut(key)
    assign(slot, value)


@module.entry
def touch(account: Signer, key: U64) -> None:
    """A mutable borrow that assigns nothing, and so writes nothing."""
    borrow_global(List, address_of(account)).list.borrow_mut(key)


@module.entry
def remove(account: Signer, key: U64) -> None:
    held = borrow_global(List, address_of(account))
    _, held.previous, held.next = held.list.remove_iterable(key)


@module.entry
def move_to_tail(account: Signer, key: U64) -> None:
    """Deletes and creates one item in one call, which the chain sees as a modification."""
    items = borrow_global(List, address_of(account)).list
    items.add(key, items.remove(key))


@module.entry
def destroy(account: Signer) -> None:
    unpack(move_from(List, address_of(account))).list.destroy_empty()
