"""Rebuilds the calls from a list of charges.

Calls, copies and branches are charged where they happen. Tables do not say when a function's other
instructions run, so those are spread along its source.
"""

from collections.abc import Sequence

import attrs

from move_emu.engines.ports.charges import Call, Charge, Frame, Once, Read, Return, Stop
from move_emu.gas.calltree import Kind, Node


def open_points(trace: Sequence[Charge]) -> list[tuple[Frame, str]]:
    """Where each unfinished function stands at the end of `trace`, innermost first."""
    last = trace[-1]
    points = [(last.frame, last.point)] if isinstance(last, Stop) else []
    frame = last.entry.frame if isinstance(last, Call) else last.frame
    returns: list[Return] = []  # Of the finished calls that are being passed over.
    for charge in reversed(trace):
        if type(charge) is Return:
            returns.append(charge)
        elif type(charge) is not Call:
            continue
        elif returns:
            if (charge.frame, charge.entry.frame) == (returns[-1].frame, returns[-1].callee):
                returns.pop()
        elif charge.entry.frame is frame:
            frame = charge.frame
            points.append((frame, charge.point))
    return [(frame, point) for frame, point in points if point]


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
    """Where no return is marked, a charge in an outer frame shows that the inner ones are over."""
    stack = [_Running(None, Node("root", ""))]
    paid: set[Once] = set()
    for charge in trace:
        if isinstance(charge, Return):
            while len(stack) > 1 and stack.pop().frame is not charge.callee:
                pass
        while len(stack) > 1 and stack[-1].frame is not charge.frame:
            stack.pop()
        top = stack[-1]
        node = top.node
        if isinstance(charge, Call):
            top.ahead = int(top.prepaid * (1 - charge.frame.progress.get(charge.point, 1)))
        for once in charge.once:
            if once not in paid:
                paid.add(once)
                if once.module:
                    top.adopt(Node("dependency", once.module, once.cost, size=once.size))
                else:
                    node.gas += once.cost
                    node.type_gas += once.cost
        if isinstance(charge, Read):
            if charge.walk:
                top.adopt(Node("walk", "", charge.walk, item=charge.item))
            cost = charge.cost - charge.walk
            top.adopt(Node("read", "", cost, size=charge.size, io=charge.io, item=charge.item))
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
