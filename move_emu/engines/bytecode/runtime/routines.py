"""A function under its type arguments, and the places in Move code that Python frames stand for."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from types import FrameType
from typing import Any, NamedTuple

from move_emu.engines.bytecode.binary import opcodes
from move_emu.engines.bytecode.binary.definitions import FunctionDefinition
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import Token, substitute_all
from move_emu.engines.bytecode.loader import Loader, check_constraints
from move_emu.engines.bytecode.values.types import RuntimeType, module_key
from move_emu.gas.schedule import Schedule

ROUTINE = "routine"
"""The global by which translated code knows its `Routine`."""

Frames = tuple[tuple[int, str, int], ...]
Site = tuple[int, int, Frames]
"""For a line of translated code: the gas and the memory that the function has used but not yet
added to the meter, and the Move frames there, outermost first. There are several where calls were
inlined. Each is the index of a module in `Routine.modules`, a function's name, and an offset.
"""
NO_SITE: Site = 0, 0, ()
Variables = tuple[Token, tuple[str, ...], bool]
"""Where translated code keeps a value: its type, its parts, and whether it is in a list of one."""


class Place(NamedTuple):
    """An instruction."""

    module: Module
    function: str
    offset: int


def price_per_local(schedule: Schedule, is_generic: bool) -> int:
    return schedule[opcodes.BY_NAME["CallGeneric" if is_generic else "Call"].per_local]


class Routine:
    sites: Mapping[int, Site]
    locals: Sequence[Variables]
    operands: Mapping[int, Sequence[Variables]]
    modules: list[Module]
    """The linker sets these four along with `run`."""

    def __init__(
        self,
        module: Module,
        function: FunctionDefinition,
        types: tuple[RuntimeType, ...],
        loader: Loader,
        schedule: Schedule,
        define: "Callable[[Routine], Callable[..., Any]]",
    ) -> None:
        self._define = define
        self.type_of = loader.type
        self._running: dict[int, frozenset[bytes]] = {}
        self.module = module
        self.function = function
        self.types = types
        self.tokens = tuple(kind.token for kind in types)
        self.locals_price = len(function.locals) * price_per_local(schedule, bool(types))
        """What its locals add to the price of a call instruction."""

    @functools.cached_property
    def run(self) -> Callable[..., Any]:
        """Takes the depth of the stack, and then the arguments."""
        return self._define(self)

    @functools.cached_property
    def parameters(self) -> list[RuntimeType]:
        return list(map(self.type_of, substitute_all(self.function.handle.parameters, self.tokens)))

    @functools.cached_property
    def results(self) -> list[RuntimeType]:
        return list(map(self.type_of, substitute_all(self.function.handle.results, self.tokens)))

    def check_types(self) -> None:
        """For type arguments that come from outside any module."""
        handle = self.function.handle
        check_constraints(handle.name, handle.type_parameters, self.types)

    @functools.cached_property
    def name(self) -> str:
        return f"{self.module}::{self.function.handle.name}"

    @functools.cached_property
    def type_arguments(self) -> str:
        return ", ".join(map(str, self.types))

    def places(self, line: int) -> list[Place]:
        _, _, frames = self.sites.get(line, NO_SITE)
        return [Place(self.modules[module], name, offset) for module, name, offset in frames]

    def modules_running(self, frame: FrameType) -> frozenset[bytes]:
        """The keys of the modules that a Python frame of this routine is in."""
        if frame.f_lasti not in self._running:
            places = self.places(frame.f_lineno)
            self._running[frame.f_lasti] = frozenset(module_key(p.module.id) for p in places)
        return self._running[frame.f_lasti]


def running(frames: Iterable[tuple[FrameType, int]]) -> list[tuple[Routine, int]]:
    """Of these Python frames and their lines, the ones that are translated code."""
    found = ((frame.f_globals.get(ROUTINE), line) for frame, line in frames)
    return [(routine, line) for routine, line in found if isinstance(routine, Routine)]
