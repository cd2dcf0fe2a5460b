"""Runs each call on bytecode and on ports, from the same state, and says where the two differ."""

import functools
from collections.abc import Iterable, Sequence
from typing import Any

import attrs

from move_emu.chain import Chain, Name, Origin, Who
from move_emu.engines.bytecode import BytecodeEngine, BytecodeTrace, Steps
from move_emu.formats import items
from move_emu.move.tags import TypeTag
from move_emu.recordings import results
from move_emu.recordings.comparing import compare
from move_emu.recordings.differences import Difference, differences
from move_emu.vm.keys import StateKey, Stored
from move_emu.vm.machine import VIEW_GAS, Machine
from move_emu.vm.receipt import Receipt, ViewResult
from move_emu.vm.transaction import Transaction

Reads = dict[StateKey, Stored | None]


def _effects(result: Receipt | ViewResult) -> tuple[object, ...]:
    """All that a user can see of a result, but for the prose after an abort's name."""
    outcome = result.outcome
    code = outcome.name if outcome.status == "ExecutionFailure" else outcome.code
    ending = outcome.status, outcome.module, code, outcome.vm_status.split("): ")[0]
    if isinstance(result, ViewResult):
        return ending, result.encoded
    events = [
        (e.tag, e.account, e.creation_number, e.sequence_number, e.encode()) for e in result.events
    ]
    writes = [(w.key, w.op, w.value, w.deposit, w.io_gas, w.fee, w.refund) for w in result.writes]
    return ending, events, writes


@attrs.frozen(slots=False)
class Pair:
    """One call's two results."""

    bytecode: Receipt | ViewResult
    ports: Receipt | ViewResult
    arguments: Sequence[object]
    reads: Reads
    """What the bytecode found in each item that it read, but for modules, which are others'."""

    @functools.cached_property
    def agrees(self) -> bool:
        real, ours = self.bytecode, self.ports
        if real.outcome.status == "OutOfGas":  # Then only the total is the chain's own.
            return real.gas_used == ours.gas_used and _effects(real) == _effects(ours)
        return real.gas == ours.gas and _effects(real) == _effects(ours)

    @property
    def function(self) -> TypeTag:
        real = self.bytecode
        return real.transaction.function if isinstance(real, Receipt) else real.function

    def __str__(self) -> str:
        return f"{self.function}({', '.join(map(str, self.arguments)):.300})"


class Twins:
    """A chain of ports, and one of bytecode that reads what it has not yet seen from the first.

    So after a difference, or a change from outside, the bytecode need only forget its state.
    """

    def __init__(self, start: Chain) -> None:
        """`start` runs bytecode. It gives the first state and the code."""
        held = dict(start.state.items())
        code = {key: held.pop(key) for key in list(held) if key.kind == "module"}
        origin = Origin(list(held.items()), start.version)
        self.ports = Chain(start.network.name, schedule=start.schedule, origin=origin)
        self._bytecode = start.with_source(
            lambda key: code.get(key) if key.kind == "module" else self.ports.state.get(key)
        )
        self._is_stale = False
        # A trace would link all its code afresh to find its steps. This engine links it once.
        state = Origin(list(code.items())).state()
        engine = BytecodeEngine(
            state, start.schedule, start.network.release_under(start.schedule), {}
        )
        engine.records_steps = True
        self._stepper = Machine(engine)

    def changed(self) -> None:
        """Say that the state of the ports was changed from outside."""
        self._is_stale = True

    def _in_step(self) -> Chain:
        if self._is_stale:
            self._bytecode.state.forget()
            self._is_stale = False
        self._bytecode.version = self.ports.version
        return self._bytecode

    def _pair(self, real: Any, ours: Any, arguments: Sequence[object]) -> Pair:
        assert isinstance(real.record, BytecodeTrace)
        read = real.record.reads.items()
        reads = {slot.key: item for slot, item in read if slot.key.kind != "module"}
        pair = Pair(real, ours, arguments, reads)
        self._is_stale |= not pair.agrees
        return pair

    def execute(self, transaction: Transaction, arguments: Sequence[object], commit: bool) -> Pair:
        real = self._in_step().execute(transaction, commit=commit)
        return self._pair(real, self.ports.execute(transaction, commit=commit), arguments)

    def view(self, function: Name, *arguments: object) -> Pair:
        request = self.ports.tag(function), self.ports.encode_arguments(function, arguments)
        real = self._in_step().execute_view(*request)
        return self._pair(real, self.ports.execute_view(*request), arguments)

    def arrange(self, sender: Who, function: Name, *arguments: object) -> None:
        """Run a function that has no port on the bytecode alone, and give the ports its writes."""
        bytecode = self._in_step()
        for write in bytecode.submit(sender, function, *arguments).writes:
            self.ports.state.put(write.key, bytecode.state.get(write.key))

    def put(self, key: StateKey, stored: Stored | None) -> None:
        self.ports.state.put(key, stored)
        self.changed()

    def steps(self, pair: Pair) -> Steps:
        """What each instruction did, from running the call again on the items that it read."""
        machine, real = self._stepper, pair.bytecode
        for item in pair.reads.items():
            machine.state.put(*item)
        if isinstance(real, Receipt):
            trace = machine.execute(real.transaction, real.version, False, False).record
        else:
            encoded = self.ports.encode_arguments(real.function, pair.arguments)
            trace = machine.view(real.function, encoded, VIEW_GAS).record
        assert isinstance(trace, BytecodeTrace)
        return trace.steps()

    def differences(self, pair: Pair) -> list[Difference]:
        """In a recording's terms, in which the bytecode is the chain."""
        if pair.agrees:
            return []
        release = self.ports.network.release
        real, ours = (results.to_json(each, release) for each in (pair.bytecode, pair.ports))
        gas = (attrs.asdict(each.gas) for each in (pair.bytecode, pair.ports))
        found = [*differences("gas", *gas), *compare(real, ours, pair.ports)]
        return found or [
            Difference("effects", *(str(_effects(r)) for r in (pair.bytecode, pair.ports)))
        ]

    def step_json(self, pair: Pair, state: Iterable[items.Item]) -> dict[str, Any]:
        """The bytecode's result, as a recording's step that sets `state` and commits nothing."""
        real, status = pair.bytecode, pair.bytecode.outcome.vm_status.split("): ")[0]
        step: dict[str, Any] = {"state": [items.item_json(*item) for item in state]}
        if isinstance(real, Receipt):
            step = {"kind": "simulate", **step, "signed": "0x" + real.transaction.encode().hex()}
            step |= results.to_json(real, self.ports.network.release, ("gas",))
            return step | ({} if real.discarded else {"node": {"vm_status": status}})
        kinds = self.ports.signature(real.function).parameters.values()
        request = {
            "function": real.function.path,
            "type_arguments": list(map(str, real.function.arguments)),
            "arguments": [
                kind.to_json(kind.decode(data))
                for kind, data in zip(
                    kinds, self.ports.encode_arguments(real.function, pair.arguments), strict=True
                )
            ],
        }
        step = {"kind": "view", **step, "request": request, "vm_status": status}
        return step | results.to_json(real, self.ports.network.release)
