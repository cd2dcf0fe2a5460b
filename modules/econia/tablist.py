"""`econia::tablist`: a table that also links its items in the order in which they were added."""

from typing import Annotated, Generic, TypeVar

from move_emu.port import COPY, DROP, STORE, U64, Module, Struct, copy, reference, unpack

from ..framework.option import Option
from ..framework.table_with_length import TableWithLength

module = Module("econia", "tablist")

K = TypeVar("K", bound=Annotated[object, COPY | DROP | STORE])
V = TypeVar("V", bound=Annotated[object, STORE])

E_DESTROY_NOT_EMPTY = 0


@module.struct(STORE)
class Node(Struct, Generic[K, V]):
    value: V
    previous: Option[K]
    next: Option[K]


@module.struct(STORE)
class Tablist(Struct, Generic[K, V]):
    table: TableWithLength[K, Node[K, V]]
    head: Option[K]
    tail: Option[K]

    @staticmethod
    @module.public
    def new() -> "Tablist[K, V]":
        table = TableWithLength[K, Node[K, V]].new()
        return Tablist[K, V](table, Option[K].none(), Option[K].none())

    @staticmethod
    @module.public
    def singleton(key: K, value: V) -> "Tablist[K, V]":
        tablist = Tablist[K, V].new()
        tablist.add(key, value)
        return tablist

    @module.public
    def add(self, key: K, value: V) -> None:
        """Append an item. This also writes the old tail, which must point to it."""
        self.table.add(copy(key), Node[K, V](value, copy(self.tail), Option[K].none()))
        if self.head.is_none():
            self.head = Option[K].some(copy(key))
        else:
            self.table.borrow_mut(copy(self.tail.borrow())).next = Option[K].some(copy(key))
        self.tail = Option[K].some(key)

    @module.public
    def borrow(self, key: K) -> V:
        return self.table.borrow(key).value

    @module.public
    def borrow_mut(self, key: K) -> V:
        return reference(self.table.borrow_mut(key), "value")

    @module.public
    def borrow_iterable(self, key: K) -> tuple[V, Option[K], Option[K]]:
        """The value, and the keys before and after it."""
        node = self.table.borrow(key)
        return node.value, copy(node.previous), copy(node.next)

    @module.public
    def borrow_iterable_mut(self, key: K) -> tuple[V, Option[K], Option[K]]:
        node = self.table.borrow_mut(key)
        return reference(node, "value"), copy(node.previous), copy(node.next)

    @module.public
    def contains(self, key: K) -> bool:
        return self.table.contains(key)

    @module.public
    def get_head_key(self) -> Option[K]:
        return copy(self.head)

    @module.public
    def get_tail_key(self) -> Option[K]:
        return copy(self.tail)

    @module.public
    def length(self) -> U64:
        return self.table.length()

    @module.public
    def is_empty(self) -> bool:
        return self.table.empty()

    @module.public
    def remove(self, key: K) -> V:
        return self.remove_iterable(key)[0]

    @module.public
    def remove_iterable(self, key: K) -> tuple[V, Option[K], Option[K]]:
        node = unpack(self.table.remove(key))
        before, after = node.previous, node.next
        if before.is_none():
            self.head = copy(after)
        else:
            self.table.borrow_mut(copy(before.borrow())).next = copy(after)
        if after.is_none():
            self.tail = copy(before)
        else:
            self.table.borrow_mut(copy(after.borrow())).previous = copy(before)
        return node.value, before, after

    @module.public
    def destroy_empty(self) -> None:
        assert self.is_empty(), E_DESTROY_NOT_EMPTY
        unpack(self).table.destroy_empty()
