"""What a native is linked from."""

import functools
from collections.abc import Callable
from typing import Any

import attrs

from move_emu.engines.ports.charges import Call, Charge
from move_emu.engines.ports.context import Context
from move_emu.gas.schedule import Counts
from move_emu.move.errors import Abort, Halt
from move_emu.move.types import Type

Linked = Callable[..., Any]


@attrs.frozen
class NativeCall:
    context: Context
    instruction: Charge
    point: str

    def entry(self, counts: Counts, *layouts: Type) -> Call:
        """The charge that opens the call: its fixed cost, and the types that it must load."""
        context = self.context
        own = context.environment.pricer.known(context.frame, counts, context.layouts(*layouts))
        return Call(self.instruction, self.point, own)

    def sized_entry(self, base: str | None, per_unit: str, *layouts: Type) -> Callable[[int], Call]:
        """The same, for a cost that grows with some size."""
        fixed = {base: 1} if base else {}
        return functools.lru_cache(64)(lambda size: self.entry(fixed | {per_unit: size}, *layouts))

    def abort(self, code: int) -> Halt:
        return self.context.halt(Abort(self.context.module, code))

    def simple(self, base: str, compute: Linked) -> Linked:
        """A native of fixed cost."""
        entry, push = self.entry({base: 1}), self.context.push

        def native(*arguments: Any) -> Any:
            push(entry)
            return compute(*arguments)

        return native


Native = Callable[..., Linked]
"""Takes a `NativeCall` and the type arguments."""
