"""A type as the structure of its values, from which their sizes follow.

There are two sizes. The *abstract size* is what copies, comparisons and memory are charged by. The
*BCS size* is what storage is charged by.
"""

import functools
from collections.abc import Sequence
from typing import NamedTuple, Self

from move_emu.engines.bytecode.binary import tokens
from move_emu.engines.bytecode.binary.cursor import MalformedCodeError
from move_emu.engines.bytecode.binary.tokens import FRAMEWORK, ModuleId, Token
from move_emu.gas.abstract_sizes import UNIT as UNIT
from move_emu.move.errors import Fault

MAX_VALUE_DEPTH = 128
DEEP = 50
"""Only the step meter measures all that the VM does, so it runs values deeper than this."""
MAX_AGGREGATORS = 10
"""In one stored item or event."""
_AGGREGATORS = "Aggregator", "AggregatorSnapshot", "DerivedStringSnapshot"


class Shape(NamedTuple):
    """What holds for every value of a type."""

    abstract_size: int | None
    size: int | None
    """In BCS. Both are None if they vary."""
    depth: int
    """How deeply a value can nest, captured values aside."""
    modules: frozenset[ModuleId]
    """Those that define the structs in it."""
    has_functions: bool = False
    has_unpacked: bool = False
    """It holds vectors that comparisons count as if they were not packed."""
    aggregators: int = 0
    """No value holds more, captured values aside. Any count over the limit stands for many."""

    @property
    def may_be_too_deep(self) -> bool:
        return self.has_functions or self.depth > DEEP

    @property
    def is_regular(self) -> bool:
        """Whether it is copied and compared by the plain rules, with no need to walk a value."""
        return not (self.may_be_too_deep or self.has_unpacked or self.aggregators)


class Layout:
    """`variants` and `shape` read the modules that define structs, and nothing else here does."""

    kind: str
    """`integer`, `bool`, `address`, `signer`, `vector`, `struct`, `function`, `&` or `&mut`."""
    token: Token
    arguments: Sequence[Self]
    """A struct's type arguments, a function's parameters and results, or the one inner type."""
    width = 0
    """Of a primitive, in bytes. A vector packs these, and has a whole `UNIT` for anything else."""
    signed = False
    module: ModuleId | None = None
    """That defines a struct."""
    _measuring = False

    @property
    def variants(self) -> Sequence[Sequence[Self]]:
        """The types of the fields. A struct that is not an enum has one variant."""
        raise NotImplementedError

    @property
    def is_enum(self) -> bool:
        raise NotImplementedError

    @property
    def inner(self) -> Self:
        """A vector's element, or a reference's target."""
        return self.arguments[0]

    @property
    def is_container(self) -> bool:
        """Whether its values are lists or bytearrays, which change in place."""
        return self.kind in ("vector", "struct", "signer")

    @property
    def holds_memory(self) -> bool:
        """Whether its values count toward the memory quota."""
        return self.is_container or self.kind == "function"

    @property
    def part_count(self) -> int:
        """How many Python values stand for one of this type."""
        return 1 if self.kind != "&mut" else 2 if self.inner.is_container else 3

    @property
    def is_bytes(self) -> bool:
        return self.token == ("vector", "u8")  # type: ignore[no-any-return]

    @property
    def is_unpacked_in_comparisons(self) -> bool:
        """The VM forgets that these vectors are packed when it measures what it compares."""
        return self.kind == "vector" and self.inner.token in ("u16", "u32", "u256")

    @property
    def is_aggregator(self) -> bool:
        """Or a snapshot of one, or a string derived from that."""
        is_home = self.module == (FRAMEWORK, "aggregator_v2")
        return is_home and tokens.struct_name(self.token) in _AGGREGATORS

    @property
    def low(self) -> int:
        return -(1 << 8 * self.width - 1) if self.signed else 0

    @property
    def high(self) -> int:
        return (1 << 8 * self.width - self.signed) - 1

    @functools.cached_property
    def shape(self) -> Shape:
        if self._measuring:
            raise MalformedCodeError(f"the struct {self} contains itself.")
        self._measuring = True
        try:
            shape = self._measure()
        except RecursionError:
            raise Fault("VM_MAX_VALUE_DEPTH_REACHED", f"a {self} nests too deeply") from None
        finally:
            self._measuring = False
        return shape._replace(abstract_size=None) if shape.may_be_too_deep else shape

    def _measure(self) -> Shape:
        if self.width or self.kind in ("&", "&mut"):
            return Shape(UNIT, self.width or None, 1, frozenset())
        if self.kind == "function":
            return Shape(None, None, 1, frozenset(), True)
        if self.kind == "vector":
            each = self.inner.shape
            return each._replace(
                abstract_size=None,
                size=None,
                depth=each.depth + 1,
                has_unpacked=each.has_unpacked or self.is_unpacked_in_comparisons,
                aggregators=each.aggregators * (MAX_AGGREGATORS + 1),
            )
        variants = [[field.shape for field in fields] for fields in self.variants]
        fields = [field for variant in variants for field in variant]
        own = 2 * UNIT if self.is_enum else UNIT
        abstract_sizes = {_total(own, [f.abstract_size for f in variant]) for variant in variants}
        sizes = {_total(self.is_enum, [f.size for f in variant]) for variant in variants}
        return Shape(
            abstract_sizes.pop() if len(abstract_sizes) == 1 else None,
            sizes.pop() if len(sizes) == 1 else None,
            1 + max((field.depth for field in fields), default=1),
            frozenset([self.module] if self.module else ()).union(*(f.modules for f in fields)),
            any(field.has_functions for field in fields),
            any(field.has_unpacked for field in fields),
            1 if self.is_aggregator else sum(field.aggregators for field in fields),
        )


def _total(start: int, sizes: list[int | None]) -> int | None:
    return None if None in sizes else start + sum(size or 0 for size in sizes)
