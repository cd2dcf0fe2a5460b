"""The observer that records where a run's gas went: by call, and by instruction."""

from collections.abc import Sequence

import attrs

from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.runtime.frames import LiveFrame
from move_emu.gas.calltree import Node
from move_emu.vm.observer import Branch, Frame, Observer
from move_emu.vm.program import Program
from move_emu.vm.stack import Place
from move_emu.vm.state import Slot


@attrs.define
class FunctionSteps:
    """What the instructions of one function did, under all its type arguments. By offset."""

    module: Module
    function: FunctionDefinition
    runs: list[int]
    jumps: list[int]
    """How many of the runs of a branch jumped."""
    gas: list[int]
    """The function's own. The cost of the types of its locals counts at offset 0."""
    type_gas: list[int]
    """The part of `gas` that went on creating types."""
    calls: int = 0

    @classmethod
    def none(cls, module: Module, function: FunctionDefinition) -> "FunctionSteps":
        zeros = [0] * len(function.code)
        return cls(module, function, zeros, zeros.copy(), zeros.copy(), zeros.copy())


@attrs.define
class Steps:
    """All that one transaction or view ran at a cost."""

    tree: Node = attrs.Factory(lambda: Node("root", ""))
    """Each node below a function has the `offset` of the instruction that led to it."""
    functions: dict[FunctionDefinition, FunctionSteps] = attrs.Factory(dict)
    peak_memory: int = 0


class Profiler(Observer):
    sees_framework = True

    def __init__(self) -> None:
        self.steps = Steps()
        """Of the latest run."""
        self._node = self.steps.tree
        self._function: FunctionSteps | None = None
        """None in a native, and outside any call."""
        self._offset = 0
        self._callers: list[tuple[Node, FunctionSteps | None, int]] = []

    def began(self, program: Program) -> None:
        self.steps = Steps()
        self.stopped(())

    def stopped(self, stack: Sequence[Place]) -> None:
        self._node, self._function, self._offset = self.steps.tree, None, 0
        self._callers.clear()

    def _adopt(self, node: Node) -> None:
        node.after, node.offset = self._node.gas, self._offset
        self._node.children.append(node)

    def called(self, frame: Frame) -> None:
        assert isinstance(frame, LiveFrame)
        routine, functions = frame.routine, self.steps.functions
        steps = functions.get(routine.function)
        if steps is None and routine.function.code:
            steps = functions[routine.function] = FunctionSteps.none(
                routine.module, routine.function
            )
        node = Node("function" if steps else "native", routine.name)
        node.type_arguments = routine.type_arguments
        self._adopt(node)
        self._callers.append((self._node, self._function, self._offset))
        self._node, self._function, self._offset = node, steps, 0
        if steps:
            steps.calls += 1

    def returned(self, frame: Frame) -> None:
        self._node, self._function, self._offset = self._callers.pop()

    def stepped(self, offset: int) -> None:
        self._offset = offset
        if self._function:
            self._function.runs[offset] += 1

    def branched(self, branch: Branch) -> None:
        if self._function and branch.way == "jumps":
            self._function.jumps[self._offset] += 1

    def charged(self, gas: int, for_types: bool) -> None:
        self._node.gas += gas
        if function := self._function:
            function.gas[self._offset] += gas
            if for_types:
                self._node.type_gas += gas
                function.type_gas[self._offset] += gas

    def read(self, slot: Slot, size: int, gas: int, is_io: bool) -> None:
        self._adopt(Node("read", "", gas, size=size, io=is_io, item=slot))

    def walked(self, slot: Slot, gas: int) -> None:
        self._adopt(Node("walk", "", gas, item=slot))

    def loaded(self, module: str, size: int, gas: int) -> None:
        self._adopt(Node("dependency", module, gas, size=size))

    def peaked(self, memory: int) -> None:
        self.steps.peak_memory = memory
