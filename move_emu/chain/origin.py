"""Where a chain's state comes from, if not from genesis."""

from collections.abc import Sequence

import attrs

from move_emu.chain.remote import Remote
from move_emu.formats.items import Item
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey
from move_emu.vm.listed_modules import ListedModule
from move_emu.vm.program import FRAMEWORK, ModuleSizes
from move_emu.vm.scene import Scene
from move_emu.vm.state import Source, State

PROLOGUE = StateKey.module(FRAMEWORK, "transaction_validation")
"""A state that has this module has the framework's bytecode."""


@attrs.frozen
class Origin:
    """A state to start from, in place of genesis."""

    items: Sequence[Item] = ()
    version: int = 0
    source: Source | None = None
    """Asked, once each, for the items that are not among `items`."""
    module_sizes: ModuleSizes | None = None
    listed_modules: Sequence[ListedModule] = ()
    """Those that the state has, but whose bytecode is not among `items`."""
    unsigned_size: bool = False
    """Never charge for the bytes of signatures, whatever the timed features say."""
    older_build: bool = False
    """Price the ports as the compiler of 2023 built them, and not as mainnet holds Econia."""
    remote: Remote | None = None
    """The node that `source` reads, if it is one."""
    caveats: tuple[str, ...] = ()
    scene: Scene = attrs.Factory(Scene)

    @property
    def has_framework(self) -> bool:
        """Whether the framework's bytecode is among the items."""
        return any(key == PROLOGUE and item for key, item in self.items)

    def state(self) -> State:
        state = State(self.source)
        state.scene = self.scene
        for key, stored in self.items:
            state.put(key, stored)
        return state


@attrs.frozen
class Start:
    """How a chain began. One that began on ports needs it, to begin again on bytecode."""

    engine: str | None
    """The one that was asked for."""
    version: int
    time: int | None
    """None unless the chain is new."""
    addresses: dict[str, Address | str]
    has_own_ports: bool
    funded: dict[tuple[Address, TypeTag | Address], None] = attrs.Factory(dict)
    """Each account that ports have funded, and with what."""
