"""The methods of `Option` that release 1.4 builds on `vector`, and so prices differently."""

from typing import Any

from move_emu.port import reference, unpack

from . import vector
from .option import EOPTION_IS_SET, EOPTION_NOT_SET, Option, T, module
from .releases import V1_4

__all__ = ["module"]

v1_4 = module.only(V1_4)
Element: Any = T
"""The type variable as a value, for the calls that take it as one."""


@v1_4.public
def some(value: T) -> Option[T]:
    return Option[T](vector.singleton(Element, value))


@v1_4.public
def is_none(option: Option[T]) -> bool:
    return vector.is_empty(Element, option.vec)


@v1_4.public
def is_some(option: Option[T]) -> bool:
    return not vector.is_empty(Element, option.vec)


@v1_4.public
def contains(option: Option[T], value: T) -> bool:
    return vector.contains(Element, option.vec, value)


@v1_4.public
def borrow(option: Option[T]) -> T:
    assert is_some(option), EOPTION_NOT_SET
    return option.vec[0]


@v1_4.public
def borrow_mut(option: Option[T]) -> T:
    assert is_some(option), EOPTION_NOT_SET
    return reference(option, "vec", 0)


@v1_4.public
def fill(option: Option[T], value: T) -> None:
    assert vector.is_empty(Element, option.vec), EOPTION_IS_SET
    option.vec = (value,)


@v1_4.public
def extract(option: Option[T]) -> T:
    assert is_some(option), EOPTION_NOT_SET
    held, option.vec = option.vec, ()
    return held[0]


@v1_4.public
def destroy_some(option: Option[T]) -> T:
    assert is_some(option), EOPTION_NOT_SET
    return unpack(option).vec[0]


@v1_4.public
def destroy_none(option: Option[T]) -> None:
    assert is_none(option), EOPTION_IS_SET
    unpack(option)


@v1_4.public
def destroy_with_default(option: Option[T], default: T) -> T:
    return default if vector.is_empty(Element, unpack(option).vec) else option.vec[0]
