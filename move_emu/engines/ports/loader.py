"""Links the function that a transaction or view names, and charges for its modules."""

from collections.abc import Iterator
from typing import Any

from move_emu.engines.ports.charges import Charge
from move_emu.engines.ports.linker import Linker
from move_emu.engines.ports.targets import Target
from move_emu.move.address import Address
from move_emu.move.errors import Refusal
from move_emu.move.tags import TypeTag


class Loader:
    def __init__(self, linker: Linker) -> None:
        self._linker = linker
        self._loaded: dict[TypeTag, tuple[Target, Charge, Any]] = {}

    def load(self, tag: TypeTag) -> tuple[Target, Any]:
        """The function and its code. Charges for the modules that it had to load."""
        linker = self._linker
        charges = linker.session.tracer.charges
        known = self._loaded.get(tag)
        if not known:
            needs = Charge(linker.root, once=linker.dependencies(self._modules(tag, True)))
            try:
                target = linker.program.target(tag)
            except Refusal:
                charges.append(needs)
                raise
            code = linker.entry(target.function, target.types)
            known = self._loaded[tag] = target, needs, code
        target, needs, code = known
        charges.append(needs)
        return target, code

    def _modules(self, tag: TypeTag, is_function: bool = False) -> Iterator[tuple[Address, str]]:
        program = self._linker.program
        if tag.address:
            published = program.port_at(tag.address, tag.module)
            if published or program.size(tag.address, tag.module) is not None:
                yield tag.address, tag.module
            if is_function and not (published and tag.name in published.functions):
                return
        for argument in tag.arguments:
            yield from self._modules(argument)
