"""Move's built-in operations, as ports spell them. The linker supplies what they do."""

from typing import NoReturn, TypeVar

from move_emu.engines.ports.structs import Struct
from move_emu.move.address import Address
from move_emu.move.errors import SafetyError
from move_emu.move.types import Signer

S = TypeVar("S", bound=Struct)
T = TypeVar("T")


def _unlinked(name: str) -> NoReturn:
    raise SafetyError(f"{name}() works only directly inside a Move function.")


def abort(code: int) -> NoReturn:
    """End the transaction. `assert condition, code` does the same if the condition is false."""
    _unlinked("abort")


def exists(kind: type[Struct], address: Address) -> bool:
    _unlinked("exists")


def borrow_global(kind: type[S], address: Address) -> S:
    """The resource itself. It is written only if something inside it is assigned."""
    _unlinked("borrow_global")


def move_to(account: Signer, resource: Struct) -> None:
    _unlinked("move_to")


def move_from(kind: type[S], address: Address) -> S:
    _unlinked("move_from")


def unpack(value: S) -> S:
    """Destroy `value`. Read its fields from the result, and store or unpack those without drop."""
    _unlinked("unpack")


def copy(value: T) -> T:
    """A copy, charged by its size: of a local if given a bare name, or else through a reference."""
    _unlinked("copy")


def equal(left: T, right: T) -> bool:
    """Move's `==` for structs, strings and vectors, charged by their size."""
    _unlinked("equal")


def differ(left: T, right: T) -> bool:
    """Move's `!=`, likewise."""
    _unlinked("differ")


def reference(owner: Struct, field: str, index: int | None = None) -> T:  # type: ignore[type-var]
    """`&mut owner.field`, or an element of it. A struct is its own reference; for anything else,
    pass the result to `read` and `assign`."""
    _unlinked("reference")


def read(target: T) -> T:
    """The value behind a mutable reference."""
    _unlinked("read")


def assign(target: T, value: T) -> None:
    """Move's `*target = value`."""
    _unlinked("assign")


def u8(value: int) -> int:
    """A checked cast. Arithmetic written inside one is checked at its width, elsewhere at 64."""
    _unlinked("u8")


def u16(value: int) -> int:
    _unlinked("u16")


def u32(value: int) -> int:
    _unlinked("u32")


def u64(value: int) -> int:
    _unlinked("u64")


def u128(value: int) -> int:
    _unlinked("u128")


def u256(value: int) -> int:
    _unlinked("u256")
