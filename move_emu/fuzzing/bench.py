"""Runs sequences of calls on the target's chain, and keeps what each step showed."""

import collections
import functools
from collections.abc import Callable, Sequence
from typing import Any

import attrs

from move_emu.chain.core import Snapshot
from move_emu.chain.terms import DEFAULT_LIFETIME
from move_emu.fuzzing.calls import LONGEST_WAIT, Call, Calls
from move_emu.fuzzing.target import Check, Target
from move_emu.move.address import Address, is_special
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.invocation import Invocation
from move_emu.vm.observer import Branch, Comparison, Observer
from move_emu.vm.program import Program
from move_emu.vm.receipt import Failure, Receipt
from move_emu.vm.stack import Place
from move_emu.vm.state import Slot
from move_emu.vm.transaction import Transaction

Compared = tuple[Comparison, Any, Any]
Encoded = tuple[Type, bytes]
_GAS_PER_EFFORT = 20
"""Execution gas, in units, that takes us about as long as a call that does nothing."""


class _Watcher(Observer):
    """Gathers what a transaction and then the invariants did, until `take`."""

    def __init__(self) -> None:
        self._branches: list[Branch] = []
        self._comparisons: list[Compared] = []
        self._kept = 0, 0
        self.stack: Sequence[Place] = ()
        self.branched = self._branches.append  # type: ignore[assignment,method-assign]

    def began(self, program: Program) -> None:
        del self._branches[self._kept[0] :], self._comparisons[self._kept[1] :]

    def ended(self) -> None:
        self._kept = len(self._branches), len(self._comparisons)

    def compared(self, comparison: Comparison, left: Any, right: Any) -> None:
        self._comparisons.append((comparison, left, right))

    def stopped(self, stack: Sequence[Place]) -> None:
        self.stack = stack

    def take(self) -> tuple[collections.Counter[Branch], list[Compared]]:
        taken = collections.Counter(self._branches), self._comparisons
        self._branches.clear()
        self._comparisons, self._kept, self.stack = [], (0, 0), ()
        return taken


@attrs.define(eq=False, slots=False)
class Step:
    call: Call
    before: "Step | None"
    depth: int
    """How many steps there are, up to this one."""
    receipt: Receipt | None = None
    """None for a wait."""
    succeeded: bool = True
    broken: Sequence[str] = ()
    """The invariants that do not hold after it."""
    fault: str = ""
    """If its code failed without an abort, how and where."""
    resources: Sequence[tuple[str, Address]] = ()
    """The type and the holder of each that it wrote."""
    stored: Sequence[Encoded] = ()
    """The values that it wrote, but for the framework's resources."""
    branches: collections.Counter[Branch] = attrs.field(init=False)
    comparisons: list[Compared] = attrs.field(init=False)

    @functools.cached_property
    def calls(self) -> Calls:
        return (*(self.before.calls if self.before else ()), self.call)


def _is_framework(tag: TypeTag) -> bool:
    return bool(tag.address and is_special(tag.address))


def _fault(receipt: Receipt, stack: Sequence[Place]) -> str:
    own = [place for place in stack if not is_special(place.module.id[0])]
    if not own or receipt.outcome.status == "MoveAbort":
        return ""
    return f"{receipt.outcome.name} in {own[-1].module.id[1]}::{own[-1].function}"


class Bench:
    """Its chain is in the state after `steps`. A step that fails is undone, and is not kept."""

    def __init__(self, target: Target) -> None:
        self.target = target
        self.chain = chain = target.chain
        self.steps: list[Step] = []
        self.effort = 0
        """A measure of time that is the same in every run: calls, and more for costly ones."""
        self.on_step: Callable[[Step], None] = lambda _: None
        self.checked = list(target.invariants)
        """The invariants that are still of interest."""
        self._watcher = _Watcher()
        self._start = chain.snapshot()
        self._snapshots: list[Snapshot] = []
        """Of the state after each step."""
        self._slot_count = len(chain.state.slots)
        self._template = functools.lru_cache(1024)(self._new_template)
        self._examples: dict[TypeTag, tuple[bytes, ...]] = {}
        chain.watch(self._watcher)
        verdicts = {name: self._holds(each) for name, each in target.invariants.items()}
        self.broken_at_start = [name for name, verdict in verdicts.items() if verdict is False]
        self._may_abort = {name for name, verdict in verdicts.items() if verdict is None}
        """An invariant that aborts from the start is waiting for the package to be set up."""
        self._watcher.take()

    def close(self) -> None:
        """Leave the chain as it was found."""
        self.reset()
        self.chain.unwatch(self._watcher)

    def reset(self) -> None:
        """Go back to the start, and free the memory of the items that were looked for since."""
        self._rewind(0)
        self.chain.state.drop_absent(after=self._slot_count)

    @property
    def calls(self) -> Calls:
        return self.steps[-1].calls if self.steps else ()

    def _rewind(self, depth: int) -> None:
        del self.steps[depth:], self._snapshots[depth:]
        self.chain.revert(self._snapshots[-1] if depth else self._start)

    def go_to(self, calls: Calls) -> Step | None:
        """Run as many of `calls` as have not just run, and give the last step that it ran."""
        shared = 0
        for step, call in zip(self.steps, calls, strict=False):
            if step.call is not call and step.call != call:
                break
            shared += 1
        if shared < len(self.steps):
            self._rewind(shared)
        moved: dict[Address, Address] = {}
        last = None
        for call in calls[shared:]:
            last = self.add(call.following(moved) if moved else call)
            if call.objects != last.call.objects:
                moved.update(zip(call.objects, last.call.objects, strict=False))
        return last

    def run(self, calls: Calls) -> Step:
        """The last step of a sequence, which must have one."""
        return self.go_to(calls) or self.steps[-1]

    def add(self, call: Call) -> Step:
        depth = len(self.steps)
        step = Step(self.target.within_bounds(call), self.steps[-1] if depth else None, depth + 1)
        self.effort += 1
        if call.is_wait:
            self.chain.advance(min(int.from_bytes(call.arguments[0], "little"), LONGEST_WAIT))
        else:
            self._send(step)
        if step.succeeded:
            step.broken = [name for name in self.checked if self._is_broken(name)]
            self.steps.append(step)
            self._snapshots.append(self.chain.snapshot())
        else:
            self._rewind(depth)
        step.branches, step.comparisons = self._watcher.take()
        self.on_step(step)
        return step

    # Transactions.

    def _new_template(self, function: TypeTag, senders: tuple[str, ...]) -> Transaction:
        kinds = self.target.parameters(function).values()
        pairs = zip(kinds, self._examples[function], strict=True)
        values = [kind.to_python(kind.decode(data)) for kind, data in pairs]
        most = self.chain.schedule["txn.maximum_number_of_gas_units"]
        terms = {"signers": senders[1:], "max_gas": most}
        return self.chain.transaction(senders[0], function, *values, **terms)

    def transaction(self, call: Call) -> Transaction:
        """As a scenario would send it now, but with all the gas that the chain allows."""
        self._examples = {call.function: call.arguments}
        template, chain = self._template(call.function, call.senders), self.chain
        return template._replace(
            sequence_number=chain.sequence_number(template.sender),
            arguments=call.arguments,
            expiration=chain.time // 10**6 + DEFAULT_LIFETIME,
        )

    def _send(self, step: Step) -> None:
        state = self.chain.state
        position = len(state.journal)
        receipt = step.receipt = self.chain.execute(self.transaction(step.call), writes=False)
        self.effort += receipt.gas.code // (receipt.gas.scale * _GAS_PER_EFFORT)
        step.succeeded = receipt.success
        if step.succeeded:
            self._note_writes(step, state.written_since(position))
        else:
            step.fault = _fault(receipt, self._watcher.stack)

    def _note_writes(self, step: Step, slots: list[Slot]) -> None:
        resources, stored, objects = [], [], []
        for slot in slots:
            if slot.value is None or not slot.type:
                continue
            name = slot.key.name
            if isinstance(name, TypeTag):
                resources.append((str(name), slot.key.owner))
                if _is_framework(name):
                    objects += [slot.key.owner] if name.name == "ObjectCore" else []
                    continue
            stored.append((slot.type.public, slot.encode() or b""))
        # A session writes in no fixed order, and a run must repeat.
        step.resources = sorted(resources)
        step.stored = sorted(stored, key=lambda pair: pair[1])
        objects.sort(key=lambda at: ([name for name, owner in step.resources if owner == at], at))
        if objects or step.call.objects:
            step.call = step.call._replace(objects=tuple(objects))

    # Invariants.

    def _holds(self, invariant: TypeTag | Check) -> bool | None:
        """None if it aborts."""
        if isinstance(invariant, TypeTag):
            receipt = self.chain.invoke(Invocation(invariant), writes=False)
            return receipt.returned.results[0][1] == b"\1" if receipt.success else None
        try:
            return invariant(self.chain) is not False
        except AssertionError:
            return False
        except Failure:
            return None

    def _is_broken(self, name: str) -> bool:
        holds = self._holds(self.target.invariants[name])
        return name not in self._may_abort if holds is None else not holds
