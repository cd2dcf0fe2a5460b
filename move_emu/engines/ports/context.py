"""What an operation or a native is given when it is linked."""

from collections.abc import Callable, Iterable
from typing import Protocol

import attrs

from move_emu.engines.ports.charges import Charge, Frame, Once, Pricer, Stop
from move_emu.engines.ports.program import PortProgram
from move_emu.engines.ports.session import PortSession
from move_emu.engines.ports.structs import PortStructType
from move_emu.move.address import Address
from move_emu.move.errors import Halt, SafetyError
from move_emu.move.types import Type
from move_emu.vm.state import Slot


class Environment(Protocol):
    """The linker, as the code that it links sees it."""

    program: PortProgram
    session: PortSession
    pricer: Pricer

    def dependencies(self, modules: Iterable[tuple[Address, str]]) -> tuple[Once, ...]: ...


@attrs.frozen
class Context:
    environment: Environment
    module: tuple[str, str]
    frame: Frame
    point: str

    @property
    def session(self) -> PortSession:
        return self.environment.session

    @property
    def push(self) -> Callable[[Charge], None]:
        return self.session.tracer.charges.append

    def halt(self, reason: Halt) -> Halt:
        """Note that execution ends here, and return `reason` to be raised."""
        self.push(Stop(self.frame, self.point))
        self.session.halted = True
        return reason

    def layouts(self, *kinds: Type) -> tuple[Once, ...]:
        """The charges for the modules that define these types."""
        program = self.environment.program
        modules = {module for kind in kinds for module in program.layout_modules(kind)}
        return self.environment.dependencies(sorted(modules))

    def own_struct(self, kind: Type, action: str) -> PortStructType:
        """Only the module that declares a struct may build, change, unpack or store it."""
        if not isinstance(kind, PortStructType):
            raise SafetyError(f"cannot {action} a {kind}, which is not a struct.")
        if kind.definition.module != self.module:
            raise SafetyError(f"only {'::'.join(kind.definition.module)} may {action} a {kind}.")
        return kind

    def locator(self, kind: Type) -> Callable[[Address], Slot]:
        """Finds the slot of the resource `kind` under an address."""
        program, state = self.environment.program, self.session.state
        tag, group = program.tag(kind), program.group(kind)
        name, slots = str(tag), state.slots

        def locate(address: Address) -> Slot:
            if type(address) is not Address:
                raise SafetyError(f"expected an address, not {type(address).__name__}.")
            return slots.get((address, name)) or state.resource(address, tag, group)

        return locate
