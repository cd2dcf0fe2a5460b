"""What we add to the curves' libraries, against other implementations and the laws of algebra."""

import hashlib
import random
import subprocess
import sys

import pytest

from move_emu.engines.bytecode.natives.curves.arithmetic import (
    bls12_381,
    bn254,
    bulletproofs,
    merlin,
    ristretto,
)

CURVES = pytest.mark.parametrize("curve", [bls12_381, bn254], ids=["bls12_381", "bn254"])
GROUPS = pytest.mark.parametrize("name", ["G1", "G2"])
BLINDING_BASE = bytes.fromhex("8c9240b456a9e6dc65c377a1048d745f94a08cdb7f44cbcd7b46f34048871134")


def test_keccaks_permutation_makes_sha3():
    block = b"abc\x06".ljust(135, b"\0") + b"\x80"
    assert merlin.keccak_f(block.ljust(200, b"\0"))[:32] == hashlib.sha3_256(b"abc").digest()


def test_a_transcript_gives_merlins_published_challenge():
    transcript = merlin.Transcript(b"test protocol")
    transcript.append(b"some label", b"some data")
    assert transcript.challenge(b"challenge", 32).hex() == (
        "d5a21972d0d5fe320c0d263fac7fffb8145aa640af6e9bca177c03c7efcf0615"
    )


@CURVES
def test_fq12_inverts_elements_with_any_parts_missing(curve):
    field, draw = curve.FQ12, random.Random(1)
    for mask in [1, 2, 2048, 4095, *draw.sample(range(1, 4096), 12)]:
        element = field.of(draw.randrange(curve.FQ.order) * (mask >> n & 1) for n in range(12))
        assert field.multiply(element, field.invert(element)) == field.one()
        assert field.decode(field.encode(element)) == element


@CURVES
def test_a_pairing_is_bilinear_and_ignores_infinity(curve):
    g1, g2, gt = curve.G1, curve.G2, curve.GT
    lefts = [g1.scale(g1.one(), 6), g1.zero(), g1.one()]
    rights = [g2.scale(g2.one(), 7), g2.one(), g2.zero()]
    assert curve.pair(lefts, rights) == gt.scale(gt.one(), 42) != gt.zero()
    assert curve.pair([], []) == gt.zero() == gt.add(gt.one(), gt.negate(gt.one()))


@CURVES
@GROUPS
def test_points_come_back_from_both_encodings(curve, name):
    group = getattr(curve, name)
    some = group.scale(group.one(), 5)
    for point in (group.zero(), some, group.negate(some)):
        for encode in (group.encode, group.encode_compressed):
            assert group.equal(group.decode(encode(point)), point)


@CURVES
@GROUPS
def test_infinity_equals_only_itself_however_often_it_is_doubled(curve, name):
    group = getattr(curve, name)
    point = group.double(group.double(group.double(group.zero())))
    assert group.equal(point, group.zero())
    assert not group.equal(point, group.one())
    assert group.equal(group.add(point, group.one()), group.one())


def proved(values, bits):
    setting = bulletproofs.Setting(ristretto.BASEPOINT, BLINDING_BASE, bits, b"domain")
    blindings = range(5, 5 + len(values))
    return setting, *bulletproofs.prove(setting, values, blindings, random.Random(1))


@pytest.mark.parametrize(
    ("values", "bits", "is_true"),
    [([0], 8, True), ([2**64 - 1], 64, True), ([255, 0, 7, 1], 8, True), ([3, 256], 8, False)],
)
def test_only_values_in_range_get_a_true_proof(values, bits, is_true):
    setting, proof, commitments = proved(values, bits)
    assert commitments[0] == setting.commit(values[0], 5)
    assert bulletproofs.Proof.decode(proof.encode()) == proof
    assert bulletproofs.verify(setting, commitments, proof) is is_true


def test_every_part_of_a_range_proof_is_checked():
    setting, proof, commitments = proved([9, 200], 8)
    data = proof.encode()
    for start in range(0, len(data), 32):
        for other in (bytes(32), ristretto.BASEPOINT, b"\1" + bytes(31)):
            changed = bulletproofs.Proof.decode(data[:start] + other + data[start + 32 :])
            assert changed is None or not bulletproofs.verify(setting, commitments, changed)
    assert not bulletproofs.verify(setting, commitments[::-1], proof)
    assert not bulletproofs.verify(setting._replace(domain=b"other"), commitments, proof)
    assert not bulletproofs.verify(setting._replace(bits=16), commitments, proof)


def test_the_libraries_are_imported_when_used_and_leave_nothing_behind(tmp_path):
    program = f"""
import sys, tempfile
tempfile.tempdir = {str(tmp_path)!r}
from move_emu.engines.bytecode.natives.curves import crypto_algebra, ristretto255_bulletproofs
from move_emu.engines.bytecode.natives.curves.arithmetic import bn254, ristretto
libraries, limit = {{"py_ecc", "rbcl", "py_arkworks_bls12381"}}, sys.getrecursionlimit()
assert not libraries & set(sys.modules)
bn254.G1.one(), ristretto.is_point(bytes(32))
assert libraries & set(sys.modules) == {{"py_ecc", "rbcl"}}
assert sys.getrecursionlimit() == limit
"""
    subprocess.run([sys.executable, "-c", program], check=True)
    assert sys.platform == "win32" or list(tmp_path.iterdir()) == []
