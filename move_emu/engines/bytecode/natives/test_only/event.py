"""`0x1::event`: what the test has emitted so far."""

import functools
from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move import bcs


def _emitted_under(call: NativeCall, kind: RuntimeType) -> Linked:
    events, tag = call.session.events, kind.checked_tag()

    def emitted(guid: bytes) -> Any:
        found = [kind.decode(e.encode()) for e in events if e.guid == guid and e.tag == tag]
        return bytearray(found) if kind.token == "u8" else found

    return emitted


def _emitted_events(call: NativeCall, kind: RuntimeType) -> Linked:
    return functools.partial(_emitted_under(call, kind), b"")


def _emitted_events_by_handle(call: NativeCall, kind: RuntimeType) -> Linked:
    emitted = _emitted_under(call, kind)

    def by_handle(handle: Any) -> Any:
        _, [[creation_number, account]] = handle
        return emitted(bcs.u64(creation_number) + account)

    return by_handle


NATIVES = {
    "emitted_events": Native(_emitted_events),
    "emitted_events_by_handle": Native(_emitted_events_by_handle),
}
