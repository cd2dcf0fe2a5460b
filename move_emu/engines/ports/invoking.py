"""Carries values into and out of a port that is called from outside a transaction."""

from collections.abc import Callable, Sequence
from typing import Any

from move_emu.engines.ports import ownership
from move_emu.engines.ports.session import PortSession
from move_emu.engines.ports.structs import Struct
from move_emu.engines.ports.targets import Target
from move_emu.move import bcs
from move_emu.move.errors import InputError
from move_emu.move.types import SIGNER, Type
from move_emu.vm.invocation import Returned


def _argument(session: PortSession, kind: Type, data: bytes) -> Any:
    value = kind.decode(data)
    if kind is SIGNER:
        return session.signer(value.address)
    session.dislodge(kind, value)
    return value


def _hand_back(session: PortSession, values: Sequence[tuple[Type, Any]]) -> None:
    """Those that were not stored are the caller's, and so are not lost."""
    stored: list[Struct] = []
    for slot in session.resized:
        if slot.value is not None and slot.type and slot.type.public.holds_structs:
            ownership.structs(slot.type.public, slot.value, stored)
    for kind, value in values:
        session.unstored -= set(ownership.structs(kind, value, [])).difference(stored)


def invoke(
    session: PortSession, target: Target, run: Callable[[list[Any]], Any], given: Sequence[bytes]
) -> Returned:
    """A port does not declare `&mut`, so any struct that it changed counts as one."""
    name, kinds = target.function.name, target.parameter_types
    if len(kinds) != len(given):
        raise InputError(f"{name} takes {len(kinds)} arguments, not {len(given)}.")
    try:
        passed = [(k, _argument(session, k, data)) for k, data in zip(kinds, given, strict=True)]
    except bcs.BcsError as error:
        raise InputError(f"an argument of {name} is not of its type: {error}") from None
    returned, returns = run(target.with_types([v for _, v in passed])), target.signature.returns
    values = [returned] if len(returns) == 1 else returned or ()
    results = [(kind, kind.check(value)) for kind, value in zip(returns, values, strict=True)]
    changed = {
        place: (kind, kind.encode(value))
        for place, (kind, value) in enumerate(passed)
        if isinstance(value, Struct) and kind.encode(value) != given[place]
    }
    if session.unstored:
        _hand_back(session, passed + results)
    return Returned([(kind, kind.encode(value)) for kind, value in results], changed)
