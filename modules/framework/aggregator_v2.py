"""`0x1::aggregator_v2::add`. The rest is in `aggregators`, which has an `add` of its own."""

from . import error
from .aggregators import EAGGREGATOR_OVERFLOW, Aggregator, T, aggregator_v2, try_add


@aggregator_v2.public
def add(counter: Aggregator[T], value: T) -> None:
    assert try_add(counter, value), error.out_of_range(EAGGREGATOR_OVERFLOW)
