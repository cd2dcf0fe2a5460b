"""Runs sequences of calls on the target's chain, and keeps what each step showed."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence

import attrs

from move_emu.chain.core import Snapshot
from move_emu.chain.terms import DEFAULT_LIFETIME
from move_emu.fuzzing.calls import Call, Calls, shared_start
from move_emu.fuzzing.target import Check, Target
from move_emu.fuzzing.watching import Compared, CutShort, Watcher
from move_emu.move.address import Address, is_special
from move_emu.move.tags import TypeTag
from move_emu.vm.invocation import Encoded, Invocation
from move_emu.vm.observer import Branch
from move_emu.vm.receipt import Failure, Receipt
from move_emu.vm.stack import Place
from move_emu.vm.state import Slot
from move_emu.vm.transaction import Transaction

_GAS_PER_EFFORT = 20
"""Execution gas, in units, that takes us about as long as a call that does nothing."""
_PATIENCE, _CUT_EFFORT = 1_000, 20
"""The branches after which a call is cut short, if it may be, and the effort of such a call."""
_SPARE_SLOTS = 10_000
"""How many items may be looked for before the absent ones are forgotten."""


@attrs.define(eq=False)
class Step:
    calls: Calls
    """All up to its own, which is the last."""
    is_known: bool = False
    """Whether it only runs again what has been checked and judged before."""
    receipt: Receipt | None = None
    """None for a wait, and for a call that was cut short."""
    succeeded: bool = True
    effort: int = 1
    """A measure of time that is the same in every run: 1 for a call, and more if it is costly."""
    broken: Sequence[str] = ()
    """The invariants that do not hold after it."""
    holding: Mapping[str, frozenset[Slot]] = {}
    """Invariants that hold after it, each with the items that it read."""
    fault: str = ""
    """If its code failed without an abort, how and where."""
    resources: Sequence[tuple[str, Address]] = ()
    """The type and the holder of each that it wrote."""
    stored: Sequence[Encoded] = ()
    """The values that it wrote, but for the framework's resources."""
    branches: Mapping[Branch, int] = {}
    comparisons: Sequence[Compared] = ()
    covered: frozenset[Branch] = frozenset()
    """The branches of all the calls so far, if it succeeded."""

    @property
    def call(self) -> Call:
        return self.calls[-1]


def _fault(receipt: Receipt, stack: Sequence[Place]) -> str:
    own = [place for place in stack if not is_special(place.module.id[0])]
    if not own or receipt.outcome.status == "MoveAbort":
        return ""
    return f"{receipt.outcome.name} in {own[-1].module.id[1]}::{own[-1].function}"


def _note_writes(step: Step, slots: Sequence[Slot]) -> None:
    resources, stored, objects = [], [], []
    for slot in slots:
        if slot.value is None or not slot.type:
            continue
        tag, owner = slot.key.name, slot.key.owner
        if isinstance(tag, TypeTag):
            resources.append((str(tag), owner))
            if tag.name == "ObjectCore":
                objects.append(owner)
            if tag.address and is_special(tag.address):
                continue
        stored.append((slot.type.public, slot.encode() or b""))
    # A session writes in no fixed order, and a run must repeat.
    step.resources = sorted(resources)
    step.stored = sorted(stored, key=lambda pair: (pair[1], str(pair[0])))
    objects.sort(key=lambda at: ([name for name, owner in step.resources if owner == at], at))
    if tuple(objects) != step.call.objects:
        step.calls = (*step.calls[:-1], step.call._replace(objects=tuple(objects)))


class Bench:
    """Its chain is in the state after `steps`. A step that fails is undone, and is not kept."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.chain = chain = target.chain
        self.steps: list[Step] = []
        self.effort = 0
        self.on_step: Callable[[Step], None] = lambda _: None
        self.checked = list(target.invariants)
        """The invariants that are still of interest."""
        self.known: Calls = ()
        """Steps that have been checked and judged, for a sequence that begins with them."""
        self.runaways: set[str] = set()
        """The functions whose long calls are cut short, as one has run out of gas."""
        self._watcher = Watcher()
        self._start = chain.snapshot()
        self._snapshots: list[Snapshot] = []
        """Of the state after each step."""
        self._templates: dict[tuple[TypeTag, tuple[str, ...]], Transaction] = {}
        self._holding_at_start: dict[str, frozenset[Slot]] = {}
        chain.watch(self._watcher)
        verdicts = {name: self._holds(name, self._holding_at_start) for name in self.checked}
        self.broken_at_start = [name for name, verdict in verdicts.items() if verdict is False]
        self._may_abort = {name for name, verdict in verdicts.items() if verdict is None}
        """An invariant that aborts from the start is waiting for the package to be set up."""
        self._slot_count = len(chain.state.slots)

    def close(self) -> None:
        """Leave the chain as it was found."""
        self.reset()
        self.chain.unwatch(self._watcher)

    def reset(self, checked: Sequence[str] = ()) -> None:
        """Go back to the start, with nobody told of steps, and check only these invariants."""
        self._rewind(0)
        self.on_step, self.checked, self.known = (lambda _: None), list(checked), ()
        if len(self.chain.state.slots) > self._slot_count + _SPARE_SLOTS:
            self.chain.state.drop_absent(after=self._slot_count)

    @property
    def calls(self) -> Calls:
        return self.steps[-1].calls if self.steps else ()

    def _rewind(self, depth: int) -> None:
        del self.steps[depth:], self._snapshots[depth:]
        self.chain.revert(self._snapshots[-1] if depth else self._start)

    def go_to(self, calls: Calls) -> Step | None:
        """Run as many of `calls` as have not just run, and give the last step that it ran."""
        shared = shared_start(self.calls, calls)
        if shared < len(self.steps):
            self._rewind(shared)
        steps = list(self.extend(calls[shared:], shared_start(self.known, calls) - shared))
        return steps[-1] if steps else None

    def run(self, calls: Calls) -> Step:
        """The last step of a sequence, which must have one."""
        return self.go_to(calls) or self.steps[-1]

    def extend(self, calls: Calls, known: int = 0) -> Iterator[Step]:
        """Add each call in turn. Later ones follow the objects that earlier ones now make."""
        moved: dict[Address, Address] = {}
        for index, call in enumerate(calls):
            step = self.add(call.following(moved), is_known=index < known)
            if call.objects != step.call.objects:
                moved.update(zip(call.objects, step.call.objects, strict=False))
            yield step

    def add(self, call: Call, is_known: bool = False) -> Step:
        step = Step((*self.calls, self.target.within_bounds(call)), is_known)
        position = len(self.chain.state.journal)
        self._watcher.take()  # What ran between steps is no part of this one.
        if call.is_wait:
            self.chain.advance(call.seconds)
        else:
            self._send(step)
        if step.succeeded:
            written = self.chain.state.written_since(position)
            _note_writes(step, written)
            covered = self.steps[-1].covered if self.steps else step.covered
            step.covered = covered.union(self._watcher.branches)
            self._check(step, written)
            self.steps.append(step)
            self._snapshots.append(self.chain.snapshot())
        else:
            self._rewind(len(self.steps))
        step.branches, step.comparisons = self._watcher.take()
        self.effort += step.effort
        self.on_step(step)
        return step

    # Transactions and views.

    def _template(self, call: Call) -> Transaction:
        key = call.function, call.senders
        if key not in self._templates:
            pairs = self.target.arguments(call)
            values = [kind.to_python(kind.decode(data)) for kind, data in pairs]
            most = self.chain.schedule["txn.maximum_number_of_gas_units"]
            sender, *signers = call.senders
            self._templates[key] = self.chain.transaction(
                sender, call.function, *values, signers=signers, max_gas=most
            )
        return self._templates[key]

    def transaction(self, call: Call) -> Transaction:
        """As a scenario would send it now, but with all the gas that the chain allows."""
        template = self._template(call)
        return template._replace(
            sequence_number=self.chain.sequence_number(template.sender),
            arguments=call.arguments,
            expiration=self.chain.time // 10**6 + DEFAULT_LIFETIME,
        )

    def _send(self, step: Step) -> None:
        if step.call.name in self.runaways and not step.is_known:
            self._watcher.patience = _PATIENCE
        try:
            receipt = step.receipt = self.chain.execute(self.transaction(step.call), writes=False)
        except CutShort:
            step.succeeded, step.effort = False, _CUT_EFFORT
            return
        finally:
            self._watcher.patience = math.inf
        step.effort += receipt.gas.code // (receipt.gas.scale * _GAS_PER_EFFORT)
        step.succeeded = receipt.success
        if not receipt.success:
            step.fault = _fault(receipt, self._watcher.stack)

    def view(self, function: TypeTag, arguments: tuple[bytes, ...]) -> Sequence[Encoded]:
        """What it returns now, which is nothing if it fails or runs for long."""
        self.effort += 1
        self._watcher.patience = _PATIENCE
        try:
            return self.chain.invoke(Invocation(function, arguments), writes=False).returned.results
        except CutShort:
            return ()
        finally:
            self._watcher.patience = math.inf

    # Invariants.

    def _holds_in_python(self, invariant: Check) -> bool | None:
        try:
            return invariant(self.chain) is not False
        except AssertionError:
            return False
        except Failure:
            return None

    def _holds(self, name: str, holding: dict[str, frozenset[Slot]]) -> bool | None:
        """None if it aborts. If it is in Move and holds, what it read is added to `holding`."""
        invariant = self.target.invariants[name]
        if not isinstance(invariant, TypeTag):
            return self._holds_in_python(invariant)
        receipt = self.chain.invoke(Invocation(invariant))
        if receipt.success and receipt.value:
            holding[name] = frozenset(receipt.record.reads)
        return name in holding if receipt.success else None

    def _check(self, step: Step, written: Sequence[Slot]) -> None:
        """An invariant that held is not run again until something that it read is written."""
        before = self.steps[-1].holding if self.steps else self._holding_at_start
        holding = {name: reads for name, reads in before.items() if reads.isdisjoint(written)}
        doubted = [] if step.is_known else [name for name in self.checked if name not in holding]
        verdicts = {name: self._holds(name, holding) for name in doubted}
        step.holding = holding
        step.broken = [
            name
            for name, verdict in verdicts.items()
            if verdict is False or (verdict is None and name not in self._may_abort)
        ]
