"""A session of the bytecode engine."""

from collections.abc import Callable, Sequence
from typing import Any

from move_emu.engines.bytecode.effort import MAX_COPYING, Effort
from move_emu.engines.bytecode.runtime import aggregators
from move_emu.engines.bytecode.runtime.large_items import LargeItems
from move_emu.gas.meter import Meter
from move_emu.gas.pricing import ABSENT
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.errors import InputError, Refusal
from move_emu.vm.release import Release
from move_emu.vm.session import Session
from move_emu.vm.stack import Frame, Place
from move_emu.vm.state import Slot, State
from move_emu.vm.unrecorded import Unrecorded

_UNCOUNTED = 1 << 20
"""In bytes. Few sessions copy more, so few spend any time on measuring their copies."""


class BytecodeSession(Session):
    def __init__(self, state: State, meter: Meter, baseline: Release) -> None:
        super().__init__(state, meter, baseline)
        self.touch: Callable[[Slot], None] = self.written.add
        """Marks an item as written. The runner replaces it while an observer asks for writes."""
        self.growth: dict[Slot, int] = {}
        """By how many bytes each written item has grown, so that none needs measuring again."""
        self.notes: dict[str, Any] = {}
        """What natives remember until the session ends, under their module's name."""
        self.found: list[dict[Address, Slot]] = []
        """Where code looks first for the resources that the session has read, one for each type."""
        self.loaded: set[bytes] = set()
        """The keys of the modules that the transaction has paid for, in any of its sessions."""
        self.counters: list[int] = []
        """The unique counters that the transaction has been given."""
        self.output: list[str] = []
        """What the transaction has printed through `0x1::debug`."""
        self.relied_on: set[Unrecorded] = set()
        """The rules that the transaction has used, of those that no recording confirms."""
        self.replaced: dict[str, None] = {}
        """The functions whose replacements the transaction has met."""
        self.locate: Callable[[Sequence[Place]], list[Frame]] = lambda places: []
        """The program's, for code that shows its stack."""
        self._large = LargeItems(state.journal)
        self._start = 0
        """Where in the journal the session began."""
        self._moved = 0
        self._copying = Effort(MAX_COPYING, "this moves more data in and out of storage")

    def begin(self, metered: bool) -> None:
        super().begin(metered)
        self.growth.clear()
        while self.found:
            self.found.pop().clear()
        self._moved = self._copying.spent = 0
        self.notes.clear()
        self._start = len(self.state.journal)

    @property
    def hides_aggregators(self) -> bool:
        """Whether this runs as in a block: see `aggregators.py`."""
        return self.transaction is not None and self.release.hides_aggregators

    def check_writes(self) -> None:
        """Fail as the VM does when it cannot encode an item at the end of the session."""
        for slot in self.growth:
            kind: Any = slot.type
            if not kind or kind.is_always_storable or slot.value is None:
                continue
            if self.hides_aggregators:
                aggregators.check_count(kind, slot.value)
            is_misnamed = slot.group and not kind.has_encodable_name
            if is_misnamed or kind.is_too_deep_to_encode(slot.value):
                in_table = slot.key.kind == "table"
                status = "VM_EXTENSION_ERROR" if in_table else "VALUE_SERIALIZATION_ERROR"
                raise Refusal(status, f"a {kind} nests too deeply to be stored")

    def open(self, slot: Slot, kind: Any) -> Any:
        if slot.type is not kind:
            slot.encoder = None
            data = slot.encode()
            slot.encoder = self._large.encode
            try:
                value = None if data is None else kind.decode(data)
            except bcs.BcsError as error:
                raise InputError(f"the item {slot.key} is not a {kind}: {error}") from None
            if slot.type is None:
                slot.value, slot.type = value, kind
            else:  # Its module has changed. The journal may hold edits of the old value.
                self.state.assign(slot, "value", value)
                self.state.assign(slot, "type", kind)
                self.state.assign(slot, "abstract_size", None)
        return slot.value

    def loaded_size(self, slot: Slot) -> int:
        """The abstract size of an open item. It is measured once, and `Edits` keeps it current."""
        kind: Any = slot.type
        if kind.shape.has_functions:
            self.note_function_values(kind)
        if slot.abstract_size is None:
            slot.abstract_size = kind.abstract_size(slot.value)
        return slot.abstract_size

    def note_function_values(self, kind: Any) -> None:
        """A value of `kind` has come from bytes, and its size will be charged for."""
        if kind.shape.has_functions and self.release.sizes_type_arguments:
            self.rely_on(Unrecorded.FUNCTION_VALUE_SIZE)

    def rely_on(self, rule: Unrecorded) -> None:
        self.relied_on.add(rule)

    def replace(self, slot: Slot, value: Any) -> None:
        """Store or delete a whole item, which must be open."""
        assert slot.type
        self.state.assign(slot, "value", value)
        self.state.assign(slot, "abstract_size", None)
        self.touch(slot)
        self.growth[slot] = (ABSENT if value is None else slot.type.size(value)) - slot.size

    def count_copy(self, kind: Any, value: Any, size: int) -> None:
        """The VM moves a value for free, and the journal keeps a copy. `size` is its BCS size."""
        self._moved += size
        if self._moved > _UNCOUNTED:
            self._copying.spend(kind.abstract_size(value))

    def take(self, slot: Slot) -> Any:
        """Delete an item, and return a copy of it: the journal keeps the original unchanged."""
        kind: Any = slot.type
        self.count_copy(kind, slot.value, slot.size + self.growth.get(slot, 0))
        value = kind.clone(slot.value)
        self.replace(slot, None)
        return value

    def finish(self) -> dict[Slot, int]:
        self._large.note_edits(self._start)
        return super().finish()

    def new_sizes(self) -> dict[Slot, int]:
        return {slot: slot.size + growth for slot, growth in self.growth.items()}
