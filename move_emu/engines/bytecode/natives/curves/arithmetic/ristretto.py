"""The group Ristretto255, from libsodium. A point is its one valid encoding, of 32 bytes."""

import functools
from collections.abc import Iterable

from move_emu.engines.bytecode.natives.curves.arithmetic import fields
from move_emu.engines.bytecode.natives.curves.arithmetic.libraries import sodium

ORDER = 2**252 + 27742317777372353535851937790883648493
SCALARS = fields.PrimeField(ORDER)
SIZE = 32
IDENTITY = bytes(SIZE)
BASEPOINT = bytes.fromhex("e2f2ae0a6abc4e71a884a961c500515f58e30b6aa582dd8db6a65945e08d2d76")


def reduce(data: bytes) -> int:
    """The scalar of any number of bytes."""
    return int.from_bytes(data, "little") % ORDER


def is_point(data: bytes) -> bool:
    # The library overlooks the highest bit, which must be clear.
    fits = len(data) == SIZE and data[-1] < 0x80
    return fits and sodium.crypto_core_ristretto255_is_valid_point(bytes(data))


def from_uniform(data: bytes) -> bytes:
    """The point that 64 bytes map to."""
    return bytes(sodium.crypto_core_ristretto255_from_hash(bytes(data)))


def add(a: bytes, b: bytes) -> bytes:
    return bytes(sodium.crypto_core_ristretto255_add(a, b))


def subtract(a: bytes, b: bytes) -> bytes:
    return bytes(sodium.crypto_core_ristretto255_sub(a, b))


def scale(point: bytes, scalar: int) -> bytes:
    multiply = sodium.crypto_scalarmult_ristretto255_allow_scalar_zero
    return bytes(multiply(SCALARS.encode(scalar % ORDER), point))


def total(points: Iterable[bytes]) -> bytes:
    return functools.reduce(add, points, IDENTITY)


def combine(points: Iterable[bytes], scalars: Iterable[int]) -> bytes:
    """The sum of each point times its scalar."""
    return total(scale(point, scalar) for point, scalar in zip(points, scalars, strict=True))
