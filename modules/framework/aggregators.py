"""Counters that the chain can update in parallel. They track the supply of coins."""

from typing import Generic, TypeVar

from move_emu.port import DROP, STORE, U128, Address, Module, Struct, u128

from . import error
from .option import Option

aggregator = Module("framework", "aggregator")
aggregator_v2 = Module("framework", "aggregator_v2")
optional_aggregator = Module("framework", "optional_aggregator", friends=("coin",))

T = TypeVar("T")

EAGGREGATOR_OVERFLOW = 1
EAGGREGATOR_UNDERFLOW = 2
MAX_U128 = 2**128 - 1


@aggregator.struct(STORE, name="Aggregator")
class TableAggregator(Struct):
    handle: Address
    key: Address
    limit: U128


@aggregator.native
def add_(counter: TableAggregator, value: U128) -> None:
    raise NotImplementedError


@aggregator.native
def sub_(counter: TableAggregator, value: U128) -> None:
    raise NotImplementedError


@aggregator_v2.struct(DROP | STORE)
class Aggregator(Struct, Generic[T]):
    value: T
    max_value: T


@aggregator_v2.native
def create_unbounded_aggregator(kind: type[T]) -> Aggregator[T]:
    raise NotImplementedError


@aggregator_v2.native
def try_add(counter: Aggregator[T], value: T) -> bool:
    raise NotImplementedError


@aggregator_v2.native
def try_sub(counter: Aggregator[T], value: T) -> bool:
    raise NotImplementedError


@aggregator_v2.native
def read(counter: Aggregator[T]) -> T:
    raise NotImplementedError


@optional_aggregator.struct(STORE)
class Integer(Struct):
    value: U128
    limit: U128


@optional_aggregator.struct(STORE)
class OptionalAggregator(Struct):
    """One or the other. Only APT has the parallel kind."""

    aggregator: Option[TableAggregator]
    integer: Option[Integer]


@optional_aggregator.friend
def new() -> OptionalAggregator:
    integer = Option[Integer].some(Integer(0, MAX_U128))
    return OptionalAggregator(Option[TableAggregator].none(), integer)


@optional_aggregator.private
def add_integer(integer: Integer, value: U128) -> None:
    assert value <= u128(integer.limit - integer.value), error.out_of_range(EAGGREGATOR_OVERFLOW)
    integer.value += value


@optional_aggregator.private
def sub_integer(integer: Integer, value: U128) -> None:
    assert value <= integer.value, error.out_of_range(EAGGREGATOR_UNDERFLOW)
    integer.value -= value


@optional_aggregator.public
def add(counter: OptionalAggregator, value: U128) -> None:
    if counter.aggregator.is_some():
        add_(counter.aggregator.borrow_mut(), value)
    else:
        add_integer(counter.integer.borrow_mut(), value)


@optional_aggregator.public
def sub(counter: OptionalAggregator, value: U128) -> None:
    if counter.aggregator.is_some():
        sub_(counter.aggregator.borrow_mut(), value)
    else:
        sub_integer(counter.integer.borrow_mut(), value)
