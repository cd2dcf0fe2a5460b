"""A parsed scenario. `at` is a node's offset in the code of its statement."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import attrs

from move_emu.move.types import Integer
from move_emu.scenario.source import Span


@attrs.frozen
class Node:
    at: int


@attrs.frozen
class Literal(Node):
    value: object


@attrs.frozen
class Name(Node):
    """Plain or qualified, and with type arguments if it names a type or a function."""

    text: str
    types: tuple["Name", ...] = ()


@attrs.frozen
class AddressOf(Node):
    name: str


@attrs.frozen
class Vector(Node):
    elements: tuple[Node, ...]
    keyword: bool = False
    """Written as in Move, with `vector` before its bracket."""


@attrs.frozen
class Cast(Node):
    """A number that has to fit an integer type: `100u64`, or `(n as u64)`."""

    value: Node
    type: Integer


@attrs.frozen
class Logic(Node):
    """`&&` or `||`, which evaluate only as many operands as they need."""

    operator: str
    operands: tuple[Node, ...]


@attrs.frozen
class Field(Node):
    """A named argument, an option of a transaction, or a field that an event must have."""

    name: str
    value: Node


@attrs.frozen
class Call(Node):
    function: Name
    arguments: tuple[Node, ...]


@attrs.frozen
class Struct(Node):
    """`Point { x: 1, y: 2 }`, or the same for a variant of an enum."""

    type: Name
    fields: tuple[Field, ...]


@attrs.frozen
class Access(Node):
    """`value.name[index]`, where each key is a literal name or an index."""

    value: Node
    keys: tuple[Node, ...]


@attrs.frozen
class Quantity(Node):
    number: Node
    unit: Name


@attrs.frozen
class Unary(Node):
    operator: str
    operand: Node


@attrs.frozen
class Arithmetic(Node):
    """Operators of one precedence, left to right."""

    first: Node
    rest: tuple[tuple[str, Node], ...]


@attrs.frozen
class Comparison(Node):
    left: Node
    operator: str
    right: Node


@attrs.frozen
class Action:
    """What a statement says to do."""


@attrs.frozen
class Header(Action):
    keyword: str
    value: Name


@attrs.frozen
class Use(Action):
    target: Name
    alias: str


@attrs.frozen
class UseScript(Action):
    at: int
    path: str
    alias: str


@attrs.frozen
class Accounts(Action):
    names: tuple[str, ...]
    address: Node | None = None


@attrs.frozen
class Fund(Action):
    accounts: tuple[Node, ...]
    amounts: tuple[Node, ...]


@attrs.frozen
class Let(Action):
    name: str
    value: Node


@attrs.frozen
class Send(Action):
    simulated: bool
    sender: Node
    call: Call
    terms: tuple[Field, ...]


@attrs.frozen
class Publish(Action):
    simulated: bool
    at: int
    path: str
    terms: tuple[Field, ...]


@attrs.frozen
class View(Action):
    call: Call


@attrs.frozen
class DirectCall(Action):
    simulated: bool
    call: Call
    terms: tuple[Field, ...]
    name: str | None = None
    """The variable that takes its result."""


@attrs.frozen
class UsePackage(Action):
    which: Node
    alias: str | None


@attrs.frozen
class UseTests(Action):
    at: int
    path: str


@attrs.frozen
class Arrangement(Action):
    """It changes the chain as no transaction could."""

    target: Node


@attrs.frozen
class Set(Arrangement):
    value: Node


@attrs.frozen
class Remove(Arrangement):
    target: Call


@attrs.frozen
class Replace(Arrangement):
    target: Name | Call
    results: tuple[Node, ...]


@attrs.frozen
class Restore(Arrangement):
    target: Name


@attrs.frozen
class Advance(Action):
    seconds: Node


@attrs.frozen
class Utilization(Action):
    shares: tuple[Node, ...]


@attrs.frozen
class Print(Action):
    values: tuple[Node, ...]


@attrs.frozen
class Repeat(Action):
    count: Node
    counter: str | None


@attrs.frozen
class If(Action):
    condition: Node


@attrs.frozen
class Expectation(Action):
    pass


@attrs.frozen
class ExpectOutcome(Expectation):
    kind: str
    """success, abort, discard or failure."""
    reason: Node | None


@attrs.frozen
class ExpectEvent(Expectation):
    absent: bool
    event: Name
    fields: tuple[Field, ...]


@attrs.frozen
class ExpectTrue(Expectation):
    condition: Node


@attrs.frozen
class Statement:
    span: Span
    action: Action
    body: list["Statement"] = attrs.Factory(list)
    otherwise: list["Statement"] = attrs.Factory(list)


@attrs.frozen
class Scenario:
    name: str
    """The file's path, as messages give it."""
    network: str | None
    """The one that the file names."""
    _statements: Sequence[Statement] = attrs.field(repr=False)
    folder: Path = attrs.field(factory=Path, repr=False)
    """What its paths start from."""

    @property
    def publishes(self) -> Iterator[tuple[Statement, Publish, bool]]:
        """Each `publish`, and whether it is outside every block."""
        for top in self._statements:
            for statement in _walk([top]):
                if isinstance(statement.action, Publish):
                    yield statement, statement.action, statement is top

    @property
    def inputs(self) -> list[Path]:
        """The packages and scripts that it reads."""
        actions = (statement.action for statement in _walk(self._statements))
        readers = (a for a in actions if isinstance(a, Publish | UseScript | UseTests))
        return [self.folder / action.path for action in readers]

    @property
    def variables(self) -> list[str]:
        """The names that `let` gives values to, which a caller may override."""
        actions = (statement.action for statement in _walk(self._statements))
        return list(dict.fromkeys(action.name for action in actions if isinstance(action, Let)))


def _walk(statements: Sequence[Statement]) -> Iterator[Statement]:
    for statement in statements:
        yield statement
        yield from _walk([*statement.body, *statement.otherwise])
