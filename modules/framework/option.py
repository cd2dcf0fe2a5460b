"""`0x1::option`.

Both releases store and show an Option as a vector of at most one element. In 1.45 it is an
enum, as here. `option_1_4` has the methods of the release in which it really was a vector.
"""

from collections.abc import Sequence
from typing import Generic, TypeVar

from move_emu.port import COPY, DROP, STORE, Module, Struct, reference, unpack

module = Module("framework", "option")
mem = Module("framework", "mem")

T = TypeVar("T")

EOPTION_IS_SET = 0x40000
EOPTION_NOT_SET = 0x40001


@mem.native
def swap(left: T, right: T) -> None:
    """Only charges: the caller moves the values itself."""
    raise NotImplementedError


@module.struct(COPY | DROP | STORE)
class Option(Struct, Generic[T]):
    vec: Sequence[T]

    @staticmethod
    @module.public
    def none() -> "Option[T]":
        return Option[T](())

    @staticmethod
    @module.public
    def some(value: T) -> "Option[T]":
        return Option[T]((value,))

    @module.public
    def is_none(self) -> bool:
        return not self.vec

    @module.public
    def is_some(self) -> bool:
        return self.vec != ()

    @module.public
    def contains(self, value: T) -> bool:
        return self.vec != () and self.vec[0] == value

    @module.public
    def borrow(self) -> T:
        assert self.vec, EOPTION_NOT_SET
        return self.vec[0]

    @module.public
    def borrow_mut(self) -> T:
        assert self.vec, EOPTION_NOT_SET
        return reference(self, "vec", 0)

    @module.public
    def fill(self, value: T) -> None:
        swap(self, self)  # Only for its gas: the chain moves the value with `mem::swap`.
        assert not self.vec, EOPTION_IS_SET
        self.vec = (value,)

    @module.public
    def extract(self) -> T:
        swap(self, self)  # Only for its gas: the chain moves the value with `mem::swap`.
        held, self.vec = self.vec, ()
        assert held, EOPTION_NOT_SET
        return held[0]

    @module.public
    def destroy_some(self) -> T:
        assert self.vec, EOPTION_NOT_SET
        return unpack(self).vec[0]

    @module.public
    def destroy_none(self) -> None:
        assert not self.vec, EOPTION_IS_SET
        unpack(self)

    @module.public
    def destroy_with_default(self, default: T) -> T:
        return self.vec[0] if unpack(self).vec else default
