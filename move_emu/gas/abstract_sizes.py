"""The *abstract size* of a value, by which copies, comparisons, events and memory are charged.

    a primitive or a reference     UNIT
    a vector of primitives         UNIT, and their bytes
    any other vector, a struct     UNIT, and the sizes of its elements or fields
    an enum                        as a struct, with its variant's number as one more field

Each engine measures its own form of values by these rules.
"""

UNIT = 40
"""The same in every known schedule, so it is built in, and a schedule may not change it."""

_WIDTHS = {
    **{f"{sign}{bits}": bits // 8 for sign in "ui" for bits in (8, 16, 32, 64, 128, 256)},
    "bool": 1,
    "address": 32,
}

BUILT_IN = {
    **{f"misc.abs_val.{kind}": UNIT for kind in (*_WIDTHS, "reference", "struct", "vector")},
    **{f"misc.abs_val.per_{kind}_packed": width for kind, width in _WIDTHS.items()},
    "misc.abs_val.closure": UNIT,
}
"""What a schedule must say of each size, such as `misc.abs_val.u64`, if it lists it."""
