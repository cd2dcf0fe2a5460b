"""Writes the charges of a function, for one meter or the other. See `runtime/meters.py`."""

from collections.abc import Sequence

from move_emu.engines.bytecode.runtime.meters import MAX_OPERANDS
from move_emu.engines.bytecode.translator.output import Jump, Link, Output, Owed
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.gas.schedule import Schedule

Amount = int | str
"""A number, or an expression for one that is known only when the code runs."""

CHECK_LIMIT = "if m.gas > m.limit: raise Imprecise"
_MOST_OWED = 20_000_000
"""Past this the gas is checked, as code with no loop can still double a value again and again."""


class BlockMetering:
    """Fixed costs are added up here, and reach the meter only at a return or a turn of a loop.

    If the code stops in between, the `Site` of that line says what was still owed.
    """

    stepwise = False

    def __init__(self, out: Output, schedule: Schedule) -> None:
        self.out = out
        self.per_node = schedule["instr.subst_ty_per_node"]

    def instruction(self, offset: int) -> None:
        out = self.out
        out.offset = offset
        if out.gas > _MOST_OWED:
            self.repeat(Owed())
            out.gas = out.memory = 0

    def charge(self, amount: Amount) -> None:
        if isinstance(amount, int):
            self.out.gas += amount
        else:
            self.out.attempt(f"m.charge({amount})")

    def create_types(self, *nodes: int) -> None:
        self.out.gas += self.per_node * sum(nodes)

    def use(self, memory: Amount) -> None:
        if isinstance(memory, int):
            self.out.memory += memory
        else:
            self.out.attempt(f"m.heap += {memory}")

    def release(self, memory: Amount) -> None:
        """The block meter keeps an upper bound, so it gives nothing back."""

    def copy(self, base: int, per_unit: int, size: Amount) -> None:
        self.out.gas += base
        if isinstance(size, int):
            self.out.gas += per_unit * size
            self.out.memory += size - UNIT
        else:
            self.out.attempt(f"m.copy({size}, {per_unit})")

    def _is_new(self, name: str) -> bool:
        is_new = name not in self.out.settled
        self.out.settled |= {name}
        return is_new

    def first_call(self, link: Link, nodes: Sequence[int]) -> None:
        """The types of a generic call are charged the first time that the function makes it."""
        if self._is_new(name := self.out.link(*link)):
            self.out.write(f"paid[{name}] = {self.per_node * sum(nodes)}")

    def load(self, key: bytes) -> None:
        if self._is_new(name := self.out.link("module", key)):
            self.out.attempt(f"if {name} not in loaded: m.load({name})")

    def call(self, price: int, keeps_arguments: bool | None) -> None:
        """`price` leaves out the callee's locals. `keeps_arguments` is for generic calls."""
        self.out.gas += price

    def enter(self, locals_price: int) -> None:
        self.out.gas += locals_price

    def entered(self) -> None:
        """The frame has been paid for."""

    def pushed(self, height: int) -> None:
        """The operand stack has grown."""

    def pay(self, owed: Owed, remaining: Owed) -> list[str]:
        """The lines that tell the meter of all that is `owed` but what is `remaining`."""
        gas, memory = owed.gas - remaining.gas, owed.memory - remaining.memory
        lines = [f"m.gas += {gas}"] if gas else []
        return [*lines, f"m.heap += {memory}"] if memory > 0 else lines

    def join(self, jumps: Sequence[Jump]) -> Owed:
        """What is owed where these paths meet. Those that owe more gas pay the difference."""
        common = Owed(
            min(jump.owed.gas for jump in jumps),
            max(jump.owed.memory for jump in jumps),
            frozenset.intersection(*(jump.owed.settled for jump in jumps)),
        )
        for jump in jumps:
            jump.payment += self.pay(jump.owed, common)
            jump.owed = common
        return common

    def repeat(self, remaining: Owed) -> None:
        """Before a jump back to where `remaining` was owed."""
        for text in self.pay(self.out.owed, remaining):
            self.out.write(text)
        self.out.attempt(CHECK_LIMIT)

    def spin(self) -> None:
        """An instruction jumps to itself, so nothing more happens until the gas runs out."""
        self.out.write("m.gas = max(m.gas, m.limit)")

    def leave(self, has_called: bool) -> None:
        """Calls can multiply the work with no loop, so a function that makes any checks the gas."""
        for text in self.pay(self.out.owed, Owed()):
            self.out.write(text)
        if has_called:
            self.out.attempt(CHECK_LIMIT)


class StepMetering(BlockMetering):
    """Every charge is made where and when the VM makes it, so nothing is ever owed."""

    stepwise = True

    def instruction(self, offset: int) -> None:
        self.out.offset = offset

    def charge(self, amount: Amount) -> None:
        self.out.attempt(f"m.charge({amount})")

    def create_types(self, *nodes: int) -> None:
        if nodes:
            self.out.attempt(f"m.charge_types({tuple(self.per_node * n for n in nodes)})")

    def use(self, memory: Amount) -> None:
        if memory:
            self.out.attempt(f"m.use({memory})")

    def release(self, memory: Amount) -> None:
        if memory:
            self.out.attempt(f"m.release({memory})")

    def copy(self, base: int, per_unit: int, size: Amount) -> None:
        if size == UNIT:
            self.charge(base + per_unit * UNIT)
        else:
            self.out.attempt(f"m.copy({size}, {base}, {per_unit})")

    def first_call(self, link: Link, nodes: Sequence[int]) -> None:
        name, amounts = self.out.link(*link), tuple(self.per_node * n for n in nodes)
        self.out.attempt(f"if {name} not in paid: paid[{name}] = 0; m.charge_types({amounts})")

    def call(self, price: int, keeps_arguments: bool | None) -> None:
        self.out.write(f"m.prepay({price})")
        if keeps_arguments is not None:
            self.out.write(f"m.keeps_arguments = {keeps_arguments}")

    def enter(self, locals_price: int) -> None:
        self.out.attempt("m.enter(routine)")

    def entered(self) -> None:
        self.out.attempt("m.check_frames()")

    def pushed(self, height: int) -> None:
        self.out.attempt(f"if d > {MAX_OPERANDS - height}: raise fault('EXECUTION_STACK_OVERFLOW')")

    def repeat(self, remaining: Owed) -> None:
        pass

    def spin(self) -> None:
        pass

    def leave(self, has_called: bool) -> None:
        self.out.write("m.leave()")
