"""`0x1::util`."""

import functools
from typing import Any

from move_emu.engines.bytecode.natives.bcs import is_plain_data
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.engines.bytecode.values.walking import parts
from move_emu.move.bcs import BcsError
from move_emu.move.errors import Fault

EFROM_BYTES = 0x10001


def _holds_signer(kind: RuntimeType, value: Any) -> bool:
    return kind.kind == "signer" or any(_holds_signer(*part) for part in parts(kind, value))


def _from_bytes(call: NativeCall, kind: RuntimeType) -> Linked:
    base = call.price("aptos_framework.util.from_bytes.base")
    per_byte = call.price("aptos_framework.util.from_bytes.per_byte")
    session, is_plain = call.session, functools.cache(lambda: is_plain_data(kind))

    def from_bytes(data: bytearray) -> Any:
        call.meter.load_layout(kind)
        call.charge(base + per_byte * len(data))
        try:
            value = kind.decode(bytes(data))
        except (BcsError, Fault):
            raise call.abort(EFROM_BYTES) from None
        if not is_plain() and _holds_signer(kind, value):
            raise call.abort(EFROM_BYTES)
        if kind.shape.aggregators and session.hides_aggregators and aggregators.count(kind, value):
            raise call.abort(EFROM_BYTES, detail=aggregators.refusal("decode an aggregator"))
        session.note_function_values(kind)
        if session.release.charges_load_walks:
            call.charge(session.walk_gas(kind.abstract_size(value)))
        return value

    return from_bytes


NATIVES = {"from_bytes": Native(_from_bytes)}
