"""Hypothesis strategies for Move values, as the Python values that a call takes."""

from collections.abc import Mapping
from typing import Any

from move_emu.api.packages import Function
from move_emu.chain import Chain, Name
from move_emu.errors import InputError
from move_emu.move import types
from move_emu.move.address import Address
from move_emu.move.structs import VARIANT, StructType, some
from move_emu.testing.extras import st

__all__ = ["addresses", "arguments", "signed", "unsigned", "values"]

MAX_SIZE = 8


def unsigned(bits: int) -> st.SearchStrategy[int]:
    """A u8 to a u256. Often it is next to the bound of this or a narrower type."""
    if bits not in types.INTEGERS:
        raise InputError(f"Move has no u{bits}: it has u8, u16, u32, u64, u128 and u256.")
    edges = [2**width + step for width in types.INTEGERS for step in (-2, -1, 0)]
    return st.integers(0, 2**bits - 1) | st.sampled_from([e for e in edges if not e >> bits])


def signed(bits: int) -> st.SearchStrategy[int]:
    """An i8 to an i256. Often it is next to zero, or to a bound of this or a narrower type."""
    if bits not in types.INTEGERS:
        raise InputError(f"Move has no i{bits}: it has i8, i16, i32, i64, i128 and i256.")
    bound = 2 ** (bits - 1)
    limits = [0, *(sign * 2 ** (width - 1) for width in types.INTEGERS for sign in (-1, 1))]
    edges = [e for limit in limits for e in (limit - 1, limit, limit + 1) if -bound <= e < bound]
    return st.integers(-bound, bound - 1) | st.sampled_from(edges)


def addresses() -> st.SearchStrategy[Address]:
    """Any address, the reserved ones from 0x0 to 0xf among them."""
    reserved = st.integers(0, 15).map(lambda number: number.to_bytes(32))
    return (reserved | st.binary(min_size=32, max_size=32)).map(Address)


def values(
    name: Name, chain: Chain | None = None, *, max_size: int = MAX_SIZE
) -> st.SearchStrategy[Any]:
    """Values of a type such as `vector<u64>`. A struct is a dict, and an empty Option is None.

    `chain` is for types that a new chain lacks. `max_size` bounds each vector and string. An
    object is one of those that are on the chain when the first value is drawn.
    """

    def build() -> st.SearchStrategy[Any]:
        on = chain or Chain()
        return _of(on.type(name), on, max_size)

    return st.deferred(build)


def arguments(
    function: Name | Function, chain: Chain | None = None, /, **fixed: object
) -> st.SearchStrategy[tuple[Any, ...]]:
    """A function's arguments after its signers. `fixed` names some, as values or strategies."""

    def build() -> st.SearchStrategy[tuple[Any, ...]]:
        on = function.chain if isinstance(function, Function) else chain or Chain()
        parameters = on.signature(
            function.tag if isinstance(function, Function) else function
        ).parameters
        for name in fixed.keys() - parameters.keys():
            raise InputError(f"{function} has no parameter {name}: it has {', '.join(parameters)}.")
        given = {n: v if isinstance(v, st.SearchStrategy) else st.just(v) for n, v in fixed.items()}
        return st.tuples(
            *(given[n] if n in given else _of(kind, on, MAX_SIZE) for n, kind in parameters.items())
        )

    return st.deferred(build)


def _of(kind: types.Type, chain: Chain, max_size: int) -> st.SearchStrategy[Any]:
    def having(fields: Mapping[str, types.Type], **fixed: Any) -> st.SearchStrategy[Any]:
        return st.fixed_dictionaries(
            fixed | {n: _of(f, chain, max_size) for n, f in fields.items()}
        )

    match kind:
        case types.SignedInteger():
            return signed(kind.bits)
        case types.Integer():
            return unsigned(kind.bits)
        case types.BOOL:
            return st.booleans()
        case types.ADDRESS:
            return addresses()
        case types.Bytes():
            return st.binary(max_size=max_size)
        case types.String():
            return st.text(max_size=max_size)
        case types.Vector():
            return st.lists(_of(kind.element, chain, max_size), max_size=max_size)
        case StructType(is_option=True):
            return st.none() | _of(kind.arguments[0], chain, max_size).map(some)
        case StructType(is_object=True):
            held = chain.holders(chain.program.tag(kind.arguments[0]))
            return st.sampled_from(held) if held else addresses()
        case StructType(is_enum=True):
            variants = kind.variants.items()
            return st.one_of([having(fields, **{VARIANT: st.just(n)}) for n, fields in variants])
        case StructType():
            return having(kind.fields)
    raise InputError(f"a {kind} cannot be generated.")
