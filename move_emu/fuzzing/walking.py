"""A long sequence of plausible calls, by two accounts and about the same few things.

The corpus keeps short sequences with extreme values. Some flaws need ordinary traffic instead.
"""

from collections.abc import Callable, Sequence

from move_emu.fuzzing import parts
from move_emu.fuzzing.bench import Bench
from move_emu.fuzzing.calls import Call, Calls
from move_emu.fuzzing.drawing import Drawer
from move_emu.fuzzing.target import Entry
from move_emu.move.types import ADDRESS, BOOL, Type

_ATTEMPTS = 300
_LOYALTY = 0.9
"""How often an argument keeps to what the walk is about."""


class Walk:
    def __init__(self, bench: Bench, drawer: Drawer) -> None:
        self._bench, self._target, self._drawer = bench, bench.target, drawer
        self._cast = drawer.any_senders(2)
        self._scale = drawer.scale()
        self._things: dict[Type, dict[str, bytes]] = {}
        """The first object or flag of each name that a call succeeded with."""

    def _argument(self, name: str, kind: Type, taken: Sequence[bytes]) -> bytes | None:
        """None where any will do."""
        generator, things = self._drawer.random, self._things.get(kind, {})
        if kind is ADDRESS:
            return self._target.senders[generator.choice(self._cast)]
        free = [thing for thing in things.values() if thing not in taken]
        return things.get(name) or (generator.choice(free) if free and kind is not BOOL else None)

    def _call(self, entry: Entry) -> Call:
        drawer = self._drawer
        call = drawer.with_amounts(drawer.call(entry), self._scale)
        if len(call.senders) == 1 and drawer.chance(_LOYALTY):
            call = call.sent_by(drawer.random.choice(self._cast))
        for position, (name, kind) in enumerate(self._target.parameters(call.function).items()):
            data = self._argument(name, kind, call.arguments[:position])
            if data and drawer.chance(_LOYALTY):
                call = call.with_argument(position, data)
        return call

    def _keep_to(self, call: Call) -> None:
        parameters = self._target.parameters(call.function)
        for (name, kind), data in zip(parameters.items(), call.arguments, strict=True):
            if kind is BOOL or parts.is_object(kind):
                self._things.setdefault(kind, {}).setdefault(name, data)

    def run(self, entries: Sequence[Entry], has_room: Callable[[Calls], bool]) -> None:
        """A function is tried less often once it has succeeded, as it may only set things up."""
        bench, weights = self._bench, [1.0] * len(entries)
        bench.go_to(())
        for _ in range(_ATTEMPTS):
            if not has_room(bench.calls):
                return
            if self._drawer.chance(0.02):
                bench.add(self._drawer.wait())
            [index] = self._drawer.random.choices(range(len(entries)), weights)
            step = bench.add(self._call(entries[index]))
            if step.succeeded:
                self._keep_to(step.call)
                weights[index] *= 0.8 if step.call.arguments else 0.4
