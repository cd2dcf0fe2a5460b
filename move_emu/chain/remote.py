"""The node behind a fork, as a chain, a state file and the server see it."""

from collections.abc import Callable
from typing import Any, NamedTuple, Protocol

from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey, Stored


class NodeError(InputError):
    """The node cannot be reached, or did not give what was asked of it."""


class Bookmark(NamedTuple):
    """Where a fork reads, and enough to tell later that the same chain is still there."""

    node: str
    """Its URL. Only the scheme and the host, if `is_private`."""
    is_private: bool
    """Whether the rest of the URL may hold a provider's key, which no file is to keep."""
    version: int
    chain_id: int
    time: int
    proof: str
    """A hash of the history up to `version`, where the node keeps one."""


class Remote(Protocol):
    """Every answer is as of the fork's version, whatever has run here since."""

    @property
    def bookmark(self) -> Bookmark: ...

    @property
    def requests(self) -> int:
        """How many have been sent to the node."""

    def item(self, key: StateKey) -> Stored | None: ...

    def module_size(self, address: Address, name: str) -> int | None: ...

    def modules(self, address: Address) -> dict[str, bytes]: ...

    def resource(self, address: Address, tag: TypeTag, binary: bool) -> Any:
        """Its bytes or the node's JSON, whatever group it is in. None if there is none."""

    def resources(self, address: Address, binary: bool) -> dict[TypeTag, Any]: ...


Connect = Callable[[Bookmark], Remote]
"""Takes up a saved fork again."""
