"""What a profile holds. Gas is in internal units, and fees and refunds are in octas."""

import collections
from collections.abc import Iterator
from typing import Any, Literal

import attrs

FORMAT = 1

Kind = Literal[
    "group", "intrinsic", "dependency", "function", "native", "read", "io", "write", "storage"
]


@attrs.define
class Node:
    """One box of the flame graph. A caller's calls to the same function are one node."""

    kind: Kind
    name: str
    own: int = 0
    """Its gas, children aside."""
    children: list["Node"] = attrs.Factory(list)
    calls: int = 1
    type_arguments: str = ""

    @property
    def total(self) -> int:
        return self.own + sum(child.total for child in self.children)

    def walk(self, above: tuple["Node", ...] = ()) -> Iterator[tuple["Node", ...]]:
        """The path to this node, and to each below it."""
        path = (*above, self)
        yield path
        for child in self.children:
            yield from child.walk(path)

    def to_json(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "name": self.name,
            "type_arguments": self.type_arguments,
            "calls": self.calls,
            "own": self.own,
            "total": self.total,
            "children": [child.to_json() for child in self.children],
        }


@attrs.define
class Function:
    """A function or native, over all its callers and type arguments."""

    name: str
    native: bool
    calls: int = 0
    own: int = 0
    total: int = 0
    """With what it called and read."""


@attrs.define
class Line:
    """A line of one function's source. Where there is no source, one instruction."""

    function: str
    framework: bool
    file: str | None = None
    line: int | None = None
    last_line: int | None = None
    """Later than `line` for inlined code that any of several lines may have called."""
    offset: int | None = None
    """Set where `file` is not."""
    text: str = ""
    runs: int = 0
    """Of the instruction that ran most."""
    own: int = 0
    """For its instructions and the types that they create. Adds up to its function's `own`."""
    natives: int = 0
    reads: int = 0
    loads: int = 0
    """For the natives, reads and module loads that it caused with no function in between."""
    total: int = 0
    """With what it called and read, and no module loads. Adds up to its function's `total`."""


@attrs.define
class Item:
    """A resource, resource group or table item that was read or written."""

    kind: Literal["resource", "group", "table", "module"]
    owner: str
    """An address, or a table's handle."""
    type: str
    key: Any = None
    """Of a table item, as a node writes values in JSON."""
    members: list[str] = attrs.Factory(list)
    """Of a group: the types that were looked for in it."""
    read: bool = False
    read_bytes: int = 0
    read_gas: int = 0
    op: Literal["create", "modify", "delete"] | None = None
    write_bytes: int = 0
    write_gas: int = 0
    fee: int = 0
    refund: int = 0
    value: Any = None
    """What was written, as a node writes values in JSON."""


@attrs.frozen
class Dependency:
    module: str
    bytes: int
    gas: int


@attrs.frozen
class Breakdown:
    """`parts`, and the nodes of `tree`, each add up to `total`."""

    function: str
    status: str
    vm_status: str
    caveat: str
    """Why the gas may not be exact, if it may not."""
    gas_used: int
    """In gas units."""
    gas_unit_price: int | None
    """A view has none."""
    scale: int
    """The internal units in a gas unit."""
    total: int
    storage_fee: int
    storage_refund: int
    parts: dict[str, int]
    tree: Node
    functions: list[Function]
    items: list[Item]
    dependencies: list[Dependency]
    names: dict[str, str]
    """By address: the names of packages and accounts."""
    resource_reads: int = 0
    """The part of `parts["reads"]` that is IO. The chain counts a table's reads as execution."""
    lines: list[Line] = attrs.Factory(list)
    """Of bytecode, by their total gas, the costliest first."""
    notes: list[str] = attrs.Factory(list)
    """Why a source map or a source is not used."""
    sources: dict[str, list[str]] = attrs.field(factory=dict, repr=False)
    """The text of each file that `lines` names."""

    @property
    def code(self) -> int:
        """The gas of all functions, natives and reads."""
        return sum(self.parts[p] for p in ("instructions", "type_creation", "natives", "reads"))

    def to_json(self) -> dict[str, Any]:
        left_out = attrs.filters.exclude("tree", "resource_reads", "sources", "result")
        fields = attrs.asdict(self, filter=left_out)
        return {"format": FORMAT, **fields, "tree": self.tree.to_json()}

    def folded(self) -> str:
        """One line for each stack, as flamegraph.pl, inferno and speedscope read them."""
        stacks: collections.Counter[str] = collections.Counter()
        for path in self.tree.walk():
            stacks[";".join(node.name for node in path)] += path[-1].own
        return "".join(f"{stack} {gas}\n" for stack, gas in stacks.items() if gas)
