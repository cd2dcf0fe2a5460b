"""`econia2::open_table`: a table with a list of its keys, so that an indexer can walk it."""

from collections.abc import Sequence
from typing import Annotated, Generic, TypeVar

from move_emu.port import COPY, DROP, STORE, Module, Struct, copy

from ..framework.table import Table, V

module = Module("econia2", "open_table")

K = TypeVar("K", bound=Annotated[object, COPY | DROP])


@module.struct(STORE)
class OpenTable(Struct, Generic[K, V]):
    base_table: Table[K, V]
    keys: Sequence[K]

    @staticmethod
    @module.public
    def empty() -> "OpenTable[K, V]":
        return OpenTable[K, V](Table[K, V].new(), ())

    @module.public
    def add(self, key: K, value: V) -> None:
        self.base_table.add(copy(key), value)
        self.keys = (*self.keys, key)

    @module.public
    def borrow(self, key: K) -> V:
        return self.base_table.borrow(key)

    @module.public
    def borrow_mut(self, key: K) -> V:
        return self.base_table.borrow_mut(key)

    @module.public
    def contains(self, key: K) -> bool:
        return self.base_table.contains(key)
