"""The meter that charges one instruction at a time, and records where the gas went."""

from typing import NamedTuple

import attrs

from move_emu.engines.bytecode.binary.definitions import MODULE_LOCK, FunctionDefinition
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import ModuleId, module_name
from move_emu.engines.bytecode.runtime.errors import NativeFault
from move_emu.engines.bytecode.runtime.meters import MAX_FRAMES, CodeMeter
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import RuntimeType, module_key
from move_emu.gas import pricing
from move_emu.gas.calltree import Node
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.state import Slot


@attrs.define
class FunctionSteps:
    """What the instructions of one function did, under all its type arguments. By offset."""

    module: Module
    function: FunctionDefinition
    runs: list[int]
    jumps: list[int]
    """How many of the runs of a conditional branch jumped."""
    gas: list[int]
    """The function's own. The cost of the types of its locals counts at offset 0."""
    type_gas: list[int]
    """The part of `gas` that went on creating types."""
    calls: int = 0


@attrs.define
class Steps:
    """All that one transaction or view ran at a cost."""

    tree: Node = attrs.Factory(lambda: Node("root", ""))
    """Each node below a function has the `offset` of the instruction that led to it."""
    functions: dict[FunctionDefinition, FunctionSteps] = attrs.Factory(dict)
    peak_memory: int = 0


class _Frame(NamedTuple):
    routine: Routine | None
    node: Node
    steps: FunctionSteps | None
    offset: int
    locks: bool


class StepMeter(CodeMeter):
    __slots__ = (
        *("steps", "memory", "keeps_arguments", "_room", "_balance", "_execution", "_io", "_due"),
        *("_callers", "_routine", "_node", "_function", "_offset", "_locks"),
    )
    stepwise = True

    def begin(self) -> None:
        super().begin()
        self.steps = Steps()
        self.memory = 0
        self.keeps_arguments = False
        """After a generic call into `table` or `event`, a native's arguments stay counted."""

    def resume(self) -> None:
        budget = self.session.meter.budget()
        self._balance, self._execution, self._io = budget.balance, budget.execution, budget.io
        self.gas = self.io = self.dependencies = 0
        self.enter_vm()

    def enter_vm(self) -> None:
        super().enter_vm()
        self._callers: list[_Frame] = []
        self._due = 0
        self._return_to(_Frame(None, self.steps.tree, None, 0, False))

    def _return_to(self, frame: _Frame) -> None:
        self._routine, self._node, self._function, self._offset, self._locks = frame

    # Gas.

    def _spend(self, amount: int, node: Node, io: bool = False) -> int:
        """Take what is left of `amount`, and return it. `_check` must follow."""
        taken = min(amount, self._balance)
        self._balance -= amount
        node.gas += taken
        if io:
            self._io -= taken
        else:
            self._execution -= taken
        return taken

    def _check(self) -> None:
        if self._balance < 0:
            raise Refusal("OUT_OF_GAS")
        if self._execution < 0:
            raise Refusal("EXECUTION_LIMIT_REACHED")
        if self._io < 0:
            raise Refusal("IO_LIMIT_REACHED")

    def at(self, offset: int) -> None:
        self._offset = offset
        self._function.runs[offset] += 1  # type: ignore[union-attr]

    def jump(self) -> None:
        self._function.jumps[self._offset] += 1  # type: ignore[union-attr]

    def charge(self, amount: int) -> None:
        taken = self._spend(amount, self._node)
        self.gas += taken
        if self._function:
            self._function.gas[self._offset] += taken
        if self._balance < 0 or self._execution < 0:
            self._check()

    def charge_types(self, amounts: tuple[int, ...]) -> None:
        assert self._function
        for amount in amounts:
            taken = min(amount, self._balance)
            self._node.type_gas += taken
            self._function.type_gas[self._offset] += taken
            self.charge(amount)

    def _adopt(self, node: Node) -> Node:
        node.after, node.offset = self._node.gas, self._offset
        self._node.children.append(node)
        return node

    def read(self, amount: int, slot: Slot, size: int, io: bool) -> None:
        taken = self._spend(amount, self._adopt(Node("read", "", size=size, io=io, item=slot)), io)
        if io:
            self.io += taken
        else:
            self.gas += taken
        self._check()

    def charge_dependency(self, module: ModuleId, size: int) -> None:
        meter, node = self.session.meter, Node("dependency", module_name(module), size=size)
        amount = pricing.dependency_gas(meter.schedule, size)
        self.dependencies += self._spend(amount, self._adopt(node))
        self._check()
        self.module_count += 1
        self.module_bytes += size
        if self.module_count > meter.max_modules or self.module_bytes > meter.max_module_bytes:
            raise Refusal("DEPENDENCY_LIMIT_REACHED")

    # Memory.

    def use(self, memory: int) -> None:
        self.memory += memory
        if self.memory > self.steps.peak_memory:
            self.steps.peak_memory = min(self.memory, self.quota)
        if self.memory > self.quota:
            self.memory = self.quota
            raise Refusal("MEMORY_LIMIT_EXCEEDED")

    def release(self, memory: int) -> None:
        self.memory -= memory

    def use_stored(self, slot: Slot, kind: RuntimeType) -> None:
        self.use(kind.heap_size(slot.value))

    def copy(self, size: int, base: int, price: int) -> None:
        self.use(size - UNIT)
        self.charge(base + size * price)

    # Calls.

    def prepay(self, amount: int) -> None:
        self._due = amount

    def enter(self, routine: Routine) -> None:
        """Charge the caller for the call, and start the frame of `routine`."""
        if price := self._due + routine.locals_price:  # With no call instruction there is none.
            self.charge(price)
        module, function, caller = routine.module, routine.function, self._routine
        locks = self._locks or self.locked or function.handle.has(MODULE_LOCK)
        crosses = function.code and caller and caller.module is not module
        if locks and crosses and module_key(module.id) in self.beneath:
            reason = "RUNTIME_DISPATCH_ERROR", f"{module} was re-entered under a lock"
            if caller and not caller.function.code:
                raise NativeFault(Fault(*reason), caller.module.id, caller.function.handle.name)
            raise Refusal(*reason)
        steps = self.steps.functions.get(function)
        if steps is None and function.code:
            columns = ([0] * len(function.code) for _ in range(4))
            steps = self.steps.functions[function] = FunctionSteps(module, function, *columns)  # type: ignore[arg-type]
        node = Node("function" if steps else "native", routine.name)
        node.type_arguments = routine.type_arguments
        self._adopt(node)
        self._callers.append(_Frame(caller, self._node, self._function, self._offset, self._locks))
        self._return_to(_Frame(routine, node, steps, 0, locks))
        if steps:
            steps.calls += 1

    def check_frames(self) -> None:
        """The VM counts the frames that wait for a call, so one more may be running."""
        if len(self._callers) > MAX_FRAMES + 1:
            waiting = sum(bool(frame.steps) for frame in self._callers)
            if waiting > MAX_FRAMES:
                raise Fault("CALL_STACK_OVERFLOW", f"calls nest over {MAX_FRAMES} deep")

    def is_running(self, routine: Routine) -> bool:
        return self._routine is routine

    def leave(self) -> None:
        self._return_to(self._callers.pop())
