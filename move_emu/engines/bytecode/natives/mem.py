"""`0x1::mem`."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.vm.state import Slot


def _swap(call: NativeCall, kind: RuntimeType) -> Linked:
    edits = call.edits(kind)

    def swap_containers(left: Any, left_root: Slot, right: Any, right_root: Slot) -> None:
        # What stays under a root stays journalled, so it needs no deep copy.
        stays = bool(left_root) == bool(right_root)
        from_left = kind.clone(left) if left_root and not stays else left.copy()
        from_right = kind.clone(right) if right_root and not stays else right.copy()
        for root, container, value in (left_root, left, from_right), (right_root, right, from_left):
            if root:
                edits.overwrite(root, container, value)
            else:
                container[:] = value

    def swap_others(left: Any, i: int, left_root: Slot, right: Any, j: int, root: Slot) -> None:
        for owner, holder, index, value in (
            (left_root, left, i, right[j]),
            (root, right, j, left[i]),
        ):
            if owner:
                edits.assign(owner, holder, index, value)
            else:
                holder[index] = value

    return swap_containers if kind.is_container else swap_others


NATIVES = {"swap": Native(_swap, "move_stdlib.mem.swap.base")}
