"""The *abstract size* of a value, by which copies, comparisons, events and memory are charged.

    a primitive or a reference     UNIT
    a vector of primitives         UNIT, and their bytes
    any other vector, a struct     UNIT, and the sizes of its elements or fields
    an enum                        as a struct, with its variant's number as one more field

Each engine measures its own form of values by these rules.
"""

UNIT = 40
"""The same in every known schedule, so it is built in, and a schedule may not change it."""

PARAMETERS = (
    "misc.abs_val.u8",
    "misc.abs_val.u64",
    "misc.abs_val.u128",
    "misc.abs_val.bool",
    "misc.abs_val.address",
    "misc.abs_val.struct",
    "misc.abs_val.vector",
)
"""Where a schedule states it."""
