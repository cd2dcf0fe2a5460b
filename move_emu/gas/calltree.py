"""The tree of a transaction's calls, and the point in it at which gas runs out."""

from collections.abc import Iterator
from typing import Any, Literal

import attrs

from move_emu.move.errors import Refusal

Kind = Literal["root", "function", "native", "read", "walk", "dependency"]


@attrs.define(eq=False)
class Node:
    """One call, read, walk of a value that was read, or module load. Gas is in internal units."""

    kind: Kind
    name: str
    gas: int = 0
    """Its own gas, children aside."""
    type_gas: int = 0
    """The part of `gas` that went on creating types."""
    children: list["Node"] = attrs.Factory(list)
    type_arguments: str = ""
    size: int = 0
    """The bytes of a read or a module."""
    io: bool = False
    item: Any = attrs.field(default=None, repr=False)
    after: int = attrs.field(default=0, repr=False)
    """How much of its parent's own gas had been used when it began."""
    offset: int | None = attrs.field(default=None, repr=False)
    """Of the instruction in its parent that led to it, if the parent is bytecode."""

    def walk(self) -> Iterator["Node"]:
        """This node and all below it, in the order in which they began."""
        pending = [self]
        while pending:
            node = pending.pop()
            yield node
            pending += reversed(node.children)

    @property
    def total(self) -> int:
        return sum(node.gas for node in self.walk())


@attrs.define
class Budget:
    """What may still be spent, in all and under each limit."""

    balance: int
    execution: int
    io: int
    dependencies: int
    dependency_bytes: int
    refusal: Refusal | None = None

    def spend(self, node: Node, amount: int) -> int:
        """Charge `amount` for `node`, and return how much of it was taken."""
        if node.kind == "function":
            # This stands for many small instructions, which stop just past the limit.
            amount = min(amount, self.execution + 1)
        if amount > self.balance:
            self.refusal = Refusal("OUT_OF_GAS")
            amount, self.balance = self.balance, 0
            return amount
        self.balance -= amount
        if node.io:
            self.io -= amount
        else:
            self.execution -= amount
        if node.kind == "dependency":
            self.dependencies -= 1
            self.dependency_bytes -= node.size
        if self.execution < 0:
            self.refusal = Refusal("EXECUTION_LIMIT_REACHED")
        elif self.io < 0:
            self.refusal = Refusal("IO_LIMIT_REACHED")
        elif self.dependencies < 0 or self.dependency_bytes < 0:
            self.refusal = Refusal("DEPENDENCY_LIMIT_REACHED")
        return amount


def cut(node: Node, budget: Budget) -> None:
    """Spend `budget` on the tree in order, and drop all that comes after it runs out."""
    whole, gaps = node.gas, len(node.children) + 1
    node.gas = 0
    for index in range(gaps):
        due = node.children[index].after if index < gaps - 1 else whole
        node.gas += budget.spend(node, due - node.gas)
        reached = index
        if not budget.refusal and index < gaps - 1:
            cut(node.children[index], budget)
            reached += 1
        if budget.refusal:
            del node.children[reached:]
            node.type_gas = node.type_gas * node.gas // whole if whole else 0
            return
