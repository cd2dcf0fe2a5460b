"""Proofs for the package `groth16`. They need no circuit, as we know the key's secrets."""

import random

from move_emu.engines.bytecode.natives.curves.arithmetic import bls12_381, bn254

CURVES = {"bls12381": bls12_381, "bn254": bn254}
_TYPES = "G1", "FormatG1Compr", "G2", "FormatG2Compr", "Gt", "Fr", "FormatFrLsb"


def function(name):
    types = ", ".join(f"0x1::{name}_algebra::{each}" for each in _TYPES)
    return f"groth16::verifier::verify<{types}>"


def arguments(name, seed, is_true=True):
    """A new key and a proof under it, with two public inputs."""
    curve, draw = CURVES[name], random.Random(seed)
    order = curve.FR.order
    a, b, alpha, beta, gamma, delta, *rest = (draw.randrange(1, order) for _ in range(11))
    bases, inputs = rest[:3], rest[3:]
    public = bases[0] + bases[1] * inputs[0] + bases[2] * inputs[1]
    c = (a * b - alpha * beta - public * gamma) * curve.FR.invert(delta) % order
    if not is_true:
        inputs.reverse()

    def points(group, scalars):
        return [group.encode_compressed(group.scale(group.one(), each)) for each in scalars]

    left, right = points(curve.G1, (a, alpha, c)), points(curve.G2, (b, beta, delta, gamma))
    return left, right, points(curve.G1, bases), list(map(curve.FR.encode, inputs))
