"""Hypothesis strategies for Move values, as the Python values that a call takes."""

from typing import Any

from move_emu.chain import Chain, Name
from move_emu.errors import InputError
from move_emu.move import types
from move_emu.move.address import Address
from move_emu.move.structs import StructType
from move_emu.testing.extras import st

__all__ = ["addresses", "arguments", "unsigned", "values"]

MAX_SIZE = 8


def unsigned(bits: int) -> st.SearchStrategy[int]:
    """A u8 to a u256. Often it is next to the bound of this or a narrower type."""
    if bits not in types.INTEGERS:
        raise InputError(f"Move has no u{bits}: it has u8, u16, u32, u64, u128 and u256.")
    edges = [2**width + step for width in types.INTEGERS for step in (-2, -1, 0)]
    return st.integers(0, 2**bits - 1) | st.sampled_from([e for e in edges if not e >> bits])


def addresses() -> st.SearchStrategy[Address]:
    """Any address, the reserved ones from 0x0 to 0xf among them."""
    reserved = st.integers(0, 15).map(lambda number: number.to_bytes(32))
    return (reserved | st.binary(min_size=32, max_size=32)).map(Address)


def values(
    name: Name, chain: Chain | None = None, *, max_size: int = MAX_SIZE
) -> st.SearchStrategy[Any]:
    """Values of a type such as `vector<u64>`. A struct is a dict, and an empty Option is None.

    `chain` is for types that a new chain lacks. `max_size` bounds each vector and string.
    """
    return st.deferred(lambda: _of((chain or Chain()).type(name), max_size))


def arguments(
    function: Name, chain: Chain | None = None, /, **fixed: object
) -> st.SearchStrategy[tuple[Any, ...]]:
    """A function's arguments after its signers. `fixed` names some, as values or strategies."""

    def build() -> st.SearchStrategy[tuple[Any, ...]]:
        parameters = (chain or Chain()).signature(function).parameters
        for name in fixed.keys() - parameters.keys():
            raise InputError(f"{function} has no parameter {name}: it has {', '.join(parameters)}.")
        given = {n: v if isinstance(v, st.SearchStrategy) else st.just(v) for n, v in fixed.items()}
        return st.tuples(
            *(given[n] if n in given else _of(kind, MAX_SIZE) for n, kind in parameters.items())
        )

    return st.deferred(build)


def _of(kind: types.Type, max_size: int) -> st.SearchStrategy[Any]:
    match kind:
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
            return st.lists(_of(kind.element, max_size), max_size=max_size)
        case StructType(is_option=True):
            return st.none() | _of(kind.arguments[0], max_size)
        case StructType():
            return st.fixed_dictionaries(
                {name: _of(f, max_size) for name, f in kind.fields.items()}
            )
    raise InputError(f"a {kind} cannot be generated.")
