"""The code on one chain, as everything above an engine sees it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Protocol

import attrs

from move_emu.move.address import Address
from move_emu.move.errors import UnsupportedError
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.keys import StateKey
from move_emu.vm.modules import FunctionInfo, ModuleInfo
from move_emu.vm.saved_builds import SavedBuild
from move_emu.vm.stack import Frame, Place

FRAMEWORK = Address.parse("0x1")
NEEDS_BYTECODE = (
    "needs bytecode: give a compiled package with --code PATH or Chain(code=[PATH]), "
    "or `publish` it in a scenario."
)
"""How a message about code that the chain lacks ends."""

ModuleSizes = Callable[[Address, str], int | None]
"""For a chain that mirrors a node: the size of a module there, or None if it has none."""


@attrs.frozen
class FunctionSignature:
    """A function's parameters and results, under particular type arguments."""

    parameters: Mapping[str, Type]
    """By name, the types of the arguments that the caller supplies."""
    signers: int
    returns: Sequence[Type]
    is_entry: bool
    is_view: bool


class Program(Protocol):
    """Asking costs no gas. A tag that names nothing raises `Refusal`, with the VM's status."""

    is_compiled: bool = False
    """Whether its code is the bytecode in the state, so that any package or script can run."""
    addresses: dict[str, Address]
    """By package name."""
    releases: dict[str, str]
    """By package name, where it is known."""
    settings: Mapping[str, int]
    """The constants that the user has changed."""
    foreign_sizes: dict[tuple[Address, str], int]
    """The sizes of modules that were learnt from a node, or 0 for one that it lacks."""

    def type(self, tag: TypeTag) -> Type: ...

    def known_type(self, tag: TypeTag) -> Type | None:
        """The type of `tag`, if its values can be decoded."""

    def tag(self, kind: Type) -> TypeTag: ...

    def group(self, kind: Type) -> TypeTag | None:
        """The resource group that values of `kind` are stored in."""

    def signature(self, function: TypeTag) -> FunctionSignature: ...

    def argument_types(self, function: TypeTag) -> list[Type]:
        """As a node's API finds them, with no check on the number of type arguments."""

    def module_at(self, address: Address | None, name: str) -> ModuleInfo | None: ...

    def modules(self) -> Iterable[ModuleInfo]:
        """Those that can be listed without asking a node."""

    def size(self, address: Address, module: str) -> int | None:
        """The size of a module's bytecode, if it is known."""

    def modules_at(self, address: Address) -> Iterable[ModuleInfo]:
        return [module for module in self.modules() if module.address == address]

    def modules_named(self, name: str) -> Iterable[ModuleInfo]:
        return [module for module in self.modules() if module.name == name]

    def to_json(self, tag: TypeTag, data: bytes) -> Any:
        """A stored resource as a node writes it, or in hex if its type is not known."""
        kind = self.known_type(tag)
        return kind.to_json(kind.decode(data)) if kind else "0x" + data.hex()

    def add_sources(self, path: Path) -> bool:
        """Take in the source maps of each build at `path`, and say whether there was one."""
        raise UnsupportedError(f"a source map {NEEDS_BYTECODE}")

    def saved_builds(self) -> list[SavedBuild]:
        """What to save of the builds that were taken in, the latest first."""
        return []

    def add_saved_builds(self, saved: Sequence[SavedBuild]) -> None:
        """Take them in again, behind any that it has. Ports need none."""
        return

    def add_published(
        self, address: Address, package: str, zipped: Mapping[str, tuple[bytes, bytes]]
    ) -> None:
        """Take in each module's source and map, as the chain holds them. Ports need none."""
        return

    def check_replaceable(self) -> None:
        """Raise unless the engine gives the results of a scene's replacements."""
        raise UnsupportedError(f"replacing a function {NEEDS_BYTECODE}")

    def locate(self, places: Iterable[Place]) -> list[Frame]:
        """The line of each instruction. One from an inline function has that function's too."""
        return []

    def literals(self, module: ModuleInfo) -> Iterable[tuple[Type, bytes]]:
        """The numbers and constants that a compiled module's code loads, in BCS."""
        return ()

    def listing(self, function: TypeTag) -> str:
        """The Python that a compiled function is translated to."""
        raise UnsupportedError(f"a listing {NEEDS_BYTECODE}")

    def share_sources(self, other: "Program") -> None:
        """Use the source maps that `other` has, and will have. Ports have none."""
        return

    def with_modules(self, modules: Mapping[StateKey, bytes]) -> "Program":
        """As if these had been published, to describe what a simulation wrote."""
        return self

    def module_abi(self, code: bytes, phantoms: bool = False) -> dict[str, Any] | None:
        """How a node describes this bytecode. None if it cannot be read, as ports read none."""
        return None

    def script_abi(self, code: bytes) -> dict[str, Any] | None:
        """The same, for a script's `main`."""
        return None

    def script_signature(self, code: bytes, types: Sequence[TypeTag]) -> FunctionSignature:
        raise UnsupportedError(f"a script {NEEDS_BYTECODE}")

    def script_info(self, code: bytes) -> FunctionInfo:
        raise UnsupportedError(f"a script {NEEDS_BYTECODE}")

    def script_argument_types(self, code: bytes, types: Sequence[TypeTag]) -> list[Type]:
        """The types of a script's parameters but for its signers, under these type arguments."""
        raise UnsupportedError("a script needs bytecode: pass --code.")
