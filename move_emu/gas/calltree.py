"""Rebuilds the call tree from a trace, and finds the point in it at which gas runs out."""

from collections.abc import Iterator, Sequence
from typing import Any, Literal

import attrs

from move_emu.engines.ports.charges import Call, Charge, Frame, Once, Read, Stop
from move_emu.move.errors import Refusal

Kind = Literal["root", "function", "native", "read", "dependency"]


@attrs.define(eq=False)
class Node:
    """One call, read or module load. Gas is in internal units."""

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


def open_sites(trace: Sequence[Charge]) -> list[tuple[Frame, str]]:
    """Where each unfinished function stands at the end of `trace`, innermost first."""
    last = trace[-1]
    sites = [(last.frame, last.site)] if isinstance(last, Stop) else []
    frame = last.entry.frame if isinstance(last, Call) else last.frame
    for charge in reversed(trace):
        if type(charge) is Call and charge.entry.frame is frame:
            frame = charge.frame
            sites.append((frame, charge.site))
    return [(frame, site) for frame, site in sites if site]


@attrs.define
class _Running:
    """A frame on the stack. An inlined one shares the node of its host."""

    frame: Frame | None
    node: Node
    prepaid: int = 0
    """Paid on entry, for instructions all through the function."""
    ahead: int = 0
    """The part of that which is judged, by how far the source has got, to be still unused."""
    hosts_ahead: int = 0

    def adopt(self, child: Node) -> Node:
        child.after = self.node.gas - self.ahead - self.hosts_ahead
        self.node.children.append(child)
        return child


def build(trace: Sequence[Charge]) -> Node:
    """A trace marks no returns: a charge in an outer frame shows that the inner ones are over."""
    stack = [_Running(None, Node("root", ""))]
    paid: set[Once] = set()
    for charge in trace:
        while len(stack) > 1 and stack[-1].frame is not charge.frame:
            stack.pop()
        top = stack[-1]
        node = top.node
        if isinstance(charge, Call):
            top.ahead = int(top.prepaid * (1 - charge.frame.progress.get(charge.site, 1)))
        for once in charge.once:
            if once not in paid:
                paid.add(once)
                if once.module:
                    top.adopt(Node("dependency", once.module, once.cost, size=once.size))
                else:
                    node.gas += once.cost
                    node.type_gas += once.cost
        if isinstance(charge, Read):
            top.adopt(
                Node("read", "", charge.cost, size=charge.size, io=charge.io, item=charge.item)
            )
            continue
        if isinstance(charge, Call):
            node.gas += charge.cost - charge.entry.cost
            charge = charge.entry
            callee = charge.frame
            prepaid = 0 if callee.native else charge.cost - charge.type_cost
            if callee.host is callee:
                kind: Kind = "native" if callee.native else "function"
                node = top.adopt(Node(kind, callee.name, type_arguments=callee.type_arguments))
            elif not prepaid and top.frame:
                # It always runs with its caller, whose entry therefore paid for both.
                share = callee.length / (callee.length + top.frame.length)
                prepaid, top.ahead = int(top.prepaid * share), int(top.ahead * (1 - share))
            hosts_ahead = top.ahead + top.hosts_ahead if node is top.node else 0
            stack.append(_Running(callee, node, prepaid, prepaid, hosts_ahead))
        node.gas += charge.cost
        node.type_gas += charge.type_cost
    return stack[0].node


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
    """Spend `budget` on the tree in order, and drop all that comes after it runs out.

    Calls, copies and branches are charged where they happen. Tables do not say when a function's
    other instructions run, so `build` spreads those along its source.
    """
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
