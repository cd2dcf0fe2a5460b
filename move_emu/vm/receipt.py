"""What a transaction or a view did, and what it cost."""

import pkgutil
from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple, Protocol

import attrs

from move_emu.gas import calltree
from move_emu.gas.meter import Gas
from move_emu.gas.pricing import Deposit
from move_emu.move.address import Address
from move_emu.move.errors import InputError
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.events import Event
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.observer import Observer
from move_emu.vm.program import Program
from move_emu.vm.stack import Frame
from move_emu.vm.state import Slot
from move_emu.vm.transaction import Transaction

Status = Literal[
    "Success", "MoveAbort", "OutOfGas", "ExecutionFailure", "MiscellaneousError", "Discarded"
]


class Stop(NamedTuple):
    """A failure as the VM itself has it, before a node words it."""

    status: str
    code: int | None = None
    """An abort's code, or another status's minor status."""
    module: tuple[Address, str] | None = None


@attrs.frozen
class Outcome:
    status: Status
    vm_status: str
    """As a node words it."""
    code: int | str | None = None
    """An abort code, or the name of a VM status such as SEQUENCE_NUMBER_TOO_OLD."""
    module: str | None = None
    name: str | None = None
    """The constant behind an abort code, or else the name of the VM status."""
    detail: str = ""
    """More in plain words, where we know more than a node tells."""
    function_index: int = attrs.field(default=0, repr=False)
    """In its module, of the bytecode function in which an instruction failed."""
    stop: Stop | None = attrs.field(default=None, repr=False, eq=False, kw_only=True)
    """Of bytecode that failed."""

    def __str__(self) -> str:
        text = self.vm_status.removesuffix(": ")
        return f"{text} ({self.detail})" if self.detail else text


SUCCESS = Outcome("Success", "Executed successfully")


class Trace(Protocol):
    """An engine's record of what it ran."""

    @property
    def output(self) -> Sequence[str]:
        """What it printed through `0x1::debug`."""

    @property
    def counters(self) -> Sequence[int]:
        """The unique counters that it was given, which depend on its index in its block."""

    @property
    def reads(self) -> Mapping[Slot, Stored | None]:
        """What it found in each item that it read, unless it ran with `writes=False`."""

    @property
    def inner_failure(self) -> Outcome | None:
        """Of a multisig account's call, which fails while its transaction succeeds."""

    def frames(self) -> list[Frame]:
        """Where each function stood when it failed, outermost first."""

    def call_tree(self) -> calltree.Node: ...

    def repeat(self, observer: Observer) -> None:
        """Run the same again for `observer` to watch, on a copy of just what it read."""

    def unpriced(self) -> list[str]: ...

    def caveat(self, outcome: Outcome) -> str:
        """Why the gas is an estimate. Empty if it is exact."""


class NoTrace:
    """Stands in for a trace that was dropped to save memory."""

    output = counters = ()
    inner_failure = None

    @property
    def reads(self) -> Mapping[Slot, Stored | None]:
        return {}

    def frames(self) -> list[Frame]:
        return []

    def call_tree(self) -> calltree.Node:
        return calltree.Node("root", "")

    def repeat(self, observer: Observer) -> None:
        raise InputError("this result's trace was not kept, so it cannot be run again.")

    def unpriced(self) -> list[str]:
        return []

    def caveat(self, outcome: Outcome) -> str:
        return ""


def _from_traces(name: str) -> Any:
    """Traces are built on results, in a layer above this one, and are slow to import."""
    return pkgutil.resolve_name(f"move_emu.traces:{name}")


class Failure(Exception):
    """A transaction or view did not succeed, where the caller needed it to."""

    def __init__(self, result: "Result") -> None:
        super().__init__(str(result.outcome))
        self.result = result
        self.outcome = result.outcome
        self.stack = result.stack

    def __str__(self) -> str:
        return "\n".join(filter(None, [str(self.outcome), self.result.failure_text()]))


@attrs.define
class Write:
    key: StateKey
    op: Literal["create", "modify", "delete"]
    value: bytes | None = attrs.field(repr=False)
    deposit: Deposit | None
    """For a deletion, the deposit that is given back."""
    charged: bool = False
    """False for an aggregator, and for what is written only to pay for the transaction."""
    io_gas: int = 0
    fee: int = 0
    refund: int = 0
    type: Type | None = attrs.field(default=None, repr=False)
    """Of the value, where the key does not say. For a table item it is the `Box` around it."""
    key_type: Type | None = attrs.field(default=None, repr=False)


@attrs.define
class Result:
    outcome: Outcome
    gas: Gas
    program: Program = attrs.field(repr=False)
    record: Trace = attrs.field(repr=False, alias="trace")
    chain_caveats: tuple[str, ...] = attrs.field(default=(), kw_only=True, repr=False)
    """Those that hold for whatever runs on its chain."""
    chain: Any = attrs.field(default=None, kw_only=True, repr=False, eq=False)
    """The `Chain` that ran it, if one did. A trace takes the names of accounts from it."""
    _failure_text: str | None = attrs.field(default=None, init=False, repr=False, eq=False)

    @property
    def success(self) -> bool:
        return self.outcome.status == "Success"

    @property
    def gas_used(self) -> int:
        return self.gas.used

    @property
    def stack(self) -> list[Frame]:
        """Where each Move function stood when bytecode failed, outermost first."""
        return self.record.frames() if self.failure else []

    @property
    def failure(self) -> Outcome | None:
        """Its outcome if that is no success, or that of a multisig account's call that failed."""
        return self.record.inner_failure if self.success else self.outcome

    def failure_text(self) -> str:
        """The stack with each frame's values, which it runs again to learn. Empty with no stack."""
        if self._failure_text is None:
            self._failure_text = _from_traces("failure_text")(self) if self.stack else ""
        return self._failure_text

    def trace(self, depth: int | None = 1, function: str | None = None) -> Any:
        """Its calls with their values, and what it changed: a `move_emu.traces.Trace`.

        It goes `depth` levels into the framework, or with None all the way. With `function`, it
        holds only the calls of that.
        """
        return _from_traces("trace")(self, depth, function)

    @property
    def debug_output(self) -> list[str]:
        """What bytecode printed through `0x1::debug`."""
        return list(self.record.output)

    @property
    def unpriced(self) -> list[str]:
        """The functions and branches that ran whose instruction gas no recording has fixed."""
        return self.record.unpriced()

    @property
    def exact(self) -> bool:
        """Whether `gas_used` rests on recorded prices alone. If not, `caveat` says why."""
        return not self.caveat

    @property
    def caveat(self) -> str:
        found = dict.fromkeys([*self.chain_caveats, self.record.caveat(self.outcome)])
        return "; ".join(filter(None, found))

    def call_tree(self) -> calltree.Node:
        """The calls, reads and module loads, whose gas adds up to `code` and `dependencies`."""
        return self.record.call_tree()

    def repeat(self, observer: Observer) -> None:
        """Run it again for `observer` to watch. The chain is not touched, and may have moved on."""
        self.record.repeat(observer)

    def _summary(self) -> str:
        outcome = self.outcome
        reason = "" if outcome.code is None else f" {outcome.name or outcome.code}"
        return f"{outcome.status}{reason}, {self.gas_used:,} gas units"


@attrs.define(repr=False)
class Receipt(Result):
    transaction: Transaction
    time: int
    """In microseconds."""
    version: int
    """The ledger version that it has, or would have if it were committed."""
    events: list[Event] = attrs.Factory(list)
    _writes: list[Write] | None = attrs.field(default=None, repr=False)

    def __repr__(self) -> str:
        return f"<Receipt: {self._summary()}, {len(self.events)} events>"

    @property
    def is_transaction(self) -> bool:
        """False for a direct call of a function."""
        return True

    @property
    def discarded(self) -> bool:
        """The chain would not have included it, so it has no effect and costs nothing."""
        return self.outcome.status == "Discarded"

    @property
    def writes(self) -> list[Write]:
        if self._writes is None and not self.discarded:
            raise InputError("this transaction was run with writes=False, so they were not kept.")
        return self._writes or []

    @property
    def fee(self) -> int:
        """In octas, before the refund."""
        return self.gas_used * self.transaction.gas_unit_price

    @property
    def net_cost(self) -> int:
        """In octas, after the refund. Negative when more storage is freed than gas is spent."""
        return self.fee - self.gas.storage_refund

    def events_named(self, name: str) -> list[Event]:
        """By a struct's own name, such as `FillEvent`."""
        return [event for event in self.events if event.name == name]

    def check(self) -> "Receipt":
        """Raise `Failure` unless it succeeded."""
        if not self.success:
            raise Failure(self)
        return self


@attrs.define(repr=False)
class ViewResult(Result):
    function: TypeTag
    types: Sequence[Type] = attrs.field(factory=list, repr=False)
    encoded: list[bytes] = attrs.field(factory=list, repr=False)
    """What it returned, in BCS."""

    def __repr__(self) -> str:
        return f"<ViewResult: {self._summary()}>"

    def _decoded(self) -> list[tuple[Type, Any]]:
        if not self.success:
            raise Failure(self)
        return [(k, k.decode(data)) for k, data in zip(self.types, self.encoded, strict=True)]

    @property
    def values(self) -> list[Any]:
        """What it returned, as plain Python values. Raises `Failure` if it did not return."""
        return [kind.to_python(value) for kind, value in self._decoded()]

    @property
    def value(self) -> Any:
        """Its one result, or a tuple of several."""
        values = self.values
        return values[0] if len(values) == 1 else tuple(values)

    def to_json(self) -> list[Any]:
        return [kind.to_json(value) for kind, value in self._decoded()]
