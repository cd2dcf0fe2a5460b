"""`0x1::table`: a map whose items are stored, and paid for, one by one."""

from typing import Annotated, Generic, TypeVar

from move_emu.port import (
    COPY,
    DROP,
    KEY,
    STORE,
    Address,
    Module,
    Phantom,
    Struct,
    reference,
    unpack,
)

from .releases import V1_4, V1_45

module = Module("framework", "table", friends=("table_with_length",))

K = TypeVar("K", bound=Annotated[Phantom, COPY | DROP])
V = TypeVar("V", bound=Phantom)
Held = TypeVar("Held")


@module.struct(KEY | DROP | STORE)
class Box(Struct, Generic[Held]):
    val: Held


@module.struct(STORE)
class Table(Struct, Generic[K, V]):
    handle: Address

    @staticmethod
    @module.public
    def new() -> "Table[K, V]":
        return Table[K, V](new_table_handle(Table[K, V]))

    @module.public
    def add(self, key: K, value: V) -> None:
        add_box(self, key, Box[V](value))

    @module.public
    def borrow(self, key: K) -> V:
        box: Box[V] = borrow_box(self, key, Box[V])
        return box.val

    @module.public
    def borrow_mut(self, key: K) -> V:
        return reference(borrow_box_mut(self, key, Box[V]), "val")

    @module.public
    def contains(self, key: K) -> bool:
        return contains_box(self, key, Box[V])

    @module.public
    def remove(self, key: K) -> V:
        box: Box[V] = remove_box(self, key, Box[V])
        return unpack(box).val


@module.inline
def _destroy(table: Table[K, V]) -> None:
    destroy_empty_box(table, Box[V])
    drop_unchecked_box(table, Box[V])


@module.only(V1_4).friend
def destroy(table: Table[K, V]) -> None:
    _destroy(table)


@module.only(V1_45).friend
def destroy_known_empty_unsafe(table: Table[K, V]) -> None:
    _destroy(table)


@module.native
def new_table_handle(table: type[Table[K, V]]) -> Address:
    raise NotImplementedError


@module.native
def add_box(table: Table[K, V], key: K, box: Held) -> None:
    raise NotImplementedError


@module.native
def borrow_box(table: Table[K, V], key: K, box: type[Held]) -> Held:
    raise NotImplementedError


@module.native
def borrow_box_mut(table: Table[K, V], key: K, box: type[Held]) -> Held:
    raise NotImplementedError


@module.native
def contains_box(table: Table[K, V], key: K, box: type[Held]) -> bool:
    raise NotImplementedError


@module.native
def remove_box(table: Table[K, V], key: K, box: type[Held]) -> Held:
    raise NotImplementedError


@module.native
def destroy_empty_box(table: Table[K, V], box: type[Held]) -> None:
    raise NotImplementedError


@module.native
def drop_unchecked_box(table: Table[K, V], box: type[Held]) -> None:
    raise NotImplementedError
