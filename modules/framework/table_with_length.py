"""`0x1::table_with_length`: a table that counts its items, and so can be destroyed when empty."""

from typing import Generic

from move_emu.port import STORE, U64, Module, Struct, unpack

from . import error, table
from .releases import V1_4
from .table import K, Table, V

module = Module("framework", "table_with_length")

ENOT_EMPTY = 102


@module.struct(STORE)
class TableWithLength(Struct, Generic[K, V]):
    inner: Table[K, V]
    length_: U64

    @staticmethod
    @module.public
    def new() -> "TableWithLength[K, V]":
        return TableWithLength[K, V](Table[K, V].new(), 0)

    @module.public
    def add(self, key: K, value: V) -> None:
        self.inner.add(key, value)
        self.length_ += 1

    @module.public
    def borrow(self, key: K) -> V:
        return self.inner.borrow(key)

    @module.public
    def borrow_mut(self, key: K) -> V:
        return self.inner.borrow_mut(key)

    @module.public
    def contains(self, key: K) -> bool:
        return self.inner.contains(key)

    @module.public
    def length(self) -> U64:
        return self.length_

    @module.public
    def empty(self) -> bool:
        return self.length_ == 0

    @module.public
    def remove(self, key: K) -> V:
        value = self.inner.remove(key)
        self.length_ -= 1
        return value

    @module.public
    def destroy_empty(self) -> None:
        assert self.length_ == 0, error.invalid_state(ENOT_EMPTY)
        table.destroy_known_empty_unsafe(unpack(self).inner)


@module.only(V1_4).public
def destroy_empty(counted: TableWithLength[K, V]) -> None:
    assert counted.length_ == 0, error.invalid_state(ENOT_EMPTY)
    table.destroy(unpack(counted).inner)
