"""The one way to watch code run. Profiles, coverage, traces and fuzzers are all observers.

`chain.watch(observer)` shows it every run from then on, and `result.repeat(observer)` shows it a
past one again. Watching changes no result. Only code that is paid for is watched, so a prologue
and an epilogue are not. Ports call `began` and `ended`, and no other hook.
"""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple, Protocol

from move_emu.move.types import Type
from move_emu.vm.events import Event
from move_emu.vm.program import Program
from move_emu.vm.stack import Place
from move_emu.vm.state import Slot


class Branch(NamedTuple):
    """One way that control can go, other than from an ordinary instruction to the next."""

    place: Place
    way: Literal["enters", "jumps", "falls"]
    """A call `enters` at offset 0. A branch `jumps`, or `falls` through to the next instruction."""
    target: int
    """The offset that runs next."""


class Comparison(NamedTuple):
    place: Place
    operator: str
    """One of `<`, `<=`, `>`, `>=`, `==` and `!=`."""
    type: str
    """Of both sides: an integer type, `address`, or `bytes` for a vector<u8> or a String."""


class Value(Protocol):
    """A value of running code. Code may change it later, so take what you need during the hook."""

    @property
    def type(self) -> Type:
        """For a reference, that of the value which it leads to."""

    @property
    def reference(self) -> str:
        """`&`, `&mut` or nothing."""

    def size(self) -> int:
        """Of its BCS, found without making that."""

    def encode(self) -> bytes | None:
        """Its BCS, which `type.decode` reads. None if its type is past the chain's limits."""


class Frame(Protocol):
    """One call of a function or a native, while it runs."""

    @property
    def place(self) -> Place:
        """The instruction that it is at now. Before its first, and in a native, the offset is 0."""

    @property
    def type_arguments(self) -> str: ...

    @property
    def is_native(self) -> bool: ...

    def locals(self) -> list[Value | None]:
        """By index, the parameters first. None for one that is not assigned yet, or was moved.

        A number, an address or a reference keeps its last value when it is moved.
        """

    def local(self, index: int) -> Value | None:
        """One of the locals, without the work of finding the rest."""

    def arguments(self) -> list[Value | None]:
        """The first of the locals."""

    def results(self) -> list[Value]:
        """Empty until it has returned."""

    def operands(self) -> list[Value]:
        """In `Observer.failed`, what its instruction took from the stack, in the source's order."""


class Observer:
    """Override the hooks that you need. Code is translated with those alone, so others are free.

    A hook is looked up once, so it may be an attribute such as `self.branched = self.log.append`,
    which is the fastest kind. An exception from a hook ends the run, and undoes it.
    """

    sees_framework = False
    """Whether `branched` and `compared` are called in the framework too. Other hooks always are."""

    def began(self, program: Program) -> None:
        """A transaction, a view or a direct call starts.

        Near a limit of gas, or on some failures, it starts over. Then this is called again with no
        `ended` in between, and what was seen of the first try must be forgotten.
        """

    def ended(self) -> None:
        """It is over, whether or not it was kept."""

    # These three keep the fast meter.

    def branched(self, branch: Branch) -> None:
        """Control has gone this way."""

    def compared(self, comparison: Comparison, left: Any, right: Any) -> None:
        """The sides are two integers, two addresses or two `bytes`."""

    def stopped(self, stack: Sequence[Place]) -> None:
        """Code has failed, with each function at this place, outermost first. None will return."""

    # Any of the rest runs code under the step meter, which is several times slower.

    def called(self, frame: Frame) -> None:
        """The caller has been charged for the call, and the frame has its arguments."""

    def returned(self, frame: Frame) -> None:
        """The frame has its results."""

    def stepped(self, offset: int) -> None:
        """The innermost frame is about to run this instruction."""

    def failed(self, frames: Sequence[Frame]) -> None:
        """As `stopped`, with each frame's values. The last frame may be a native's."""

    def charged(self, gas: int, for_types: bool) -> None:
        """The innermost frame, or with none the VM, has used this much, in internal units.

        With that of `read`, `walked` and `loaded`, it adds up to `code` and `dependencies`.
        """

    def read(self, slot: Slot, size: int, gas: int, is_io: bool) -> None:
        """A stored item is touched for the first time, which is the only one that is charged."""

    def walked(self, slot: Slot, gas: int) -> None:
        """Such an item was there, and the release charges for walking its value."""

    def loaded(self, module: str, size: int, gas: int) -> None:
        """A module outside the framework is needed for the first time."""

    def wrote(self, slot: Slot) -> None:
        """The present instruction or native changes this item. It may not have finished yet."""

    def emitted(self, event: Event) -> None:
        """It is undone if the run fails."""

    def printed(self, line: str) -> None:
        """Through `0x1::debug`."""

    def peaked(self, memory: int) -> None:
        """Values take more of the memory quota than they have before in this run."""

    def asks_for(self, hook: str) -> bool:
        return getattr(getattr(self, hook), "__func__", None) is not getattr(Observer, hook)
