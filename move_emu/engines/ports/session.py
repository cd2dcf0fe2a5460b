"""A session that also checks Move's guarantees, as no verifier has seen a port."""

from move_emu.engines.ports import ownership
from move_emu.engines.ports.sizes import abstract_sizer
from move_emu.engines.ports.structs import Struct
from move_emu.engines.ports.tracing import Tracer
from move_emu.move.address import Address
from move_emu.move.errors import SafetyError
from move_emu.move.types import Signer, Type, make_signer
from move_emu.vm.release import Release
from move_emu.vm.session import Session
from move_emu.vm.state import Slot, State


class PortSession(Session):
    def __init__(self, state: State, tracer: Tracer, release: Release) -> None:
        super().__init__(state, tracer.meter, release)
        self.tracer = tracer
        self.unstored: set[Struct] = set()
        """The values without `drop` that must still be stored or unpacked."""
        self.signers: list[Signer] = []
        self.callers = 0
        """The calls from code that is not trusted which have yet to return."""
        self.halted = False
        """Something raised a `Halt`, so the call must not return."""

    def begin(self, metered: bool) -> None:
        super().begin(metered)
        self.unstored.clear()
        self.signers.clear()
        self.callers = 0
        self.halted = False
        self.tracer.discard()

    def signer(self, address: Address) -> Signer:
        """A signer that is good until this session ends."""
        self.signers.append(make_signer(address))
        return self.signers[-1]

    def check_current(self, value: object) -> None:
        """Refuse a value that has been given away, or that Python kept from another session."""
        if isinstance(value, Signer) and value not in self.signers:
            raise SafetyError("a signer was kept from outside this transaction, or forged.")
        if isinstance(value, Struct):
            if value._home is ownership.GONE:
                raise ownership.spent(value)
            if value._home is None and not value.move_type.droppable and value not in self.unstored:
                raise ownership.kept(value)

    def load_walk(self, slot: Slot, kind: Type) -> int:
        """What it costs to walk an item that has just been loaded, if the release charges that."""
        if slot.value is None or not (self.metered and self.release.charges_load_walks):
            return 0
        if slot.abstract_size is None:
            slot.abstract_size = abstract_sizer(kind, self.release.enum_options)(slot.value)
        return self.walk_gas(slot.abstract_size)

    def decoded(self, slot: Slot, kind: Type) -> None:
        if kind.holds_structs:
            for value in ownership.structs(kind, slot.value, []):
                ownership.set_home(value, slot)

    def dislodge(self, kind: Type, value: object) -> None:
        """Note that `value` has left its place, and must now be stored or unpacked."""
        for struct in ownership.outermost(kind, value):
            if not struct.move_type.droppable:
                self.unstored.add(struct)

    def consume(self, value: Struct) -> None:
        home = value._home
        if home is not None:
            if home is ownership.GONE:
                raise ownership.spent(value)
            self.state.journal.append((ownership.set_home, value, home))
            self.written.add(home)
            self.resized.add(home)
        ownership.set_home(value, ownership.GONE)
        self.unstored.discard(value)

    def finish(self) -> dict[Slot, int]:
        if self.resized or self.unstored:
            ownership.rehome(self.resized, self.unstored, self.state.journal)
        for slot in self.resized:
            self.state.assign(slot, "abstract_size", None)
        return super().finish()
