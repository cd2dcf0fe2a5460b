"""The meter that charges as the VM does, one instruction at a time. `meters.py` has the other."""

from move_emu.engines.bytecode.binary.definitions import MODULE_LOCK
from move_emu.engines.bytecode.binary.tokens import ModuleId, module_name
from move_emu.engines.bytecode.runtime.errors import NativeFault, PlacedRefusal
from move_emu.engines.bytecode.runtime.meters import CodeMeter
from move_emu.engines.bytecode.runtime.routines import Routine
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.runtime.watching import Watch
from move_emu.engines.bytecode.values.layouts import UNIT
from move_emu.engines.bytecode.values.types import module_key
from move_emu.engines.rules import MAX_CALLERS
from move_emu.gas import pricing
from move_emu.gas.meter import Excess
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.state import Slot


class StepMeter(CodeMeter):
    __slots__ = (
        "_balance",
        "_callers",
        "_due",
        "_execution",
        "_io",
        "_locks",
        "_peak",
        "_routine",
        "keeps_arguments",
        "memory",
        "watch",
    )
    stepwise = True

    def __init__(self, session: BytecodeSession, watch: Watch) -> None:
        super().__init__(session)
        self.watch = watch

    def begin(self) -> None:
        super().begin()
        self.memory = self._peak = 0
        self.keeps_arguments = False
        """After a generic call into `table` or `event`, a native's arguments stay counted."""

    def resume(self) -> None:
        budget = self.session.meter.budget()
        self._balance, self._execution, self._io = budget.balance, budget.execution, budget.io
        self.gas = self.io = self.dependencies = 0
        self.enter_vm()

    def enter_vm(self) -> None:
        super().enter_vm()
        self._routine: Routine | None = None
        self._locks = False
        """Whether the running function, or one beneath it, forbids entering a module again."""
        self._callers: list[tuple[Routine | None, bool]] = []
        self._due = 0

    # Gas.

    def _spend(self, amount: int, io: bool = False) -> int:
        """Take what is left of `amount`, and return it. `_check` must follow."""
        taken = min(amount, self._balance)
        self._balance -= amount
        if io:
            self._io -= taken
        else:
            self._execution -= taken
        return taken

    def _check(self) -> None:
        excess = self.session.meter.excess
        if excess and self._balance >= 0:
            self._bill(excess)
        if self._balance < 0:
            raise Refusal("OUT_OF_GAS")
        if self._execution < 0:
            raise Refusal("EXECUTION_LIMIT_REACHED")
        if self._io < 0:
            raise Refusal("IO_LIMIT_REACHED")

    def _bill(self, excess: Excess) -> None:
        """Charge extra for the gas above a usual limit, and go on if the higher one allows."""
        gas = self.session.meter.gas
        if self._execution < 0:
            self.gas += self._surcharge(-self._execution, excess)
            used = gas.execution + self.gas + self.dependencies
            self._execution = min(excess.max_execution - used, 0)
        if self._io < 0:
            self.io += self._surcharge(-self._io, excess)
            self._io = min(excess.max_io - gas.io - self.io, 0)

    def _surcharge(self, above: int, excess: Excess) -> int:
        amount = above * (excess.multiplier - 1)
        taken = min(amount, self._balance)
        self._balance -= amount
        if self.watch.charged:
            self.watch.charged(taken, False)
        return taken

    def charge(self, amount: int, for_types: bool = False) -> None:
        # This runs for every instruction, so it does the work of `_spend` itself.
        taken = amount if amount < self._balance else self._balance
        self._balance -= amount
        self._execution -= taken
        self.gas += taken
        if self.watch.charged:
            self.watch.charged(taken, for_types)
        if self._balance < 0 or self._execution < 0:
            self._check()

    def charge_types(self, amounts: tuple[int, ...]) -> None:
        for amount in amounts:
            self.charge(amount, True)

    def read(self, amount: int, slot: Slot, size: int, io: bool) -> None:
        taken = self._spend(amount, io)
        if io:
            self.io += taken
        else:
            self.gas += taken
        if self.watch.read:
            self.watch.read(slot, size, taken, io)
        self._check()

    def charge_dependency(self, module: ModuleId, size: int) -> None:
        meter = self.session.meter
        taken = self._spend(pricing.dependency_gas(meter.schedule, size))
        self.dependencies += taken
        if self.watch.loaded:
            self.watch.loaded(module_name(module), size, taken)
        try:
            self._check()
        except Refusal as refusal:
            raise PlacedRefusal(refusal) from None
        self.module_count += 1
        self.module_bytes += size
        if self.module_count > meter.max_modules or self.module_bytes > meter.max_module_bytes:
            raise Refusal("DEPENDENCY_LIMIT_REACHED")

    # Memory.

    def use(self, memory: int) -> None:
        self.memory += memory
        if self.memory > self._peak:
            self._peak = min(self.memory, self.quota)
            if self.watch.peaked:
                self.watch.peaked(self._peak)
        if self.memory > self.quota:
            self.memory = self.quota
            raise Refusal("MEMORY_LIMIT_EXCEEDED")

    def release(self, memory: int) -> None:
        self.memory -= memory

    def walk(self, slot: Slot) -> None:
        session = self.session
        size = session.loaded_size(slot)
        self.use(size - UNIT)
        if session.release.charges_load_walks:
            taken = self._spend(session.walk_gas(size))
            self.gas += taken
            if self.watch.walked:
                self.watch.walked(slot, taken)
            self._check()

    def copy(self, size: int, base: int, price: int) -> None:
        self.use(size - UNIT)
        self.charge(base + size * price)

    # Calls.

    def prepay(self, amount: int) -> None:
        self._due = amount

    def enter(self, routine: Routine) -> None:
        """Charge the caller for the call, and start the frame of `routine`."""
        if price := self._due + routine.locals_price:  # With no call instruction there is none.
            self.charge(price)
        module, function, caller = routine.module, routine.function, self._routine
        locks = self._locks or self.locked or function.handle.has(MODULE_LOCK)
        crosses = function.code and caller and caller.module is not module
        if locks and crosses and module_key(module.id) in self.beneath:
            reason = "RUNTIME_DISPATCH_ERROR", f"{module} was re-entered under a lock"
            if caller and not caller.function.code:
                raise NativeFault(Fault(*reason), caller.module.id, caller.function.handle.name)
            raise Refusal(*reason)
        self._callers.append((caller, self._locks))
        self._routine, self._locks = routine, locks

    def check_frames(self) -> None:
        """The VM counts the frames that wait for a call, so one more may be running."""
        if len(self._callers) > MAX_CALLERS + 1:
            waiting = sum(bool(caller and caller.function.code) for caller, _ in self._callers)
            if waiting > MAX_CALLERS:
                raise Fault("CALL_STACK_OVERFLOW", f"calls nest over {MAX_CALLERS} deep")

    def leave(self) -> None:
        self._routine, self._locks = self._callers.pop()
