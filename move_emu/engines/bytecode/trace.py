"""What the bytecode engine keeps of a transaction or a view, beside its results."""

from collections.abc import Callable

from move_emu.engines.bytecode.profiler import Profiler, Steps
from move_emu.engines.bytecode.program import BytecodeProgram
from move_emu.engines.bytecode.runtime.routines import Place
from move_emu.gas import calltree
from move_emu.move.errors import InputError
from move_emu.vm.keys import Stored
from move_emu.vm.observer import Observer
from move_emu.vm.receipt import Outcome
from move_emu.vm.stack import Frame
from move_emu.vm.state import Slot


class BytecodeTrace:
    """A run that nobody watches records nothing. So a trace keeps what it read, to run again."""

    def __init__(self, program: BytecodeProgram) -> None:
        self.program = program
        self.stack: list[Place] = []
        """After a failure, where each function stood, outermost first."""
        self.inner_failure: Outcome | None = None
        self.output: list[str] = []
        """What it printed through `0x1::debug`."""
        self.counters: list[int] = []
        """The unique counters that it was given, which tell its index in its block."""
        self.replaced: dict[str, None] = {}
        """The functions whose replacements it met."""
        self.caveats: Callable[[], list[str]] = list
        self.reads: dict[Slot, Stored | None] = {}
        """What it found in each item that it read, if it can be run again."""
        self.recorded: Steps | None = None
        """If it was profiled as it ran."""
        self.rerun: Callable[[Observer], object] | None = lambda observer: None
        """By default there is nothing to run: it was discarded before its prologue."""

    def repeat(self, observer: Observer) -> None:
        if self.rerun is None:
            raise InputError("this was run with writes=False, so it cannot be profiled or traced.")
        self.rerun(observer)

    def steps(self) -> Steps:
        """Each instruction's runs and gas, and the tree of calls."""
        if self.recorded is None:
            self.repeat(profiler := Profiler())
            self.recorded = profiler.steps
        return self.recorded

    def frames(self) -> list[Frame]:
        return self.program.locate(self.stack)

    def call_tree(self) -> calltree.Node:
        return self.steps().tree

    def unpriced(self) -> list[str]:
        return []

    def caveat(self, outcome: Outcome) -> str:
        met = (f"{name} was replaced, so it did not run" for name in self.replaced)
        return "; ".join([*met, *self.caveats()])
