"""`0x1::vector`. Its other natives are instructions, which the compiler puts in place of calls."""

from typing import Any

from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.engines.bytecode.values.types import RuntimeType
from move_emu.vm.state import Slot

EINDEX_OUT_OF_BOUNDS = 1


def _move_range(call: NativeCall, element: RuntimeType) -> Linked:
    edits, per_index = (
        call.edits(element),
        call.price("move_stdlib.vector.move_range.per_index_moved"),
    )

    def move_range(
        source: Any, source_root: Slot, start: int, count: int, target: Any, root: Slot, at: int
    ) -> None:
        stop = start + count
        if stop > len(source) or at > len(target):
            raise call.abort(EINDEX_OUT_OF_BOUNDS)
        call.charge(per_index * (len(source) - start + len(target) - at + count))
        if source_root:
            moved = edits.splice(source_root, source, start, stop, source[:0])
        else:
            moved = source[start:stop]
            del source[start:stop]
        if root:
            edits.splice(root, target, at, at, moved)
        else:
            target[at:at] = moved

    return move_range


NATIVES = {"move_range": Native(_move_range, "move_stdlib.vector.move_range.base")}
