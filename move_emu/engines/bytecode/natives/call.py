"""How a native is declared, and what it is given.

A native is a function that takes a `NativeCall` and the type arguments, once for each
instantiation, and returns the Python function that does the work. That takes and returns values as
`values/__init__.py` describes them, so a mutable reference is two or three arguments.
"""

import functools
import traceback
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, Protocol

from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.runtime.edits import Edits
from move_emu.engines.bytecode.runtime.errors import MoveAbort
from move_emu.engines.bytecode.runtime.meters import CodeMeter
from move_emu.engines.bytecode.runtime.routines import Place, Routine, running
from move_emu.engines.bytecode.values.types import RuntimeType

Linked = Callable[..., Any]


class Runtime(Protocol):
    """What a native may ask of the linker."""

    loader: Loader
    meter: CodeMeter

    def routine(self, module: ModuleId, name: str, types: tuple[Token, ...]) -> Routine: ...

    def dispatch(self, routine: Routine, depth: int, arguments: Sequence[Any]) -> Any:
        """Call a function that a native chose, with the reentrancy lock on."""


class NativeCall:
    def __init__(self, runtime: Runtime, routine: Routine) -> None:
        self.runtime = runtime
        self.loader, self.meter = runtime.loader, runtime.meter
        self.session = self.meter.session
        self.charge = self.meter.charge
        self.routine = routine
        self.parameters, self.results = routine.parameters, routine.results

    def price(self, parameter: str) -> int:
        return self.session.meter.schedule[parameter]

    def abort(self, code: int, message: str | None = None, detail: str = "") -> MoveAbort:
        return MoveAbort(code, message, self.routine.module.id, detail)

    def stack(self) -> list[Place]:
        """Where each Move function stands that led to this call, outermost first. It is slow."""
        frames = reversed(running(traceback.walk_stack(None)))
        return [place for routine, line in frames for place in routine.places(line)]

    def edits(self, kind: RuntimeType) -> Edits:
        """For changing a value of `kind`, or a vector of them, under a root."""
        return Edits(self.session, kind)


class Native(NamedTuple):
    link: Callable[..., Linked]
    base: str = ""
    """A gas parameter that is charged before the function runs."""
    inline: str = ""
    """An expression that does the same as the function, with `{0}` for its one argument."""
    dispatches: bool = False
    """The function takes the depth of the stack first, and calls back into Move."""


def plain(function: Linked, base: str, inline: str = "") -> Native:
    """A native of fixed price that needs nothing but its arguments."""
    return Native(lambda *_: function, base, inline)


def with_call(function: Linked, base: str = "") -> Native:
    """A native that prepares nothing. It is given the call and the types before its arguments."""
    return Native(lambda *given: functools.partial(function, *given), base)


def per_byte(function: Linked, base_price: str, byte_price: str) -> Native:
    """A native of one byte vector, which is charged once for both of its prices."""

    def link(call: NativeCall) -> Linked:
        base, each = call.price(base_price), call.price(byte_price)

        def run(data: bytearray) -> Any:
            call.charge(base + each * len(data))
            return function(data)

        return run

    return Native(link)


def option(kind: RuntimeType, *held: Any) -> list[Any]:
    """A value of `kind`, an Option, which is an enum in new frameworks and a vector in old ones."""
    if kind.is_enum:
        return [len(held), *held]
    return [bytearray(held) if kind.inner.token == "u8" else list(held)]


def string(text: str) -> list[bytearray]:
    return [bytearray(text.encode())]
