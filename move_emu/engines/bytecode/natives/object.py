"""`0x1::object`."""

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall, plain
from move_emu.engines.bytecode.runtime import storage
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.address import Address, derived_object
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.state import Slot
from move_emu.vm.unrecorded import Unrecorded

ENOT_A_RESOURCE_TYPE = 11


def _load_layout(call: NativeCall, kind: RuntimeType) -> None:
    """The VM gives one status for whatever stops this, even running out of gas."""
    try:
        call.meter.load_layout(kind)
    except (Fault, Refusal) as reason:
        detail = f"loading the modules of {kind} ended with {reason.status}"
        raise Fault("VM_EXTENSION_ERROR", detail) from None


def _exists_at(call: NativeCall, kind: RuntimeType) -> Linked:
    per_item = call.price("aptos_framework.object.exists_at.per_item_loaded")
    per_byte = call.price("aptos_framework.object.exists_at.per_byte_loaded")
    walks = call.session.release.charges_load_walks

    def charge(slot: Slot, size: int) -> None:
        call.meter.read(per_item + per_byte * size, slot, size, False)
        if walks and slot.value is not None:
            call.meter.walk(slot)

    def refuse(_: Address) -> bool:
        call.session.rely_on(Unrecorded.NOT_A_RESOURCE)
        message = "Object type argument must be a resource (struct) type"
        raise call.abort(ENOT_A_RESOURCE_TYPE, message)

    if not kind.module and call.session.release.aborts_on_non_resources:
        return refuse
    find = storage.finder(call.loader, call.meter, kind, charge)
    layout, loaded = kind.layout_keys, call.meter.loaded

    def exists_at(address: Address) -> bool:
        if layout and not loaded.issuperset(layout):
            _load_layout(call, kind)
        return find(address).value is not None

    return exists_at


NATIVES = {
    "exists_at": Native(_exists_at, "aptos_framework.object.exists_at.base"),
    "create_user_derived_object_address_impl": plain(
        derived_object, "aptos_framework.object.user_derived_address.base"
    ),
}
