"""`0x1::object`."""

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, plain
from move_emu.engines.bytecode.runtime import storage
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.address import derived_object
from move_emu.vm.state import Slot


def _exists_at(call: NativeCall, kind: RuntimeType) -> Linked:
    per_item = call.price("aptos_framework.object.exists_at.per_item_loaded")
    per_byte = call.price("aptos_framework.object.exists_at.per_byte_loaded")
    walks = call.session.release.charges_load_walks

    def charge(slot: Slot, size: int) -> None:
        call.meter.read(per_item + per_byte * size, slot, size, False)
        if walks and slot.value is not None:
            call.meter.walk(slot)

    find = storage.finder(call.loader, call.meter, kind, charge)
    return lambda address: find(address).value is not None


NATIVES = {
    "exists_at": Native(_exists_at, "aptos_framework.object.exists_at.base"),
    "create_user_derived_object_address_impl": plain(
        derived_object, "aptos_framework.object.user_derived_address.base"
    ),
}
