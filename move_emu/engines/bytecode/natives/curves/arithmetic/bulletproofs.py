"""Bulletproofs: that each of some commitments hides a number of so many bits.

The letters are those of the paper by Bünz and others (2018), section 4. The encoding, generators
and transcript are those of the Rust crate `bulletproofs` 4, which the chain uses.
"""

import functools
import hashlib
import operator
import random
from collections.abc import Sequence
from typing import NamedTuple

from move_emu.engines.bytecode.natives.curves.arithmetic import fields, merlin, ristretto
from move_emu.engines.bytecode.natives.curves.arithmetic.ristretto import (
    IDENTITY,
    ORDER,
    SCALARS,
    SIZE,
    combine,
)

_MAX_ROUNDS = 31


class Setting(NamedTuple):
    """What the prover and the verifier agree on."""

    value_base: bytes
    blinding_base: bytes
    bits: int
    domain: bytes

    def commit(self, value: int, blinding: int) -> bytes:
        return combine((self.value_base, self.blinding_base), (value, blinding))


class Proof(NamedTuple):
    points: list[bytes]
    """A, S, T1 and T2."""
    scalars: list[int]
    """t(x), its blinding, and the blinding of A + xS."""
    halves: list[bytes]
    """L and then R, for each round of the argument about an inner product."""
    last: list[int]
    """a and b, which are left after those rounds."""

    def encode(self) -> bytes:
        scalars, last = SCALARS.encode(*self.scalars), SCALARS.encode(*self.last)
        return b"".join([*self.points, scalars, *self.halves, last])

    @classmethod
    def decode(cls, data: bytes) -> "Proof | None":
        """Points are not checked yet: a bad one makes a proof false, not unreadable."""
        rounds, rest = divmod(len(data) - 9 * SIZE, 2 * SIZE)
        if rest or not 0 <= rounds <= _MAX_ROUNDS:
            return None
        words = fields.split(data, SIZE)
        numbers = SCALARS.decode_each(b"".join(words[4:7] + words[-2:]))
        return cls(words[:4], numbers[:3], words[7:-2], numbers[3:]) if numbers else None


class _Challenges:
    """The verifier's side of the talk. Its methods are to be called in order."""

    def __init__(self, setting: Setting, commitments: Sequence[bytes]) -> None:
        self._transcript = merlin.Transcript(setting.domain)
        self._length = setting.bits * len(commitments)
        self._say(b"dom-sep", b"rangeproof v1")
        self._say(b"n", setting.bits.to_bytes(8, "little"))
        self._say(b"m", len(commitments).to_bytes(8, "little"))
        for commitment in commitments:
            self._say(b"V", commitment)

    def _say(self, label: bytes, message: bytes) -> None:
        self._transcript.append(label, message)

    def _draw(self, label: bytes) -> int:
        return ristretto.reduce(self._transcript.challenge(label, 2 * SIZE))

    def y_and_z(self, a_point: bytes, s_point: bytes) -> tuple[int, int]:
        self._say(b"A", a_point)
        self._say(b"S", s_point)
        return self._draw(b"y"), self._draw(b"z")

    def x(self, t1_point: bytes, t2_point: bytes) -> int:
        self._say(b"T_1", t1_point)
        self._say(b"T_2", t2_point)
        return self._draw(b"x")

    def w(self, scalars: Sequence[int]) -> int:
        for label, scalar in zip((b"t_x", b"t_x_blinding", b"e_blinding"), scalars, strict=True):
            self._say(label, SCALARS.encode(scalar))
        w = self._draw(b"w")
        self._say(b"dom-sep", b"ipp v1")
        self._say(b"n", self._length.to_bytes(8, "little"))
        return w

    def u(self, left: bytes, right: bytes) -> int:
        self._say(b"L", left)
        self._say(b"R", right)
        return self._draw(b"u")


@functools.cache
def _generators(letter: bytes, bits: int, count: int) -> list[bytes]:
    """The vector G or H: a point for each bit of each of `count` values."""
    labels = [b"GeneratorsChain" + letter + n.to_bytes(4, "little") for n in range(count)]
    stream = b"".join(hashlib.shake_256(label).digest(2 * SIZE * bits) for label in labels)
    return list(map(ristretto.from_uniform, fields.split(stream, 2 * SIZE)))


def _powers(base: int, count: int) -> list[int]:
    powers = [1]
    while len(powers) < count:
        powers.append(powers[-1] * base % ORDER)
    return powers


def _inner(a: Sequence[int], b: Sequence[int]) -> int:
    return int(sum(map(operator.mul, a, b))) % ORDER


def _weights(z: int, bits: int, count: int) -> tuple[list[int], list[int]]:
    """What each value counts for, z^2, z^3 and so on, and what each of their bits does."""
    of_values = _powers(z, count + 2)[2:]
    return of_values, [weight << bit for weight in of_values for bit in range(bits)]


def verify(setting: Setting, commitments: Sequence[bytes], proof: Proof) -> bool:
    bits, count = setting.bits, len(commitments)
    length, sent = bits * count, proof.points + proof.halves
    if 2 ** (len(proof.halves) // 2) != length or IDENTITY in sent:
        return False
    if not all(map(ristretto.is_point, [*sent, *commitments])):
        return False
    a_point, s_point, t1_point, t2_point = proof.points
    t, t_blinding, blinding = proof.scalars
    challenges = _Challenges(setting, commitments)
    y, z = challenges.y_and_z(a_point, s_point)
    x = challenges.x(t1_point, t2_point)
    w = challenges.w(proof.scalars)

    # First, that t is the value at x of a polynomial whose constant term fits the commitments.
    value_weights, bit_weights = _weights(z, bits, count)
    delta = (z - z * z) * sum(_powers(y, length)) - z * sum(bit_weights)
    expected = combine([*commitments, t1_point, t2_point], [*value_weights, x, x * x])
    if setting.commit(t - delta, t_blinding) != expected:
        return False

    # Then, that t is the inner product of the two vectors to which A and S commit.
    folds, half_weights = [1], []
    for u in map(challenges.u, proof.halves[::2], proof.halves[1::2]):
        inverse = SCALARS.invert(u)
        folds = [fold * factor % ORDER for fold in folds for factor in (inverse, u)]
        half_weights += [u * u, inverse * inverse]
    a, b = proof.last
    y_inverses = _powers(SCALARS.invert(y), length)
    g_scalars = [z + a * fold for fold in folds]
    h_scalars = [
        y_inverse * (b * fold - weight) - z
        for y_inverse, fold, weight in zip(y_inverses, reversed(folds), bit_weights, strict=True)
    ]
    generators = _generators(b"G", bits, count) + _generators(b"H", bits, count)
    opened = combine(generators, g_scalars + h_scalars)
    claimed = combine([a_point, s_point, *proof.halves], [1, x, *half_weights])
    return claimed == ristretto.add(opened, setting.commit(w * (a * b - t), blinding))


def prove(
    setting: Setting, values: Sequence[int], blindings: Sequence[int], entropy: random.Random
) -> tuple[Proof, list[bytes]]:
    """A proof, and the commitments. The proof is false if a value is too large."""
    draw = functools.partial(entropy.randrange, ORDER)
    bits, count = setting.bits, len(values)
    commitments = list(map(setting.commit, values, blindings))
    challenges = _Challenges(setting, commitments)
    g, h = _generators(b"G", bits, count), _generators(b"H", bits, count)

    digits = [value >> bit & 1 for value in values for bit in range(bits)]
    left_masks, right_masks = [draw() for _ in digits], [draw() for _ in digits]
    alpha, rho, tau1, tau2 = draw(), draw(), draw(), draw()
    ones = ristretto.total(point for point, digit in zip(g, digits, strict=True) if digit)
    zeros = ristretto.total(point for point, digit in zip(h, digits, strict=True) if not digit)
    a_point = combine([ones, zeros, setting.blinding_base], [1, -1, alpha])
    s_point = combine([*g, *h, setting.blinding_base], [*left_masks, *right_masks, rho])
    y, z = challenges.y_and_z(a_point, s_point)

    # The vectors are l(X) = l0 + l1 X and r(X) = r0 + r1 X, and t(X) is their inner product.
    value_weights, bit_weights = _weights(z, bits, count)
    y_powers = _powers(y, len(digits))
    l0, l1 = [digit - z for digit in digits], left_masks
    r0 = [p * (d - 1 + z) + w for p, d, w in zip(y_powers, digits, bit_weights, strict=True)]
    r1 = list(map(SCALARS.multiply, y_powers, right_masks))
    t1_point = setting.commit(_inner(l0, r1) + _inner(l1, r0), tau1)
    t2_point = setting.commit(_inner(l1, r1), tau2)
    x = challenges.x(t1_point, t2_point)

    left, right = _mix(l0, 1, l1, x), _mix(r0, 1, r1, x)
    t_blinding = _inner([*blindings, tau1, tau2], [*value_weights, x, x * x])
    scalars = [_inner(left, right), t_blinding, (alpha + rho * x) % ORDER]
    q = ristretto.scale(setting.value_base, challenges.w(scalars))
    h = list(map(ristretto.scale, h, _powers(SCALARS.invert(y), len(h))))
    halves, last = _prove_inner_product(challenges, q, g, h, left, right)
    return Proof([a_point, s_point, t1_point, t2_point], scalars, halves, last), commitments


def _mix(a: Sequence[int], a_factor: int, b: Sequence[int], b_factor: int) -> list[int]:
    return [(m * a_factor + n * b_factor) % ORDER for m, n in zip(a, b, strict=True)]


def _prove_inner_product(
    challenges: _Challenges, q: bytes, g: list[bytes], h: list[bytes], a: list[int], b: list[int]
) -> tuple[list[bytes], list[int]]:
    """Each round folds the vectors to half their length."""
    halves = []
    while half := len(a) // 2:
        low, high = slice(half), slice(half, None)
        left = combine([*g[high], *h[low], q], [*a[low], *b[high], _inner(a[low], b[high])])
        right = combine([*g[low], *h[high], q], [*a[high], *b[low], _inner(a[high], b[low])])
        halves += [left, right]
        u = challenges.u(left, right)
        inverse = SCALARS.invert(u)
        a, b = _mix(a[low], u, a[high], inverse), _mix(b[low], inverse, b[high], u)
        g = [combine(two, (inverse, u)) for two in zip(g[low], g[high], strict=True)]
        h = [combine(two, (u, inverse)) for two in zip(h[low], h[high], strict=True)]
    return halves, a + b
