"""Finds resources, and charges for the first touch of each."""

from collections.abc import Callable

from move_emu.engines.bytecode.loader import Loader
from move_emu.engines.bytecode.runtime.meters import CodeMeter
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.move.address import Address
from move_emu.move.errors import Fault
from move_emu.vm.state import Slot

Find = Callable[[Address], Slot]


def finder(
    loader: Loader,
    meter: CodeMeter,
    kind: RuntimeType,
    charge: Callable[[Slot, int], None] | None = None,
    found: dict[Address, Slot] | None = None,
) -> Find:
    """Finds the open slot of the resource `kind` under an address.

    A first touch costs a walk and IO gas, or else what `charge` makes of the slot and bytes loaded.
    Until the session ends the slot is then in `found`, where it is far quicker to find again.
    """
    if not kind.module:
        raise Fault("INTERNAL_TYPE_ERROR", f"{kind} is not a resource")
    session, state = meter.session, loader.state
    tag, group, layout = kind.checked_tag(), loader.group(kind), kind.layout_keys
    has_key = bool(group) or kind.has_encodable_name
    name, get, loaded, price = str(tag), state.slots.get, meter.loaded, session.pricing.read

    def find(address: Address) -> Slot:
        slot = get((address, name)) or state.resource(address, tag, group)
        if slot.seen != session.number:
            if layout and not loaded.issuperset(layout):
                meter.load_layout(kind)
            if not has_key:
                status = "VM_EXTENSION_ERROR" if charge else "VALUE_SERIALIZATION_ERROR"
                raise Fault(status, f"the type {kind} nests too deeply")
            size = session.first_touch(slot, kind)
            if charge:
                charge(slot, size)
            elif session.metered:
                if slot.value is not None:
                    meter.walk(slot)
                meter.read(price(size), slot, size, True)
        elif slot.type is not kind:
            session.open(slot, kind)
        if found is not None:
            if not found:
                session.found.append(found)
            found[address] = slot
        return slot

    return find
