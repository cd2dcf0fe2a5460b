"""`0x1::init`, with which a module sets itself up when it is first used."""

import hashlib
import traceback
from typing import Any

from move_emu.engines.bytecode.binary.module import SCRIPT
from move_emu.engines.bytecode.binary.tokens import ModuleId
from move_emu.engines.bytecode.natives.call import Native, NativeCall, with_call
from move_emu.engines.bytecode.runtime.routines import running
from move_emu.move.address import Address
from move_emu.vm.unrecorded import Unrecorded

EINVALID_INITIALIZE_CALLER = 0x10001
_ID_SIZE = 16


def _callers() -> list[ModuleId]:
    """The module of each Move function that is running, innermost first."""
    frames = running(traceback.walk_stack(None))
    places = (place for routine, line in frames for place in reversed(routine.places(line)))
    return [place.module.id for place in places if place.module.functions[place.function].code]


def _caller(call: NativeCall) -> tuple[Address, list[Any]]:
    """The module that called the function which called this, as an address and a `ModuleId`."""
    call.session.rely_on(Unrecorded.NEW_NATIVE)
    callers = _callers()
    if len(callers) < 2 or callers[1] == SCRIPT:
        message = "caller has no associated module (e.g. a script)"
        raise call.abort(EINVALID_INITIALIZE_CALLER, message)
    address, name = callers[1]
    per_byte = call.price("move_stdlib.hash.sha3_256.per_byte")
    call.charge(call.price("move_stdlib.hash.sha3_256.base") + per_byte * len(name))
    digest = hashlib.sha3_256(name.encode()).digest()
    return Address(address), [int.from_bytes(digest[:_ID_SIZE], "little")]


NATIVES: dict[str, Native] = {
    "get_caller_address_and_module_id": with_call(
        _caller, "aptos_framework.init.get_caller_address_and_module_id.base"
    )
}
