"""What a module declares, in terms that hold for any engine.

A type here is text, as in a node's ABI: `&signer`, `vector<T0>`, `0x1::coin::Coin<T1>`.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Literal, TypeVar

import attrs

from move_emu.move.address import Address
from move_emu.move.types import Ability

V = TypeVar("V")

Visibility = Literal["public", "friend", "private"]


@attrs.frozen
class TypeParameter:
    constraints: Ability
    is_phantom: bool = False


@attrs.frozen
class FunctionInfo:
    name: str
    visibility: Visibility
    is_entry: bool
    is_view: bool
    type_parameters: tuple[TypeParameter, ...]
    parameters: tuple[str, ...]
    """The type of each, signers included."""
    returns: tuple[str, ...]
    parameter_names: tuple[str, ...] = ()
    """One for each of `parameters`, or none if they are not known."""


@attrs.frozen
class StructInfo:
    name: str
    abilities: Ability
    type_parameters: tuple[TypeParameter, ...]
    fields: Mapping[str, str]
    """The type of each, by name. An enum has none."""
    variants: Mapping[str, Mapping[str, str]] = attrs.Factory(dict)
    """The fields of each variant, if it is an enum."""
    is_event: bool = False
    is_native: bool = False


@attrs.frozen(eq=False, repr=False)
class ModuleInfo:
    """A program gives the same object for as long as the module is unchanged."""

    address: Address
    name: str
    package: str
    """The name that stands for its address. Where there is none, the address itself."""
    friends: tuple[tuple[Address, str], ...]
    functions: Mapping[str, FunctionInfo]
    structs: Mapping[str, StructInfo]
    constants: Mapping[str, int]
    """Those whose names are known, abort codes among them."""
    bytecode: bytes | None = None

    @property
    def path(self) -> str:
        """As `package::module`."""
        return f"{self.package}::{self.name}"

    def __repr__(self) -> str:
        return f"{self.address.short}::{self.name}"


class LazyMapping(Mapping[str, V]):
    """Describes a member only when it is asked for. Most callers need just the names."""

    def __init__(self, names: Collection[str], describe: Callable[[str], V]) -> None:
        self._names = names
        self._describe = describe

    def __getitem__(self, name: str) -> V:
        if name not in self._names:
            raise KeyError(name)
        return self._describe(name)

    def __contains__(self, name: object) -> bool:
        return name in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
