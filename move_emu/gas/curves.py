"""The utilization curves that set `StorageGas` at each epoch, as the 2023 framework has them."""

import contextlib
import itertools
from fractions import Fraction

from move_emu.gas.pricing import StorageGas
from move_emu.move.errors import InputError

BASIS_POINTS = 10_000

_CURVE = (
    (0, 0),
    (1000, 2),
    (2000, 6),
    (3000, 17),
    (4000, 44),
    (5000, 109),
    (6000, 271),
    (7000, 669),
    (8000, 1648),
    (9000, 4061),
    (9500, 6372),
    (9900, 9138),
    (BASIS_POINTS, BASIS_POINTS),
)
"""Utilization against the share of the price range, in basis points: about base 8192."""
_FULL_MULTIPLE = 100


def utilization(number: object) -> Fraction:
    """A float counts as the decimal that it prints as."""
    with contextlib.suppress(ValueError):
        if 0 <= (share := Fraction(str(number))) <= 1:
            return share
    raise InputError("storage utilization must be from 0 (empty) to 1 (full).")


def curve_price(empty: int, utilization: Fraction) -> int:
    """A price that is `empty` for empty storage, and a hundred times that for full storage."""
    used = int(utilization * BASIS_POINTS)
    (x0, y0), (x1, y1) = next(pair for pair in itertools.pairwise(_CURVE) if used <= pair[1][0])
    share = y0 + (used - x0) * (y1 - y0) // (x1 - x0)
    return empty + share * (_FULL_MULTIPLE - 1) * empty // BASIS_POINTS


def storage_gas(item_utilization: Fraction, byte_utilization: Fraction) -> StorageGas:
    """The prices that a new epoch sets, for utilizations from 0 (empty) to 1 (full)."""
    item = curve_price(300_000, item_utilization)
    written_byte = curve_price(5_000, byte_utilization)
    return StorageGas(
        item, item, item, curve_price(300, byte_utilization), written_byte, written_byte
    )
