"""Which branches of Econia's bytecode have run. Every abort in it is at the end of one."""

from collections.abc import Iterator
from typing import NamedTuple

from move_emu import Chain
from move_emu.engines.bytecode import BytecodeTrace, FunctionDefinition, Module, Steps, read_module
from move_emu.vm.receipt import Result

from .unreachable import REASONS

MODULES = ("avl_queue", "tablist", "registry", "user", "market", "incentives")


class Branch(NamedTuple):
    """One way out of a conditional instruction."""

    function: str
    """As `module::function`."""
    offset: int
    way: str
    """It `jumps`, or `falls` through."""

    def __str__(self) -> str:
        return f"{self.function} {self.way} at offset {self.offset}"


def _branches(module: Module, function: FunctionDefinition) -> Iterator[Branch]:
    for offset, (instruction, _, _) in enumerate(function.code):
        if instruction in ("BrTrue", "BrFalse"):
            for way in ("jumps", "falls"):
                yield Branch(f"{module.id[1]}::{function.handle.name}", offset, way)


class Coverage:
    def __init__(self, chain: Chain) -> None:
        self._econia = chain.address("econia")
        modules = [
            read_module(info.bytecode, info.path)
            for info in chain.program.modules_at(self._econia)
            if info.bytecode and info.name in MODULES
        ]
        self.branches = [
            branch
            for module in modules
            for function in module.functions.values()
            for branch in _branches(module, function)
        ]
        self._taken: set[Branch] = set()
        self._endings: set[object] = set()

    def is_new_ending(self, result: Result) -> bool:
        """Whether it is the first to fail at its instruction."""
        trace = result.record
        assert isinstance(trace, BytecodeTrace)
        known = len(self._endings)
        self._endings.update((place.module.id, *place[1:]) for place in trace.stack[-1:])
        return len(self._endings) > known

    def add(self, steps: Steps) -> None:
        for each in steps.functions.values():
            if each.module.id[0] == self._econia:
                for branch in _branches(each.module, each.function):
                    runs, jumps = each.runs[branch.offset], each.jumps[branch.offset]
                    if jumps if branch.way == "jumps" else runs - jumps:
                        self._taken.add(branch)

    def taken(self) -> list[Branch]:
        return [branch for branch in self.branches if branch in self._taken]

    def missed(self) -> dict[Branch, str]:
        """With the reason that it cannot be reached, if there is one."""
        return {b: REASONS.get(b, "") for b in self.branches if b not in self._taken}
