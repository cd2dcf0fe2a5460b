"""The entries of a trace. Running code only appends them; `Tracer` adds them up afterwards.

All but reads are made once, when a function is linked, and reused by every transaction.
"""

from typing import Any

from move_emu.engines.ports.tables import LOCALS, TYPE_NODE, Feature, InstructionTable
from move_emu.gas.schedule import Counts, Schedule

_LOOP_FLOOR = {"instr.br_false": 1, "instr.branch": 1}
"""The least that a turn of a loop can cost, so that even an unpriced one runs out of gas."""


class Frame:
    """A function under particular type arguments.

    An inlined function has a frame too, whose costs belong to its `host`.
    """

    def __init__(
        self,
        name: str,
        key: str,
        type_arguments: str = "",
        type_growth: Counts | None = None,
        host: "Frame | None" = None,
        native: bool = False,
    ) -> None:
        self.name = name
        """As `package::module::function`."""
        self.key = key
        """Its key in the table or, if inlined, the prefix of its labels under the host's key."""
        self.type_arguments = type_arguments
        self.type_growth = type_growth or {}
        """By type parameter, how many nodes it has beyond one."""
        self.host = host or self
        self.native = native
        self.length = 1
        """Of its source, in nodes of the syntax tree."""
        self.progress: dict[str, float] = {}
        """By link point, how much of the function's source comes before it."""

    def features(self, label: str) -> dict[Feature, int]:
        key = self.host.key
        if self.host is not self:
            label = f"{self.key}/{label}"
        growth = {(key, f"{label}*{name}"): extra for name, extra in self.type_growth.items()}
        return {(key, label): 1, **growth}


class Once:
    """Charged only the first time that a transaction needs it: a module, or a call's types."""

    __slots__ = ("cost", "module", "size")

    def __init__(self, cost: int, module: str = "", size: int = 0) -> None:
        self.cost = cost
        self.module = module
        self.size = size


class Charge:
    """Gas spent in `frame`. A `cost` includes its `type_cost`."""

    __slots__ = ("cost", "counts", "features", "frame", "once", "type_cost")

    def __init__(
        self,
        frame: Frame,
        cost: int = 0,
        counts: Counts | None = None,
        once: tuple[Once, ...] = (),
    ) -> None:
        self.frame = frame
        self.cost = cost
        self.type_cost = 0
        self.counts = counts or {}
        """The part of the cost that is known without the table."""
        self.features: dict[Feature, int] = {}
        """The part that comes from the table."""
        self.once = once


class Call(Charge):
    """The call instruction in `frame`, and `entry` to the callee. `cost` is the two together."""

    __slots__ = ("entry", "point")

    def __init__(self, instruction: Charge, point: str, entry: Charge) -> None:
        once = instruction.once + entry.once
        super().__init__(instruction.frame, instruction.cost + entry.cost, instruction.counts, once)
        self.features = instruction.features
        self.point = point
        self.entry = entry


class Return(Charge):
    """`callee` returned to `frame`. Only code that may recurse needs to say so."""

    __slots__ = ("callee",)

    def __init__(self, frame: Frame, callee: Frame) -> None:
        super().__init__(frame)
        self.callee = callee


class Stop(Charge):
    """Execution ended at the link point `point`."""

    __slots__ = ("point",)

    def __init__(self, frame: Frame, point: str) -> None:
        super().__init__(frame)
        self.point = point


class Read(Charge):
    """The first touch of a stored item. A resource counts as IO, and a table item as execution."""

    __slots__ = ("io", "item", "size", "walk")
    once = ()

    def __init__(self, frame: Frame, cost: int, walk: int, item: Any, size: int, io: bool) -> None:
        self.frame = frame
        self.cost = cost + walk
        self.walk = walk
        """The part that pays for walking the value, which is always execution gas."""
        self.item = item
        self.size = size
        self.io = io


class Pricer:
    """Makes charges, from the counts in a table and the prices in a schedule."""

    def __init__(self, schedule: Schedule, table: InstructionTable) -> None:
        self.schedule = schedule
        self.table = table

    def known(self, frame: Frame, counts: Counts, once: tuple[Once, ...] = ()) -> Charge:
        return Charge(frame, self.schedule.price(counts), counts, once)

    def branch(self, frame: Frame, label: str) -> Charge:
        charge = Charge(frame)
        charge.features = frame.features(label)
        for feature, times in charge.features.items():
            counts = self.table.counts(feature)
            if counts is None:
                counts = _LOOP_FLOOR if label.startswith("loop") and "*" not in feature[1] else {}
            charge.cost += times * self.schedule.price(counts)
            charge.type_cost += times * counts.get(TYPE_NODE, 0) * self.schedule[TYPE_NODE]
        return charge

    def call(self, caller: Frame, callee: Frame, arguments: int, type_arguments: int) -> Charge:
        """The call instruction, whose price grows with the callee's arguments and locals."""
        if type_arguments:
            per_local = "instr.call_generic.per_local"
            counts = {
                "instr.call_generic.base": 1,
                "instr.call_generic.per_arg": arguments,
                "instr.call_generic.per_ty_arg": type_arguments,
            }
        else:
            per_local = "instr.call.per_local"
            counts = {"instr.call.base": 1, "instr.call.per_arg": arguments}
        charge = self.known(caller, counts)
        if not callee.native:
            charge.features = {(callee.key, LOCALS): 1}
            fitted = self.table.counts((callee.key, LOCALS))
            locals_ = arguments if fitted is None else fitted.get(LOCALS, 0)
            charge.cost += locals_ * self.schedule[per_local]
        return charge

    def unwind(self, frame: Frame, point: str) -> Charge:
        """Gives back what `frame` paid in advance for the code after `point`."""
        charge = self.branch(frame, f"stop@{point}")
        if self.table.counts(next(iter(charge.features))) is None:
            unrun = 1 - frame.progress.get(point, 1)
            charge.cost = -int(unrun * max(self.branch(frame, "entry").cost, 0))
        return charge
