"""`0x1::event`."""

import functools
from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.vm.events import Event


def _write_to_event_store(call: NativeCall, kind: RuntimeType) -> Linked:
    base, per_unit = (
        call.price("aptos_framework.event.write_to_event_store.base"),
        call.price("aptos_framework.event.write_to_event_store.per_abstract_memory_unit"),
    )
    meter, emit, shape, tag = call.meter, call.session.emit, kind.shape, kind.checked_tag()
    tag_size, layout = len(tag.encode()), kind.layout_keys

    def write(guid: bytes, sequence_number: int, message: Any) -> None:
        meter.charge(base + per_unit * (shape.abstract_size or kind.abstract_size(message)))
        if layout:
            meter.load_layout(kind)
        event = Event(tag, kind, message, bytes(guid), sequence_number)
        emit(event, tag_size, shape.size or kind.size(message))

    return write


def _write_module_event_to_store(call: NativeCall, kind: RuntimeType) -> Linked:
    return functools.partial(_write_to_event_store(call, kind), b"", 0)


NATIVES = {
    "write_to_event_store": Native(_write_to_event_store),
    "write_module_event_to_store": Native(_write_module_event_to_store),
}
