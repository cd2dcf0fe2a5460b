"""Move's `==`. Python's tells a list from a tuple or from bytes, where Move has one vector."""

from collections.abc import Callable, Sequence
from typing import Any

_VECTORS = (list, tuple, bytes)


def same(left: Any, right: Any) -> bool:
    if type(left) in _VECTORS and type(right) in _VECTORS:
        return len(left) == len(right) and all(map(same, left, right))
    return bool(left == right)


class Operand:
    """Makes Python's `==`, `!=` and `in` compare by `same`."""

    __slots__ = ("value",)

    def __init__(self, value: Any) -> None:
        self.value = value

    def __eq__(self, other: Any) -> bool:
        return same(self.value, other.value)

    def __contains__(self, other: "Operand") -> bool:
        if isinstance(self.value, list | tuple | set):
            return any(same(element, other.value) for element in self.value)
        return other.value in self.value


def _index(vector: Sequence[Any], value: Any, *bounds: int) -> int:
    return list(map(Operand, vector)).index(Operand(value), *bounds)


def _count(vector: Sequence[Any], value: Any) -> int:
    return sum(same(element, value) for element in vector)


def _remove(vector: list[Any], value: Any) -> None:
    del vector[_index(vector, value)]


METHODS: dict[object, Callable[..., Any]] = {
    list.index: _index,
    tuple.index: _index,
    list.count: _count,
    tuple.count: _count,
    list.remove: _remove,
}
"""What takes the place of each of Python's methods that compares elements."""
