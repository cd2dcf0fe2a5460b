"""Checks that a local is used only while it holds a value, and that no value is lost unseen."""

from typing import NamedTuple

from move_emu.engines.bytecode.binary.tokens import DROP
from move_emu.engines.bytecode.verifier.bodies import Body
from move_emu.engines.bytecode.verifier.interpreter import interpret
from move_emu.engines.bytecode.verifier.violations import Violation, spelled

_UNITS_PER_STEP, _UNITS_PER_LOCAL_AT_RETURN = 15, 30
_UNITS_PER_JOIN, _UNITS_PER_LOCAL_AT_JOIN = 10, 5
_USES = {
    "CopyLoc": "COPYLOC_UNAVAILABLE_ERROR",
    "MoveLoc": "MOVELOC_UNAVAILABLE_ERROR",
    "ImmBorrowLoc": "BORROWLOC_UNAVAILABLE_ERROR",
    "MutBorrowLoc": "BORROWLOC_UNAVAILABLE_ERROR",
}


class _Held(NamedTuple):
    """Which locals hold a value, as a bit for each."""

    surely: int
    perhaps: int


class _Locals:
    def __init__(self, body: Body) -> None:
        self._body, self._types = body, body.function.locals
        self._precious = sum(1 << n for n, t in enumerate(self._types) if not body.has(t, DROP))
        """Those whose values cannot be dropped."""

    def _lost(self, locals_: int, status: str, offset: int) -> Violation:
        local = locals_.bit_length() - 1
        problem = f"local {local} may still hold a {spelled(self._types[local])}, which lacks drop"
        return Violation(status, problem, offset)

    def run(self, facts: _Held, start: int, stop: int) -> _Held:
        (surely, perhaps), code, meter = facts, self._body.code, self._body.meter
        for offset in range(start, stop):
            name, local, _, _, _, _ = code[offset]
            if name in _USES:
                if not surely >> local & 1:
                    raise Violation(_USES[name], f"local {local} may be empty", offset)
                if name == "MoveLoc":
                    surely, perhaps = surely ^ 1 << local, perhaps ^ 1 << local
            elif name == "StLoc":
                if lost := perhaps & self._precious & 1 << local:
                    raise self._lost(lost, "STLOC_UNSAFE_TO_DESTROY_ERROR", offset)
                surely, perhaps = surely | 1 << local, perhaps | 1 << local
        meter.spend(_UNITS_PER_STEP * (stop - start))
        if code[stop - 1].name == "Ret":
            meter.spend(_UNITS_PER_LOCAL_AT_RETURN * len(self._types))
            if lost := perhaps & self._precious:
                raise self._lost(lost, "UNSAFE_RET_UNUSED_VALUES_WITHOUT_DROP", stop - 1)
        return _Held(surely, perhaps)

    def join(self, known: _Held, arriving: _Held) -> _Held | None:
        self._body.meter.spend(_UNITS_PER_JOIN + _UNITS_PER_LOCAL_AT_JOIN * len(self._types))
        joined = _Held(known.surely & arriving.surely, known.perhaps | arriving.perhaps)
        return None if joined == known else joined


def check(body: Body) -> None:
    parameters = (1 << len(body.function.handle.parameters)) - 1
    interpret(body.flow, _Locals(body), _Held(parameters, parameters))
