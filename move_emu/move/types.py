"""Move's built-in types. A `Type` knows its abilities and how its values are encoded."""

import enum
import functools
import re
from collections.abc import Callable
from typing import Annotated, Any, NoReturn, Protocol

from move_emu.move import bcs
from move_emu.move.address import Address, parse_hex
from move_emu.move.errors import Fault, InputError, SafetyError


class Ability(enum.Flag):
    COPY = enum.auto()
    DROP = enum.auto()
    STORE = enum.auto()
    KEY = enum.auto()


NO_ABILITIES = Ability(0)
COPY, DROP, STORE, KEY = Ability
_NUMBER = re.compile(r"-?[0-9](?:_?[0-9]){0,99}")


def ability_names(abilities: Ability) -> list[str]:
    return [str(ability.name).lower() for ability in abilities]


class Codec(Protocol):
    """What storage and events need of a type. An engine may hold values in a form of its own."""

    @property
    def encode(self) -> Callable[[Any], bytes]: ...

    @property
    def size(self) -> Callable[[Any], int]: ...

    @property
    def public(self) -> "Type":
        """The same type, for values that are decoded from its bytes."""

    def decode(self, data: bytes) -> Any: ...

    def to_json(self, value: Any) -> Any: ...

    def to_python(self, value: Any) -> Any: ...


class Type:
    """A fully instantiated type. Equal types are the same object."""

    name: str
    arguments: tuple["Type", ...] = ()
    abilities = COPY | DROP | STORE
    nodes = 1
    """The size of its tree of type arguments, which type creation is charged by."""
    fixed_size: int | None = None
    """The BCS size of every value, if they are all alike."""
    holds_structs = False
    python: type
    """The class of its values."""

    @property
    def public(self) -> "Type":
        return self

    def encode(self, value: Any) -> bytes:
        raise NotImplementedError

    def read(self, reader: bcs.Reader) -> Any:
        raise NotImplementedError

    def coerce(self, value: object) -> Any:
        """The value that a user means by `value`, given in Python or in the node's JSON."""
        raise NotImplementedError

    def decode(self, data: bytes) -> Any:
        reader = bcs.Reader(data)
        value = self.read(reader)
        reader.finish()
        return value

    def size(self, value: Any) -> int:
        """The length of `encode(value)`, without encoding it."""
        return self.fixed_size or len(self.encode(value))

    def to_json(self, value: Any) -> Any:
        """As a node's REST API writes it."""
        return value

    def to_python(self, value: Any) -> Any:
        """As plain data that nothing else shares: structs become dicts, and vectors lists."""
        return value

    def check(self, value: Any) -> Any:
        """`value` in the form that a struct holds it in, if a port may use it as this type."""
        if type(value) is not self.python:
            self.reject(value)
        return value

    def clone(self, value: Any) -> Any:
        return value

    def reject(self, value: object) -> NoReturn:
        found = getattr(type(value), "move_type", type(value).__name__)
        raise SafetyError(f"expected a value of type {self}, not {found}.")

    def __repr__(self) -> str:
        if not self.arguments:
            return self.name
        return f"{self.name}<{', '.join(map(repr, self.arguments))}>"


class Integer(Type):
    python = int

    def __init__(self, bits: int) -> None:
        self.name = f"u{bits}"
        self.bits = bits
        self.values = range(1 << bits)
        self.fixed_size = self.width = bits // 8

    def encode(self, value: int) -> bytes:
        return value.to_bytes(self.width, "little")

    def read(self, reader: bcs.Reader) -> int:
        return reader.integer(self.width)

    def decode(self, data: bytes) -> int:
        return (
            int.from_bytes(data, "little") if len(data) == self.width else int(super().decode(data))
        )

    def coerce(self, value: object) -> int:
        if isinstance(value, str) and _NUMBER.fullmatch(value):
            value = int(value)
        if not isinstance(value, int) or isinstance(value, bool):
            grouped = isinstance(value, str) and "," in value
            hint = " A comma in a number is ambiguous: write 1000 or 1_000." if grouped else ""
            raise InputError(f"expected a whole number ({self}), not {value!r:.80}.{hint}")
        if not self.values.start <= value < self.values.stop:
            raise InputError(f"a {self} must be from {self.values.start} to {self.values[-1]}.")
        return int(value)

    def to_json(self, value: int) -> int | str:
        return str(value) if self.bits > 32 else value

    def check(self, value: Any) -> int:
        if type(value) is not int:
            self.reject(value)
        if value >> self.bits:
            raise Fault("ARITHMETIC_ERROR", f"{value} does not fit a {self}")
        return value


class SignedInteger(Integer):
    def __init__(self, bits: int) -> None:
        super().__init__(bits)
        self.name = f"i{bits}"
        self.values = range(-(1 << bits - 1), 1 << bits - 1)

    def encode(self, value: int) -> bytes:
        return value.to_bytes(self.width, "little", signed=True)

    def read(self, reader: bcs.Reader) -> int:
        return int.from_bytes(reader.take(self.width), "little", signed=True)

    def decode(self, data: bytes) -> int:
        return int(Type.decode(self, data))


class _Bool(Type):
    name, fixed_size, python = "bool", 1, bool

    def encode(self, value: bool) -> bytes:
        return b"\1" if value else b"\0"

    def read(self, reader: bcs.Reader) -> bool:
        byte = reader.take(1)[0]
        if byte > 1:
            raise reader.error(f"{byte} is not a bool")
        return byte == 1

    def coerce(self, value: object) -> bool:
        value = value.value if isinstance(value, enum.Enum) else value
        if not isinstance(value, bool):
            raise InputError(f"expected true or false, not {value!r:.80}.")
        return value


class _Address(Type):
    name, fixed_size, python = "address", 32, Address

    def encode(self, value: Address) -> bytes:
        return value

    def read(self, reader: bcs.Reader) -> Address:
        return reader.address()

    def coerce(self, value: object) -> Address:
        value = getattr(value, "address", value)
        return value if isinstance(value, Address) else Address.parse(value)

    def to_json(self, value: Address) -> str:
        return value.short


class Bytes(Type):
    """`vector<u8>`."""

    name, nodes, python = "vector", 2, bytes

    def encode(self, value: bytes) -> bytes:
        return bcs.blob(value)

    def read(self, reader: bcs.Reader) -> bytes:
        return reader.blob()

    def size(self, value: bytes) -> int:
        return bcs.length_size(len(value)) + len(value)

    def coerce(self, value: object) -> bytes:
        if isinstance(value, list | tuple):
            return bytes(map(self.arguments[0].coerce, value))
        return bytes(value) if isinstance(value, bytes | bytearray) else parse_hex(value)

    def to_json(self, value: bytes) -> str:
        return "0x" + value.hex()


class String(Type):
    """`0x1::string::String`, held as a Python string."""

    name, python = "String", str

    def encode(self, value: str) -> bytes:
        return bcs.blob(value.encode())

    def read(self, reader: bcs.Reader) -> str:
        return reader.text()

    def coerce(self, value: object) -> str:
        if not isinstance(value, str) or value.encode(errors="replace").decode() != value:
            raise InputError(f"expected a string of UTF-8, not {value!r:.80}.")
        return value


class Vector(Type):
    """A list while it is a local, and a tuple inside a struct, so that it cannot change unseen."""

    name, python = "vector", tuple

    def __init__(self, element: Type) -> None:
        self.element = element
        self.arguments = (element,)
        self.nodes = element.nodes + 1
        self.holds_structs = element.holds_structs

    @functools.cached_property
    def abilities(self) -> Ability:  # type: ignore[override]
        """Not before it is asked for: as a phantom argument, its element's module may be absent."""
        return self.element.abilities & ~KEY

    def encode(self, value: tuple[Any, ...]) -> bytes:
        return bcs.length(len(value)) + b"".join(map(self.element.encode, value))

    def read(self, reader: bcs.Reader) -> tuple[Any, ...]:
        return tuple(self.element.read(reader) for _ in range(reader.length()))

    def size(self, value: tuple[Any, ...]) -> int:
        count, each = len(value), self.element.fixed_size
        return bcs.length_size(count) + (
            count * each if each else sum(map(self.element.size, value))
        )

    def coerce(self, value: object) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple):
            raise InputError(f"expected a list ({self}), not {value!r:.80}.")
        return tuple(map(self.element.coerce, value))

    def to_json(self, value: tuple[Any, ...]) -> list[Any]:
        return [self.element.to_json(element) for element in value]

    def to_python(self, value: tuple[Any, ...]) -> list[Any]:
        return [self.element.to_python(element) for element in value]

    def check(self, value: Any) -> tuple[Any, ...]:
        if type(value) is not tuple and type(value) is not list and type(value) is not bytes:
            self.reject(value)
        return tuple(map(self.element.check, value)) if value else ()

    def clone(self, value: tuple[Any, ...]) -> tuple[Any, ...]:
        return tuple(map(self.element.clone, value)) if self.holds_structs else value


class Signer:
    """Proof that an account signed. Only the VM makes one."""

    __slots__ = ("address",)
    address: Address

    def __init__(self, *_: object) -> None:
        raise SafetyError("a signer cannot be forged: only the VM makes one.")

    def __setattr__(self, name: str, value: object = None) -> None:
        raise SafetyError("a signer cannot be changed.")

    __delattr__ = __setattr__


def make_signer(address: Address) -> Signer:
    """For the VM. A port that calls it is refused when it is linked."""
    signer = object.__new__(Signer)
    object.__setattr__(signer, "address", address)
    return signer


class _Signer(Type):
    name, abilities, python = "signer", DROP, Signer

    def encode(self, value: Signer) -> bytes:
        return b"\0" + value.address

    def read(self, reader: bcs.Reader) -> Signer:
        """A view may return one. A signer with limited permissions has a second address."""
        addresses = [reader.address() for _ in range(1 + reader.variant(2, "signer"))]
        return make_signer(addresses[0])

    def coerce(self, value: object) -> Signer:
        if not isinstance(value, Signer):
            raise InputError("a signer cannot be given as a value.")
        return value

    def to_json(self, value: Signer) -> str:
        return value.address.short

    def to_python(self, value: Signer) -> Address:
        return value.address


BOOL, ADDRESS, BYTES, STRING, SIGNER = _Bool(), _Address(), Bytes(), String(), _Signer()
INTEGERS = {bits: Integer(bits) for bits in (8, 16, 32, 64, 128, 256)}
BYTES.arguments = (INTEGERS[8],)
_NUMBERS = (*INTEGERS.values(), *map(SignedInteger, INTEGERS))
PRIMITIVES = {kind.name: kind for kind in (BOOL, ADDRESS, SIGNER, *_NUMBERS)}

U8 = Annotated[int, INTEGERS[8]]
U16 = Annotated[int, INTEGERS[16]]
U32 = Annotated[int, INTEGERS[32]]
U64 = Annotated[int, INTEGERS[64]]
U128 = Annotated[int, INTEGERS[128]]
U256 = Annotated[int, INTEGERS[256]]


@functools.cache
def vector_of(element: Type) -> Vector:
    return Vector(element)
