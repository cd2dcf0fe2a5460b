"""`0x1::aggregator_factory`."""

import hashlib
from typing import Any

from move_emu.engines.bytecode.natives.aggregator import Counters
from move_emu.engines.bytecode.natives.call import Linked, Native, NativeCall
from move_emu.move.address import Address


def _new_aggregator(call: NativeCall) -> Linked:
    counters = Counters(call)

    def new_aggregator(factory: Any, root: object, limit: int) -> list[Any]:
        key = hashlib.sha3_256(call.session.id + len(counters.in_use).to_bytes(4, "big")).digest()
        table = factory[0]
        aggregator = [table[0], Address(key), limit]
        counters.write(counters.open(aggregator), 0)
        return aggregator

    return new_aggregator


NATIVES = {
    "new_aggregator": Native(
        _new_aggregator, "aptos_framework.aggregator_factory.new_aggregator.base"
    )
}
