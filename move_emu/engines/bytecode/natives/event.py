"""`0x1::event`."""

import functools
from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.values.layouts import MAX_AGGREGATORS
from move_emu.engines.bytecode.values.types import MAX_TAG_NESTING, RuntimeType
from move_emu.move.errors import Fault
from move_emu.vm.events import Event

ECANNOT_CREATE_EVENT = 1
_TOO_COMPLEX = "size is not computable: type tag may be invalid or too complex"


def _write_to_event_store(call: NativeCall, kind: RuntimeType) -> Linked:
    """An event with no `guid` is a module event."""
    base = call.price("aptos_framework.event.write_to_event_store.base")
    per_unit = call.price("aptos_framework.event.write_to_event_store.per_abstract_memory_unit")
    meter, emit, shape, tag = call.meter, call.session.emit, kind.shape, kind.checked_tag()
    tag_size, layout = len(tag.encode()), kind.layout_keys
    is_misnamed = kind.tag_nesting > MAX_TAG_NESTING
    may_fail = is_misnamed or shape.has_functions or shape.aggregators > MAX_AGGREGATORS

    def write(guid: bytes | bytearray, sequence_number: int, message: Any) -> None:
        units = shape.abstract_size or kind.abstract_size(message)
        meter.charge(base + per_unit * units)
        # Publishing has checked every direct call of `emit`, so only a dynamic one can be wrong.
        if meter.beneath and not guid and call.stack()[-2].module.id != kind.module:
            raise Fault("INTERNAL_TYPE_ERROR", f"only its own module may emit a {kind}")
        if layout:
            meter.load_layout(kind)
        if may_fail:
            if call.session.hides_aggregators:
                aggregators.check_count(kind, message)
            if kind.is_too_deep_to_encode(message):
                raise Fault("UNKNOWN_INVARIANT_VIOLATION_ERROR", "an event nests too deeply")
            if is_misnamed:
                version = "v1" if guid else "v2"
                raise call.abort(ECANNOT_CREATE_EVENT, f"Event {version} {_TOO_COMPLEX}")
        event = Event(tag, kind, message, bytes(guid), sequence_number)
        emit(event, tag_size, shape.size or kind.size(message))

    return write


def _write_module_event_to_store(call: NativeCall, kind: RuntimeType) -> Linked:
    return functools.partial(_write_to_event_store(call, kind), b"", 0)


NATIVES = {
    "write_to_event_store": Native(_write_to_event_store),
    "write_module_event_to_store": Native(_write_module_event_to_store),
}
