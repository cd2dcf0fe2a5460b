"""`0x1::vector`: the operations that are library calls in Move, and so cost a call.

Length, indexing, pushing and popping are instructions, which ports write as plain Python.
"""

from collections.abc import Sequence
from typing import TypeVar

from move_emu.port import U8, U64, Module

module = Module("framework", "vector")

T = TypeVar("T")

EINVALID_RANGE = 0x20001


@module.public
def is_empty(element: type[T], elements: Sequence[T]) -> bool:
    return not elements


@module.public
def singleton(element: type[T], value: T) -> list[T]:
    return [value]


@module.public
def contains(element: type[T], elements: Sequence[T], wanted: T) -> bool:
    # A loop, as each turn is charged.
    for value in elements:  # noqa: SIM110
        if value == wanted:
            return True
    return False


@module.public
def reverse(element: type[T], elements: list[T]) -> None:
    reverse_slice(element, elements, 0, len(elements))


@module.public
def reverse_slice(element: type[T], elements: list[T], left: U64, right: U64) -> None:
    assert left <= right, EINVALID_RANGE
    if left == right:
        return
    right -= 1
    while left < right:
        elements[left], elements[right] = elements[right], elements[left]
        left += 1
        right -= 1


@module.native
def move_range(
    element: type[T], source: bytes, start: U64, count: U64, target: bytes, position: U64
) -> bytes:
    raise NotImplementedError


@module.public
def append(front: bytes, back: bytes) -> bytes:
    return move_range(U8, back, 0, len(back), front, len(front))
