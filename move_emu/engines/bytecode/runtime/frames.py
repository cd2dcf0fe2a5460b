"""The frames and values that an observer is shown, read from the variables of translated code."""

import collections
import contextlib
from collections.abc import Iterator, Mapping, Sequence
from types import FrameType
from typing import Any

from move_emu.engines.bytecode.binary.tokens import Token, substitute
from move_emu.engines.bytecode.runtime.routines import Place, Routine, Variables
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.errors import Halt
from move_emu.move.types import Type
from move_emu.vm.observer import Value

_CONSTANTS = {"True": True, "False": False, "None": None}


class LiveValue:
    def __init__(self, kind: RuntimeType, parts: Sequence[Any]) -> None:
        """`parts` stand for a value or a reference, as `values/__init__.py` describes."""
        self.reference = kind.kind if kind.kind in ("&", "&mut") else ""
        self._kind = kind.inner if self.reference else kind
        self._value = parts[0][parts[1]] if len(parts) == 3 else parts[0]

    @property
    def type(self) -> Type:
        public: Type = self._kind.public
        return public

    def size(self) -> int:
        try:
            return self._kind.size(self._value)
        except Halt:
            return 0

    def encode(self) -> bytes | None:
        try:
            return bytes(self._kind.encode(self._value))
        except Halt:
            return None


def _part(text: str, variables: Mapping[str, Any]) -> Any:
    """What a variable or a literal of translated code holds."""
    if text in _CONSTANTS:
        return _CONSTANTS[text]
    return int(text) if text.isdigit() else variables[text]


class LiveFrame:
    __slots__ = ("_python", "returned", "routine")

    def __init__(self, routine: Routine, python: FrameType) -> None:
        self.routine = routine
        self.returned: Sequence[Any] | None = None
        """The parts of its results."""
        self._python = python

    @property
    def place(self) -> Place:
        routine = self.routine
        places = routine.places(self._python.f_lineno)
        return places[0] if places else Place(routine.module, routine.function.handle.name, 0)

    @property
    def type_arguments(self) -> str:
        return self.routine.type_arguments

    @property
    def is_native(self) -> bool:
        return not self.routine.function.code

    def _type(self, token: Token) -> RuntimeType:
        return self.routine.type_of(substitute(token, self.routine.tokens))

    def _values(self, listed: Sequence[Variables]) -> Iterator[Value | None]:
        variables = collections.ChainMap(self._python.f_locals, self._python.f_globals)
        for token, names, is_boxed in listed:
            value = None
            # A variable may be unassigned, and a moved reference may lead past a vector's end.
            with contextlib.suppress(LookupError):
                parts = [_part(name, variables) for name in names]
                if parts[0] is not None:
                    value = LiveValue(self._type(token), parts[0] if is_boxed else parts)
            yield value

    def locals(self) -> list[Value | None]:
        return list(self._values(self.routine.locals))

    def local(self, index: int) -> Value | None:
        return next(self._values(self.routine.locals[index : index + 1]), None)

    def arguments(self) -> list[Value | None]:
        count = len(self.routine.function.handle.parameters)
        return list(self._values(self.routine.locals[:count]))

    def results(self) -> list[Value]:
        if self.returned is None:
            return []
        parts, kinds = iter(self.returned), self.routine.results
        return [LiveValue(kind, [next(parts) for _ in range(kind.part_count)]) for kind in kinds]

    def operands(self) -> list[Value]:
        taken = self.routine.operands.get(self.place.offset, ())
        return [value for value in self._values(taken) if value]
