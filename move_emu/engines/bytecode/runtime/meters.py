"""The two meters of running code.

`BlockMeter` is the fast one. Code adds whole blocks of instructions to it, and it keeps only an
upper bound on memory. That is exact unless a limit is near, and then it raises `Imprecise`, and the
transaction runs again under `StepMeter`, which charges as the VM does: one instruction at a time.
"""

import functools
from typing import Any

from move_emu.engines.bytecode.binary.tokens import ModuleId, is_special, module_name
from move_emu.engines.bytecode.runtime.session import BytecodeSession
from move_emu.engines.bytecode.values.types import NO_LAYOUT, RuntimeType, module_key
from move_emu.gas import pricing
from move_emu.move.address import Address
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.engine import Imprecise
from move_emu.vm.keys import StateKey
from move_emu.vm.state import Slot

MAX_OPERANDS = 1024
_NONE: frozenset[bytes] = frozenset()


@functools.lru_cache(4096)
def _module_of(key: bytes) -> tuple[Address, str]:
    return Address(key[:32]), key[32:].decode()


class CodeMeter:
    """What natives and storage may ask of either meter."""

    __slots__ = (
        *("beneath", "locked", "session", "loaded", "paid", "quota", "_dependency_gas"),
        *("gas", "io", "dependencies", "module_count", "module_bytes"),
    )
    stepwise: bool

    def __init__(self, session: BytecodeSession) -> None:
        self.session = session
        self.loaded = session.loaded
        self.quota = session.meter.max_memory
        price = functools.partial(pricing.dependency_gas, session.meter.schedule)
        self._dependency_gas = functools.lru_cache(1024)(price)
        self.paid: dict[object, int] = {}
        """The generic calls whose types have been charged since the VM was last entered."""
        self.beneath = _NONE
        """The modules that were running when a function value or a dispatch was called."""
        self.locked = False
        """None of those may be entered again."""
        self.gas = self.io = self.dependencies = self.module_count = self.module_bytes = 0

    def begin(self) -> None:
        """A transaction or a view starts."""
        self.module_count = self.module_bytes = 0
        self.quota = self.session.meter.max_memory

    def resume(self) -> None:
        """Start counting afresh, against what the transaction has left."""
        raise NotImplementedError

    def settle(self) -> None:
        """Report what has been counted to the transaction's meter."""
        self.session.meter.report(self.gas + self.io, self.dependencies, self.io)
        self.gas = self.io = self.dependencies = 0

    def enter_vm(self) -> None:
        """The VM is about to call a function from outside Move."""
        if self.paid:  # The step meter has charged at once, and left zeros here.
            self.gas += sum(self.paid.values())
            self.paid.clear()
        self.beneath, self.locked = _NONE, False

    def prepay(self, amount: int) -> None:
        """Charge a part of the next call's price. The function called adds that of its locals."""
        raise NotImplementedError

    def charge(self, amount: int) -> None:
        raise NotImplementedError

    def read(self, amount: int, slot: Slot, size: int, io: bool) -> None:
        """Charge for the first touch of an item, as IO gas or as execution gas."""
        raise NotImplementedError

    def use(self, memory: int) -> None:
        raise NotImplementedError

    def walk(self, slot: Slot) -> None:
        """An item has just been loaded: count its memory, and charge for walking its value."""
        raise NotImplementedError

    def charge_dependency(self, module: ModuleId, size: int) -> None:
        self.dependencies += self._dependency_gas(size)
        self.module_count += 1
        self.module_bytes += size

    def load(self, key: bytes) -> None:
        """Charge for a module outside the framework, unless the transaction already has."""
        if key not in self.loaded:
            self.loaded.add(key)
            state, module = self.session.state, _module_of(key)
            slot = state.slots.get(module) or state.slot(StateKey.module(*module))
            if self.session.reads is not None:
                self.session.remember(slot)
            if slot.value is None:
                raise Refusal("LINKER_ERROR", f"there is no module {module_name(module)}.")
            self.charge_dependency(module, slot.size)

    def load_module(self, module: ModuleId) -> None:
        if not is_special(module[0]):
            self.load(module_key(module))

    def has_loaded(self, module: ModuleId) -> bool:
        return is_special(module[0]) or module_key(module) in self.loaded

    def load_layout(self, kind: RuntimeType) -> None:
        """Charge for the modules that say how values of `kind` are stored."""
        keys = kind.layout_keys
        for key in kind.walk_layout() if keys is NO_LAYOUT else keys:
            if key not in self.loaded:
                self.load(key)

    def check_access(self, key: bytes) -> None:
        """A module that has been entered again may not touch its resources."""
        if key in self.beneath:
            raise Fault("RUNTIME_DISPATCH_ERROR", "a re-entered module touched its resources")


class BlockMeter(CodeMeter):
    __slots__ = ("heap", "limit", "used_before")
    stepwise = False

    def begin(self) -> None:
        super().begin()
        self.used_before = 0
        """The memory of the transaction's earlier sessions."""

    def resume(self) -> None:
        meter = self.session.meter
        self.gas = self.io = self.dependencies = 0
        self.heap = self.used_before
        """All the memory that was ever taken, with none given back."""
        self.limit = meter.max_execution
        if self.session.metered and meter.balance < self.limit:
            self.limit = meter.balance
        self.paid.clear()

    def settle(self) -> None:
        self.enter_vm()
        meter, execution = self.session.meter, self.gas + self.dependencies
        if not self.session.is_unit_test and (  # Its one bound need not be met to the unit.
            execution + self.io > meter.balance
            or execution + meter.gas.execution > meter.max_execution
            or self.io + meter.gas.io > meter.max_io
            or self.heap > self.quota
            or self.module_count > meter.max_modules
            or self.module_bytes > meter.max_module_bytes
        ):
            raise Imprecise
        self.used_before = self.heap
        super().settle()

    def prepay(self, amount: int) -> None:
        self.gas += amount

    def charge(self, amount: int) -> None:
        self.gas += amount
        if self.gas > self.limit:
            raise Imprecise

    def copy(self, size: int, price: int) -> None:
        """Charge for copying a value of this abstract size."""
        self.heap += size
        self.gas += size * price
        if self.gas > self.limit or self.heap > self.quota:
            raise Imprecise

    def read(self, amount: int, slot: Slot, size: int, io: bool) -> None:
        if io:
            self.io += amount
            if self.io > self.session.meter.max_io:
                raise Imprecise
        else:
            self.gas += amount
            if self.gas > self.limit:
                raise Imprecise

    def use(self, memory: int) -> None:
        self.heap += memory

    def walk(self, slot: Slot) -> None:
        session = self.session
        kind: Any = slot.type
        size = slot.abstract_size
        if size is None or kind.shape.has_functions:
            size = session.loaded_size(slot)
        self.heap += size
        if session.release.charges_load_walks:
            self.gas += session.walk_gas(size)

    def check_lock(self, keys: Any) -> None:
        """`keys` are those of a function's module, and of the modules inlined in it."""
        if not self.beneath.isdisjoint(keys):
            raise Imprecise
