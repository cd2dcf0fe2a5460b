"""The abstract size of a function value, apart from that of the values which it captures."""

import functools
from collections.abc import Iterable
from typing import NamedTuple, Self

from move_emu.engines.bytecode.binary.tokens import Token
from move_emu.engines.bytecode.values.layouts import UNIT, Layout
from move_emu.engines.bytecode.values.tags import tag_cost
from move_emu.gas.schedule import Schedule
from move_emu.move.bcs import length_size
from move_emu.vm.release import Release


class FunctionSizes(NamedTuple):
    """With the defaults, every function value has the same, as it did until September 2026."""

    base: int = UNIT
    per_tag_unit: int = 0
    per_layout_byte: int = 0

    @classmethod
    def under(cls, release: Release, schedule: Schedule) -> Self:
        price = functools.partial(release.price, schedule)
        per_tag_unit = price("misc.abs_val.closure_per_ty_tag_unit")
        per_layout_byte = price("misc.abs_val.closure_per_captured_layout_byte")
        return cls(
            price("misc.abs_val.closure_v2"),
            per_tag_unit if release.sizes_type_arguments else 0,
            per_layout_byte if release.sizes_captured_layouts else 0,
        )

    @property
    def are_recorded(self) -> bool:
        return self == FunctionSizes()

    def of(self, types: Iterable[Token], layouts: Iterable[Layout] = ()) -> int:
        """Given its type arguments and, if it can be stored, the types of what it captures."""
        size = self.base + self.per_tag_unit * sum(map(tag_cost, types))
        if self.per_layout_byte:
            known: dict[Layout, int] = {}
            size += self.per_layout_byte * sum(_layout_size(kind, known) for kind in layouts)
        return size


def _layout_size(kind: Layout, known: dict[Layout, int]) -> int:
    """In BCS, which spells a struct out wherever it occurs. That may be too long to write here."""
    if kind.kind == "vector":
        return 1 + _layout_size(kind.inner, known)
    if kind.kind != "struct":
        return 1
    if kind not in known:
        size = 2 + (length_size(len(kind.variants)) if kind.is_enum else 0)
        for fields in kind.variants:
            size += length_size(len(fields)) + sum(_layout_size(each, known) for each in fields)
        known[kind] = size
    return known[kind]
