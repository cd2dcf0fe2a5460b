"""What the bytecode engine keeps of a transaction or a view, beside its results."""

from collections.abc import Callable

from move_emu.engines.bytecode.program import BytecodeProgram
from move_emu.engines.bytecode.runtime.routines import Place
from move_emu.engines.bytecode.runtime.steps import Steps
from move_emu.engines.bytecode.sources.frames import frames
from move_emu.gas import calltree
from move_emu.move.errors import InputError
from move_emu.vm.keys import Stored
from move_emu.vm.receipt import Outcome
from move_emu.vm.stack import Frame
from move_emu.vm.state import Slot


class BytecodeTrace:
    """The fast meter records nothing. So a trace keeps what was read, to run it again if asked."""

    def __init__(self, program: BytecodeProgram) -> None:
        self.program = program
        self.stack: list[Place] = []
        """After a failure, where each function stood, outermost first."""
        self.output: list[str] = []
        """What it printed through `0x1::debug`."""
        self.counters: list[int] = []
        """The unique counters that it was given, which tell its index in its block."""
        self.caveats: Callable[[], list[str]] = list
        self.reads: dict[Slot, Stored | None] = {}
        """What it found in each item that it read, if it can be run again."""
        self.recorded: Steps | None = None
        self.record: Callable[[], Steps] | None = Steps

    def steps(self) -> Steps:
        """Each instruction's runs and gas, and the tree of calls."""
        if self.recorded is None:
            if self.record is None:
                raise InputError("this was run with writes=False, so it cannot be profiled.")
            self.recorded, self.record = self.record(), None
        return self.recorded

    def frames(self) -> list[Frame]:
        return list(frames(self.stack, self.program.sources, self.program.addresses))

    def call_tree(self) -> calltree.Node:
        return self.steps().tree

    def unpriced(self) -> list[str]:
        return []

    def caveat(self, outcome: Outcome) -> str:
        return "; ".join(self.caveats())
