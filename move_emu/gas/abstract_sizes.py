"""The *abstract size* of a value, by which copies, comparisons, events and memory are charged.

    a primitive or a reference     UNIT
    a vector of primitives         UNIT, and their bytes
    any other vector, a struct     UNIT, and the sizes of its elements or fields
    an enum                        as a struct, with its variant's number as one more field

Each engine measures its own form of values by these rules.
"""

UNIT = 40
"""The same in every known schedule, so it is built in, and a schedule may not change it."""

BUILT_IN = {
    "misc.abs_val.u8": UNIT,
    "misc.abs_val.u16": UNIT,
    "misc.abs_val.u32": UNIT,
    "misc.abs_val.u64": UNIT,
    "misc.abs_val.u128": UNIT,
    "misc.abs_val.u256": UNIT,
    "misc.abs_val.i8": UNIT,
    "misc.abs_val.i16": UNIT,
    "misc.abs_val.i32": UNIT,
    "misc.abs_val.i64": UNIT,
    "misc.abs_val.i128": UNIT,
    "misc.abs_val.i256": UNIT,
    "misc.abs_val.bool": UNIT,
    "misc.abs_val.address": UNIT,
    "misc.abs_val.reference": UNIT,
    "misc.abs_val.struct": UNIT,
    "misc.abs_val.vector": UNIT,
    "misc.abs_val.closure": UNIT,
    "misc.abs_val.per_u8_packed": 1,
    "misc.abs_val.per_u16_packed": 2,
    "misc.abs_val.per_u32_packed": 4,
    "misc.abs_val.per_u64_packed": 8,
    "misc.abs_val.per_u128_packed": 16,
    "misc.abs_val.per_u256_packed": 32,
    "misc.abs_val.per_i8_packed": 1,
    "misc.abs_val.per_i16_packed": 2,
    "misc.abs_val.per_i32_packed": 4,
    "misc.abs_val.per_i64_packed": 8,
    "misc.abs_val.per_i128_packed": 16,
    "misc.abs_val.per_i256_packed": 32,
    "misc.abs_val.per_bool_packed": 1,
    "misc.abs_val.per_address_packed": 32,
}
"""What a schedule must say of each size, if it lists it."""
