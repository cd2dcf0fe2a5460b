"""Function values, and the BCS that a stored one has."""

from collections.abc import Callable, Iterator, Sequence
from typing import Any

import attrs

from move_emu.engines.bytecode.binary.tokens import ModuleId, Token
from move_emu.engines.bytecode.values import walking
from move_emu.engines.bytecode.values.function_sizes import FunctionSizes
from move_emu.engines.bytecode.values.layouts import MAX_VALUE_DEPTH, UNIT, Layout
from move_emu.engines.bytecode.values.tags import to_tag, to_token
from move_emu.move import bcs
from move_emu.move.errors import UnsupportedError
from move_emu.move.tags import read_tag

_FORMAT = (1).to_bytes(2, "little")
_HEADER_ITEMS = 5
_MAX_LAYOUT = 1 << 14
"""In bytes. Each struct is spelled out wherever it occurs, which can double at every level."""
_VECTOR, _STRUCT, _FUNCTION = 5, 6, 12
_PRIMITIVES = {
    **{"bool": 0, "u8": 1, "u64": 2, "u128": 3, "address": 4, "signer": 7},
    **{"u16": 8, "u32": 9, "u256": 10},
    **{f"i{8 << n}": 13 + n for n in range(6)},
}
_PRIMITIVE_NAMES = {number: name for name, number in _PRIMITIVES.items()}


@attrs.frozen
class Closure:
    module: ModuleId
    name: str
    types: tuple[Token, ...]
    mask: int
    """A bit for each parameter that is captured."""
    captured: list[Any]
    layouts: Sequence[Any] = attrs.field(eq=False)
    """The `RuntimeType` of each captured value."""
    session: int = attrs.field(default=0, eq=False)
    """The one that packed it. Any other must load its function and types afresh."""
    own_size: int = attrs.field(default=UNIT, eq=False)
    """Its abstract size, less that of what it captures."""
    depths: tuple[int, int] = attrs.field(init=False, eq=False)
    """Its `walking.depth`, without and with packed elements."""

    @depths.default
    def _measure_depths(self) -> tuple[int, int]:
        plain, packed = (
            1 + max((walking.depth(*each, counted) for each in self._each()), default=0)
            for counted in (False, True)
        )
        return plain, packed

    @property
    def target(self) -> tuple[Any, ...]:
        """All that is compared before the captured values are."""
        return self.module, self.name, self.types, self.mask

    def _each(self) -> Iterator[tuple[Any, Any]]:
        return zip(self.layouts, self.captured, strict=True)

    def abstract_size(self) -> int:
        return self.own_size + sum(kind.abstract_size(value) for kind, value in self._each())

    def size(self) -> int:
        return len(self.encode())

    def encode(self, encode: Callable[[Any, Any], bytes] = lambda k, v: k.encode(v)) -> bytes:
        """Each captured value follows its layout, so that it can be read with no module."""
        return b"".join(
            [
                bcs.length(_HEADER_ITEMS + 2 * len(self.captured)),
                _FORMAT + self.module[0],
                bcs.blob(self.module[1].encode()) + bcs.blob(self.name.encode()),
                bcs.sequence(to_tag(token).encode() for token in self.types),
                bcs.u64(self.mask),
                *(_encode_layout(kind) + encode(kind, value) for kind, value in self._each()),
            ]
        )


def _encode_layout(kind: Layout) -> bytes:
    if kind.kind == "vector":
        return bytes([_VECTOR]) + _encode_layout(kind.inner)
    if kind.kind != "struct":
        return bytes([_FUNCTION if kind.kind == "function" else _PRIMITIVES[kind.token]])
    variants = [bcs.sequence(map(_encode_layout, fields)) for fields in kind.variants]
    if sum(map(len, variants)) > _MAX_LAYOUT:
        raise UnsupportedError(f"a function value captures a {kind}, whose layout is too large.")
    return bytes([_STRUCT, kind.is_enum]) + (
        bcs.sequence(variants) if kind.is_enum else variants[0]
    )


def _read_layout(reader: bcs.Reader, depth: int) -> Token:
    """A struct has no name here, so its token is `("layout", is_enum, variants)`."""
    number = reader.length()
    if number in _PRIMITIVE_NAMES:
        return _PRIMITIVE_NAMES[number]
    if number == _FUNCTION:
        return "function", (), (), 0
    if number not in (_VECTOR, _STRUCT) or depth > MAX_VALUE_DEPTH:
        raise reader.error("a captured value has a layout that cannot be stored")
    if number == _VECTOR:
        return "vector", _read_layout(reader, depth + 1)
    is_enum = bool(reader.variant(2, "struct layout"))
    variants = tuple(
        tuple(_read_layout(reader, depth + 1) for _ in range(reader.length()))
        for _ in range(reader.length() if is_enum else 1)
    )
    if not variants or not (is_enum or variants[0]):
        raise reader.error("a captured struct is empty")
    return "layout", is_enum, variants


def read_closure(
    reader: bcs.Reader, type_of: Callable[[Token], Any], sizes: FunctionSizes
) -> Closure:
    count = reader.length()
    if reader.take(2) != _FORMAT:
        raise reader.error("a function value has a format that we do not know")
    module, name = (reader.address(), reader.text()), reader.text()
    types = tuple(to_token(read_tag(reader)) for _ in range(reader.length()))
    mask, layouts, captured = reader.integer(8), [], []
    if count != _HEADER_ITEMS + 2 * mask.bit_count():
        raise reader.error("a function value has the wrong number of captured values")
    for _ in range(mask.bit_count()):
        layouts.append(type_of(_read_layout(reader, 1)))
        captured.append(layouts[-1].read(reader))
    closure = Closure(module, name, types, mask, captured, layouts, 0, sizes.of(types, layouts))
    walking.check_depth(closure.depths[0])
    return closure
