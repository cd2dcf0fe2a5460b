"""What the passes over one function's code are given."""

from typing import NamedTuple

from move_emu.engines.bytecode.binary.definitions import Callee, FunctionDefinition, Member
from move_emu.engines.bytecode.binary.module import Module
from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.verifier.abilities import Abilities
from move_emu.engines.bytecode.verifier.flow import Flow
from move_emu.engines.bytecode.verifier.meter import Meter
from move_emu.engines.bytecode.verifier.operations import Operation


class Body(NamedTuple):
    module: Module
    function: FunctionDefinition
    code: list[Operation]
    flow: Flow
    abilities: Abilities
    scope: int
    meter: Meter
    structs: dict[str, int]
    """The index of each struct that the module defines."""

    def has(self, token: Token, ability: int) -> bool:
        return self.abilities.has(token, ability, self.scope)

    def resource(self, member: Member) -> int:
        return self.structs[member.struct.handle.name]

    def acquired_by(self, callee: Callee) -> tuple[int, ...]:
        """Another module's function cannot touch this one's resources."""
        if callee.handle.module != self.module.id or not self.structs:
            return ()
        return self.module.functions[callee.handle.name].acquires
