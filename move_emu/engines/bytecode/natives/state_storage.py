"""`0x1::state_storage`."""

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.gas.pricing import ABSENT
from move_emu.move.errors import UnsupportedError


def _usage(call: NativeCall) -> Linked:
    def usage() -> list[int]:
        """The number of items, and the bytes of their keys and values."""
        state = call.session.state
        if state.source:
            raise UnsupportedError(
                f"{call.routine.name} measures the whole state, and a fork holds only a part."
            )
        items = [slot for slot in state.slots.values() if slot.size != ABSENT and not slot.group]
        return [len(items), sum(slot.key_size + slot.size for slot in items)]

    return usage


NATIVES = {
    "get_state_storage_usage_only_at_epoch_beginning": Native(
        _usage, "aptos_framework.state_storage.get_usage.base"
    )
}
