"""Builds a profile from a result's call tree, its write set and the meter's totals."""

import collections
from collections.abc import Iterable, Mapping

import attrs

from move_emu.chain.accounts import Account
from move_emu.display.reports import readable, status_text
from move_emu.engines.bytecode import BytecodeTrace
from move_emu.gas import calltree, pricing
from move_emu.gas.meter import Gas
from move_emu.profiles import comparing, text
from move_emu.profiles.comparing import Comparison
from move_emu.profiles.ledger import Ledger
from move_emu.profiles.lines import LineGas
from move_emu.profiles.model import Breakdown, Dependency, Function, Item, Kind, Node
from move_emu.profiles.tables import Order
from move_emu.vm.invocation import CallReceipt
from move_emu.vm.program import Program
from move_emu.vm.receipt import Receipt, ViewResult


@attrs.frozen
class Profile(Breakdown):
    """Where one step's gas went, and the ways to show it."""

    result: Receipt | ViewResult | None = attrs.field(default=None, repr=False, eq=False)

    def text(self, depth: int | None = None, lines_by: Order = "own") -> str:
        """For a terminal, with the tree cut off below `depth`."""
        return text.render(self, depth, lines_by)

    def compare(self, before: "Profile") -> Comparison:
        """How this one's gas differs from that of `before`."""
        return comparing.compare(before.to_json(), self.to_json())

    def html(self, place: str = "") -> str:
        """A page that needs no other file. `place` says where the step came from."""
        from move_emu.profiles import page  # With traces, it is slow to import.

        return page.render(self, place, self.result)


class _Calls:
    """Merges repeated calls, and leaves out the module loads among them."""

    def __init__(self, program: Program, ledger: Ledger) -> None:
        self._program = program
        self._ledger = ledger
        self.parts: collections.Counter[str] = collections.Counter()

    def merge(self, callers: Iterable[calltree.Node]) -> list[Node]:
        """The children of all these nodes, with one node for those that are alike."""
        alike: dict[tuple[Kind, str, str], list[calltree.Node]] = collections.defaultdict(list)
        for node in (child for caller in callers for child in caller.children):
            match node.kind:
                case "read":
                    self.parts["reads"] += node.gas
                    kind = self._ledger.read(node.item, node.size, node.gas)
                    alike["read", f"read {kind}", ""].append(node)
                case "walk":
                    self.parts["reads"] += node.gas
                    kind = self._ledger.read(node.item, 0, node.gas)
                    alike["read", f"walk {kind}", ""].append(node)
                case "function" | "native":
                    self.parts["type_creation"] += node.type_gas
                    part = "natives" if node.kind == "native" else "instructions"
                    self.parts[part] += node.gas - node.type_gas
                    alike[node.kind, node.name, node.type_arguments].append(node)
        return [
            Node(
                kind,
                readable(self._program, name),
                sum(node.gas for node in nodes),
                self.merge(nodes),
                len(nodes),
                readable(self._program, type_arguments),
            )
            for (kind, name, type_arguments), nodes in alike.items()
        ]


def _group(name: str, children: Iterable[Node]) -> Node:
    """A node over those of `children` that cost anything, with one node for each name."""
    merged: dict[str, Node] = {}
    for child in children:
        if child.own and (earlier := merged.setdefault(child.name, child)) is not child:
            earlier.own += child.own
            earlier.calls += 1
    return Node("group", name, children=list(merged.values()))


def _enter_writes(receipt: Receipt, ledger: Ledger) -> list[Item]:
    """No write is given more than the meter took, which is less when gas ran out or was free."""
    gas, items = receipt.gas, []
    io, fees, refunds = gas.write_io, gas.storage_fee, gas.storage_refund
    for write in receipt.writes:
        item = ledger.write(write)
        item.write_gas = min(write.io_gas, io)
        item.fee = min(write.fee, fees)
        item.refund = min(write.refund, refunds)
        io, fees, refunds = io - item.write_gas, fees - item.fee, refunds - item.refund
        items.append(item)
    return items


def _write_io(gas: Gas, written: list[Item]) -> Node:
    nodes = [Node("io", "transaction", gas.transaction_io), Node("io", "events", gas.event_io)]
    nodes += [Node("write", f"{item.op} {item.type}", item.write_gas) for item in written]
    undone = gas.write_io - sum(item.write_gas for item in written)
    return _group("write IO", [*nodes, Node("write", "undone writes", undone)])


def _storage(receipt: Receipt, written: list[Item]) -> Node:
    """The meter turns the whole fee into gas at once, so the running sum is what is rounded."""
    gas, nodes, fees, taken = receipt.gas, [], 0, 0
    for item in written:
        if item.fee:
            fees += item.fee
            due = pricing.fee_as_gas(fees, gas.scale, receipt.transaction.gas_unit_price)
            share = min(due, gas.storage_gas) - taken
            nodes.append(Node("storage", f"{item.op} {item.type}", share))
            taken += share
    rest = "transaction and events" if receipt.success else "undone writes"
    return _group("storage fee", [*nodes, Node("storage", rest, gas.storage_gas - taken)])


def _functions(tree: Node) -> list[Function]:
    found: dict[str, Function] = {}
    for *above, node in tree.walk():
        if node.kind in ("function", "native"):
            function = found.setdefault(node.name, Function(node.name, node.kind == "native"))
            function.calls += node.calls
            function.own += node.own
            if all(caller.name != node.name for caller in above):
                function.total += node.total
    return sorted(found.values(), key=lambda function: (-function.own, function.name))


def profile(result: Receipt | ViewResult, accounts: Mapping[str, Account] | None = None) -> Profile:
    """Where a result's gas went. `accounts`, such as `chain.accounts`, names items' owners."""
    gas, program = result.gas, result.program
    ledger = Ledger(program)
    calls = _Calls(program, ledger)
    called = result.call_tree()
    code = calls.merge([called])
    dependencies = [
        Dependency(readable(program, node.name), node.size, node.gas)
        for node in called.walk()
        if node.kind == "dependency"
    ]
    loads = (Node("dependency", load.module, load.gas) for load in dependencies)
    nodes = [Node("intrinsic", "intrinsic", gas.intrinsic), _group("dependencies", loads), *code]
    if isinstance(result, Receipt):
        function, price = result.transaction.function, result.transaction.gas_unit_price
        written = _enter_writes(result, ledger)
        nodes += [_write_io(gas, written), _storage(result, written)]
    else:
        function, price = result.function, None
    root = "view" if price is None else "call" if isinstance(result, CallReceipt) else "transaction"
    tree = Node("group", root, children=[node for node in nodes if node.total])
    addresses = {name: account.address for name, account in (accounts or {}).items()}
    found = Profile(
        function=readable(program, function),
        status=result.outcome.status,
        vm_status=readable(program, status_text(result)),
        caveat=readable(program, result.caveat),
        gas_used=result.gas_used,
        gas_unit_price=price,
        scale=gas.scale,
        total=gas.total,
        storage_fee=gas.storage_fee,
        storage_refund=gas.storage_refund,
        parts={
            "intrinsic": gas.intrinsic,
            "dependencies": gas.dependencies,
            **{p: calls.parts[p] for p in ("instructions", "type_creation", "natives", "reads")},
            "transaction_io": gas.transaction_io,
            "event_io": gas.event_io,
            "write_io": gas.write_io,
            "storage_fee": gas.storage_gas,
        },
        tree=tree,
        functions=_functions(tree),
        items=list(ledger.items.values()),
        dependencies=dependencies,
        result=result,
        resource_reads=gas.read_io,
        names={str(address): name for name, address in (program.addresses | addresses).items()},
    )
    if not isinstance(trace := result.record, BytecodeTrace):
        return found
    by_line = LineGas(trace.steps(), trace.program.sources, program)
    return attrs.evolve(found, lines=by_line.lines, notes=[*by_line.notes], sources=by_line.files)
