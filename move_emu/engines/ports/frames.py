"""The call stack of code that is not trusted, which alone may recurse."""

import sys
from collections.abc import Callable
from typing import Any

from move_emu.engines.ports.charges import Frame, Return
from move_emu.engines.ports.context import Context
from move_emu.engines.rules import MAX_CALLERS, PYTHON_FRAMES
from move_emu.move.errors import Fault

_DEEP = 32


def counted(context: Context, callee: Frame, linked: Callable[..., Any]) -> Callable[..., Any]:
    """`linked`, with a limit on depth, a check on gas, and its return marked in the trace."""
    session, push, returned = context.session, context.push, Return(context.frame, callee)

    def call(*values: Any) -> Any:
        if session.callers == MAX_CALLERS:
            detail = f"over {MAX_CALLERS:,} calls are waiting to return"
            raise context.halt(Fault("CALL_STACK_OVERFLOW", detail))
        if session.callers == _DEEP and sys.getrecursionlimit() < PYTHON_FRAMES:
            # It stays raised, since the profile of such a call is as deep.
            sys.setrecursionlimit(PYTHON_FRAMES)
        session.tracer.checkpoint(context.frame, context.point)
        session.callers += 1
        result = linked(*values)
        session.callers -= 1
        push(returned)
        return result

    return call
