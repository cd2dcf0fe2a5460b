"""`0x1::storage_slot`. Its prices begin with the schedule of release 1.46."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.runtime import storage
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.vm.state import Slot

ESTORAGE_SLOT_NOT_FOUND = 2


def _borrow(base: str, byte_price: str, mutable: bool) -> Native:
    def link(call: NativeCall, _: RuntimeType, resource: RuntimeType) -> Linked:
        per_byte, walks = call.price(byte_price), call.session.release.charges_load_walks

        def charge(slot: Slot, size: int) -> None:
            if slot.value is not None:
                call.meter.read(per_byte * size, slot, size, False)
                if walks:
                    call.meter.walk(slot)

        find = storage.finder(call.loader, call.meter, resource, charge)

        def borrow(handle: Any, root: object = None) -> Any:
            slot = find(handle[0])
            if slot.value is None:
                message = f"StorageSlotResource at address {handle[0]} not found"
                raise call.abort(ESTORAGE_SLOT_NOT_FOUND, message)
            return (slot.value, slot) if mutable else slot.value

        return borrow

    return Native(link, base)


NATIVES = {
    "borrow_storage_slot_resource": _borrow(
        "aptos_framework.storage_slot.borrow.base",
        "aptos_framework.storage_slot.borrow.per_byte_loaded",
        mutable=False,
    ),
    "borrow_storage_slot_resource_mut": _borrow(
        "aptos_framework.storage_slot.borrow_mut.base",
        "aptos_framework.storage_slot.borrow_mut.per_byte_loaded",
        mutable=True,
    ),
}
