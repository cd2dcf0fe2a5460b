"""What the source calls a running function and its variables."""

import functools
from collections.abc import Callable
from typing import Any

from move_emu.engines.bytecode import BytecodeProgram, Module, SourceFile, Variables
from move_emu.move.address import is_special
from move_emu.traces.model import Keeper, Value
from move_emu.vm.observer import Frame
from move_emu.vm.program import Program


class Function:
    def __init__(self, program: BytecodeProgram, module: Module, name: str) -> None:
        self._program, self._name = program, name
        self.source = program.sources.of(module)
        self.code = module.functions[name].code
        self.in_framework = is_special(module.id[0])
        self.name = program.function_name(module, name)

    @functools.cached_property
    def variables(self) -> Variables:
        names = self._program.parameter_names(self.source.module, self._name)
        return self.source.variables(self._name, names)

    @functools.cached_property
    def lines(self) -> list[tuple[SourceFile, int]]:
        """By offset. Empty if there is no source."""
        return [self.source.counted_on(origin)[:2] for origin in self.source.origins(self._name)]

    def arguments(self, frame: Frame, keeper: Keeper) -> dict[str, Value]:
        found: dict[str, Value] = {}
        pairs = zip(self.variables.parameters, frame.arguments(), strict=False)
        for number, (name, live) in enumerate(pairs):
            if live:
                found[name if name and name not in found else f"arg{number}"] = keeper.keep(live)
        return found


class Functions:
    def __init__(self, program: Program) -> None:
        assert isinstance(program, BytecodeProgram)
        self._find: Callable[[Any, str], Function]
        self._find = functools.cache(functools.partial(Function, program))

    def of(self, frame: Frame) -> Function:
        place = frame.place
        return self._find(place.module, place.function)


class Scope:
    """Follows one frame's variables. One whose local is used again keeps its last value."""

    def __init__(self, function: Function, frame: Frame, keeper: Keeper) -> None:
        self.function, self._frame, self._keeper = function, frame, keeper
        self._stores = function.variables.stores
        self._names = dict(enumerate(function.variables.parameters))
        """By local, the variable that it holds now."""
        self._earlier: dict[str, Value] = {}
        self._storing: tuple[int, str] | None = None

    def step(self, offset: int) -> None:
        """The instruction at `offset` is about to run, and so the one before it has."""
        if self._storing:
            local, name = self._storing
            self._names = {n: held for n, held in self._names.items() if held != name}
            self._names[local], self._storing = name, None
        if (store := self._stores.get(offset)) and self._names.get(store[0]) != store[1]:
            self._storing = store
            if (name := self._names.get(store[0], "")) and (live := self._frame.local(store[0])):
                self._earlier[name] = self._keeper.keep(live)

    def values(self, keeper: Keeper) -> dict[str, Value]:
        """A value that has been moved away is left out."""
        found = dict(self._earlier)
        for local, name in self._names.items():
            if name and (live := self._frame.local(local)):
                found[name] = keeper.keep(live)
            else:
                found.pop(name, None)
        return found
