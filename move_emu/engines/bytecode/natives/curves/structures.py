"""The fields, groups and encodings of `crypto_algebra`, by the Move types that name them."""

from collections.abc import Callable
from typing import Any, NamedTuple

from move_emu.engines.bytecode.natives.curves import algebra_prices as prices
from move_emu.engines.bytecode.natives.curves.arithmetic import bls12_381, bn254, fields
from move_emu.vm.features import Feature


class Structure(NamedTuple):
    arithmetic: Any
    """It has a method for each operation, under the name of its price."""
    prices: dict[str, str]
    memory: int
    """The bytes that an element takes in the VM, which keeps a point as three coordinates."""


class Format(NamedTuple):
    structure: Structure
    size: int
    encode: Callable[[Any], bytes]
    decode: Callable[[bytes], Any]
    """Takes bytes of the right size, and gives None if they are no element."""
    is_compressed: bool = False


class Curve(NamedTuple):
    feature: Feature
    pair: Callable[[list[Any], list[Any]], Any]
    structures: dict[str, Structure]
    formats: dict[str, Format]


def _curve(feature: Feature, pair: Callable[..., Any], **structures: Structure) -> Curve:
    fq12 = structures["Fq12"].arithmetic
    formats = {
        "FormatFq12LscLsb": Format(structures["Fq12"], fq12.size, fq12.encode, fq12.decode),
        "FormatGt": Format(structures["Gt"], fq12.size, fq12.encode, fq12.decode),
    }
    for name, structure in structures.items():
        if isinstance(structure.arithmetic, fields.PrimeField):
            formats[f"Format{name}Lsb"], formats[f"Format{name}Msb"] = _number_formats(structure)
        elif name in ("G1", "G2"):
            whole, compressed = _point_formats(structure)
            formats[f"Format{name}Uncompr"], formats[f"Format{name}Compr"] = whole, compressed
    return Curve(feature, pair, structures, formats)


def _number_formats(structure: Structure) -> tuple[Format, Format]:
    """With the lowest byte first, and with the highest."""
    field = structure.arithmetic
    encode, decode = field.encode, field.decode
    return (
        Format(structure, field.size, encode, decode),
        Format(structure, field.size, lambda n: encode(n)[::-1], lambda data: decode(data[::-1])),
    )


def _point_formats(structure: Structure) -> tuple[Format, Format]:
    """With both coordinates, and with x alone."""
    group = structure.arithmetic
    return (
        Format(structure, 2 * group.size, group.encode, group.decode),
        Format(structure, group.size, group.encode_compressed, group.decode, is_compressed=True),
    )


CURVES = {
    "bls12381_algebra": _curve(
        Feature.BLS12_381_STRUCTURES,
        bls12_381.pair,
        Fr=Structure(bls12_381.FR, prices.BLS12_381_FR, 32),
        Fq12=Structure(bls12_381.FQ12, prices.BLS12_381_FQ12, 576),
        G1=Structure(bls12_381.G1, prices.BLS12_381_G1, 144),
        G2=Structure(bls12_381.G2, prices.BLS12_381_G2, 288),
        Gt=Structure(bls12_381.GT, prices.BLS12_381_GT, 576),
    ),
    "bn254_algebra": _curve(
        Feature.BN254_STRUCTURES,
        bn254.pair,
        Fr=Structure(bn254.FR, prices.BN254_FR, 32),
        Fq=Structure(bn254.FQ, prices.BN254_FQ, 32),
        Fq12=Structure(bn254.FQ12, prices.BN254_FQ12, 384),
        G1=Structure(bn254.G1, prices.BN254_G1, 96),
        G2=Structure(bn254.G2, prices.BN254_G2, 192),
        Gt=Structure(bn254.GT, prices.BN254_GT, 384),
    ),
}
"""By the module at `0x1` that declares their types."""
