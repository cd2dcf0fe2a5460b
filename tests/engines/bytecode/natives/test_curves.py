"""The natives of curves, in the cases that the recordings `curves` do not reach."""

import sys

import attrs
import pytest
from native_bench import JUNE, SCHEDULE, Bench, aborted

from move_emu.engines.bytecode.natives.curves import (
    algebra_prices,
    ristretto255_bulletproofs,
    structures,
)
from move_emu.engines.bytecode.natives.curves.arithmetic import (
    bls12_381,
    bn254,
    libraries,
    ristretto,
)
from move_emu.engines.bytecode.runtime.errors import MissingNativeError
from move_emu.move.errors import Fault, UnsupportedError
from move_emu.vm.features import Feature

NOT_IMPLEMENTED = 0xC0001, None
BLS, BN = "bls12381_algebra", "bn254_algebra"


def without(feature):
    return Bench(release=attrs.evolve(JUNE, flags=JUNE.flags - {feature}))


def algebra(bench, native, types, *arguments):
    """Each type is a module and a name."""
    tokens = [bench.struct(*each) for each in types]
    return bench(f"crypto_algebra::{native}_internal", *arguments, types=tokens)


@pytest.fixture
def bench():
    """In a unit test, where keys and proofs can be made."""
    bench = Bench()
    bench.session.is_unit_test = True
    return bench


def test_every_price_in_a_table_is_a_parameter_of_the_schedule():
    tables = [table for name, table in vars(algebra_prices).items() if name.startswith("B")]
    named = [*tables, ristretto255_bulletproofs._BATCH_PRICES]
    assert {name for table in named for name in table.values()} - set(SCHEDULE.prices) == set()
    in_use = [s.prices for curve in structures.CURVES.values() for s in curve.structures.values()]
    assert in_use == tables


@pytest.mark.parametrize(
    ("off", "on", "feature"),
    [(BLS, BN, Feature.BLS12_381_STRUCTURES), (BN, BLS, Feature.BN254_STRUCTURES)],
)
def test_each_curve_has_its_own_feature(off, on, feature):
    bench = without(feature)
    assert aborted(algebra, bench, "one", [(off, "Fr")]) == NOT_IMPLEMENTED
    assert algebra(bench, "one", [(on, "Fr")]) == 0


@pytest.mark.parametrize(
    ("native", "types", "arguments"),
    [
        ("order", [("string", "Other")], []),
        ("zero", [(BLS, "Fq")], []),
        ("double", [(BLS, "Fr")], [0]),
        ("from_u64", [(BN, "G1")], [0]),
        ("scalar_mul", [(BLS, "G1"), (BN, "Fr")], [0, 0]),
        ("scalar_mul", [(BN, "G1"), (BN, "Fq")], [0, 0]),
        ("multi_scalar_mul", [(BLS, "Gt"), (BLS, "Fr")], [[], []]),
        ("pairing", [(BLS, "G2"), (BLS, "G1"), (BLS, "Gt")], [0, 0]),
        ("upcast", [(BN, "Fq12"), (BN, "Gt")], [0]),
        ("deserialize", [(BN, "Fq12"), (BN, "FormatGt")], [b""]),
        ("hash_to", [(BLS, "G1"), (BLS, "HashG2XmdSha256SswuRo")], [b"", b""]),
    ],
)
def test_what_a_structure_does_not_offer_aborts_for_free(bench, native, types, arguments):
    assert aborted(algebra, bench, native, types, *arguments) == NOT_IMPLEMENTED
    assert bench.gas == 0


def test_bn254s_scalar_one_had_the_other_curves_price_before_1_46():
    for version, parameter in (49, "bls12_381_fr_one"), (50, "bn254_fr_one"):
        prices = {**SCHEDULE.prices, f"aptos_framework.algebra.ark_{parameter}": 123}
        schedule = attrs.evolve(SCHEDULE, prices=prices)
        bench = Bench(schedule=schedule, release=attrs.evolve(JUNE, version=version))
        algebra(bench, "one", [(BN, "Fr")])
        assert bench.gas == 123


def test_a_handle_from_nowhere_is_a_failure_and_not_a_crash(bench):
    algebra(bench, "one", [(BLS, "Fr")])
    for handle in 0, 1:
        with pytest.raises(Fault, match="INVARIANT"):
            algebra(bench, "neg", [(BLS, "G1")], handle)
    assert aborted(bench, "ristretto255::point_clone_internal", 0)[0] == 0xA0001


def test_bn254_reads_any_coordinates_under_the_flag_of_infinity():
    group = bn254.G1
    assert group.equal(group.decode(b"\7" + bytes(30) + b"\x40"), group.zero())
    assert group.decode(bytes(31) + b"\xc0") is None
    assert group.decode(b"\xff" * 31 + b"\x7f") is None
    assert group.decode(bytes(64)) is None


@pytest.mark.parametrize("group", [bls12_381.G1, bls12_381.G2])
def test_bls12_381_reads_one_encoding_of_infinity_at_each_size(group):
    rest = bytes(group.size - 1)
    assert group.decode(b"\xc0" + rest) == group.zero() == group.decode(b"\x40\0" + rest * 2)
    for data in b"\xe0" + rest, b"\x40" + rest, b"\xc0" + rest[1:] + b"\1":
        assert group.decode(data) is None
    for first in b"\0", b"\xc0", b"\x60":
        assert group.decode(first + b"\0" + rest * 2) is None


@pytest.mark.parametrize("group", [bls12_381.G1, bls12_381.G2])
def test_a_point_of_a_scaled_curve_is_not_guessed_at(group):
    data, prime = group.encode(group.one()), bls12_381.FQ.order

    def times(x_factor, y_factor):
        numbers = [int.from_bytes(data[at : at + 48]) for at in range(0, len(data), 48)]
        factors = sorted([x_factor, y_factor] * (len(numbers) // 2))
        return b"".join((n * f % prime).to_bytes(48) for n, f in zip(numbers, factors, strict=True))

    assert group.decode(times(4, 9)) is None
    with pytest.raises(UnsupportedError, match="scaled copy"):
        group.decode(times(4, 8))


def test_a_ristretto_point_has_its_highest_bit_clear(bench):
    assert bench("ristretto255::point_is_canonical_internal", bytes(32))
    assert not bench("ristretto255::point_is_canonical_internal", bytes(31) + b"\x80")


def test_bls_signatures_verify_alone_and_together(bench):
    pairs = [bench("bls12381::generate_keys_internal") for _ in range(2)]
    keys = [[key] for _, key in pairs]
    signatures = [[bench("bls12381::sign_internal", secret, b"hello")] for secret, _ in pairs]
    (secret, key), (signature,) = pairs[0], signatures[0]
    proof = bench("bls12381::generate_proof_of_possession_internal", secret)
    assert bench("bls12381::verify_proof_of_possession_internal", key, proof)
    assert not bench("bls12381::verify_proof_of_possession_internal", *keys[1], proof)
    assert bench("bls12381::verify_normal_signature_internal", signature, key, b"hello")
    assert not bench("bls12381::verify_normal_signature_internal", signature, key, b"hullo")
    joint_key, _ = bench("bls12381::aggregate_pubkeys_internal", keys)
    joint, _ = bench("bls12381::aggregate_signatures_internal", signatures)
    assert bench("bls12381::verify_multisignature_internal", joint, joint_key, b"hello")
    assert bench("bls12381::verify_aggregate_signature_internal", joint, keys, [b"hello"] * 2)
    whole_key = bls12_381.G1.encode(bls12_381.G1.decode(bytes(key)))
    assert bench("bls12381::verify_proof_of_possession_internal", whole_key, proof)
    assert aborted(bench, "bls12381::sign_internal", bytes(32), b"")[0] == 0xA0001


def test_the_key_at_infinity_signs_nothing(bench):
    key, signature = b"\xc0" + bytes(47), b"\xc0" + bytes(95)
    assert not bench("bls12381::validate_pubkey_internal", key)
    assert not bench("bls12381::signature_subgroup_check_internal", signature)
    assert not bench("bls12381::verify_multisignature_internal", signature, key, b"")
    assert not bench("bls12381::verify_aggregate_signature_internal", signature, [], [])


def test_ed25519_keys_sign(bench):
    for module, arguments in ("ed25519", ()), ("multi_ed25519", (2, 3)):
        secret, key = bench(f"{module}::generate_keys_internal", *arguments)
        signature = bench(f"{module}::sign_internal", secret, b"hello")
        assert bench(f"{module}::signature_verify_strict_internal", signature, key, b"hello")
        assert not bench(f"{module}::signature_verify_strict_internal", signature, key, b"hullo")
    assert (len(key), key[-1], signature[128:]) == (97, 2, b"\xc0\0\0\0")
    assert aborted(bench, "multi_ed25519::generate_keys_internal", 3, 2)[0] == 0xA0001


def test_a_batch_of_ranges_is_proved_and_verified_at_its_price(bench):
    bases = [[bench("ristretto255::new_point_from_sha512_internal", seed)] for seed in (b"", b"h")]
    values = [ristretto.SCALARS.encode(value) for value in (0, 2**16 - 1)]
    blindings = [bench("ristretto255::random_scalar_internal") for _ in values]
    prove = "ristretto255_bulletproofs::prove_batch_range_internal"
    proof, commitments = bench(prove, values, blindings, 16, b"domain", *bases)
    for module in "ristretto255_bulletproofs", "confidential_range_proofs":
        verify = f"{module}::verify_batch_range_proof_internal"
        assert bench(verify, commitments, *bases, proof, 16, b"domain")
        assert bench.gas == SCHEDULE["aptos_framework.bulletproofs.verify.base_batch_2_bits_16"]
        assert not bench(verify, commitments, *bases[::-1], proof, 16, b"domain")
    assert aborted(bench, verify, commitments, *bases, proof[:-32], 16, b"") == (0x10001, None)
    assert aborted(bench, verify, commitments, *bases, proof, 12, b"")[0] == 0x10003
    assert aborted(bench, verify, commitments * 3, *bases, proof, 16, b"")[0] == 0x10004
    assert aborted(bench, prove, values, blindings[:1], 16, b"", *bases)[0] == 0x10005
    assert aborted(bench, prove, blindings, blindings, 16, b"", *bases) == (0x10002, None)


@pytest.mark.parametrize("name", ["Fr", "Fq12", "G1", "Gt"])
def test_random_elements_differ_within_a_test_and_repeat_in_the_next(bench, name):
    kind, runs = [(BLS, name)], []
    for _ in range(2):
        bench.session.begin(metered=False)
        first, second = (algebra(bench, "rand_insecure", kind) for _ in range(2))
        assert not algebra(bench, "eq", kind, first, second)
        runs.append(bench.session.notes["crypto_algebra"].elements[first][1])
    assert runs[0] == runs[1]


@pytest.mark.parametrize(
    "native",
    [
        "ed25519::sign_internal",
        "multi_ed25519::generate_keys_internal",
        "bls12381::generate_proof_of_possession_internal",
        "crypto_algebra::rand_insecure_internal",
        "ristretto255::random_scalar_internal",
        "ristretto255_bulletproofs::prove_range_internal",
    ],
)
def test_nothing_signs_or_proves_outside_a_unit_test(native):
    with pytest.raises(MissingNativeError, match="only in unit tests"):
        Bench()(native)


@pytest.mark.parametrize("native", ["native_set_position", "native_delete_position"])
def test_positions_abort_while_their_feature_is_off(native):
    path = f"native_position::{native}"
    off = without(Feature.NATIVE_POSITION)
    assert aborted(off, path) == (1, "NATIVE_POSITION feature flag is not enabled")
    with pytest.raises(UnsupportedError, match="feature 119"):
        Bench()(path)


def test_without_the_extra_the_error_says_what_to_install(bench, monkeypatch):
    monkeypatch.setitem(sys.modules, "absent", None)
    monkeypatch.setattr(ristretto, "sodium", libraries._Library("absent", "rbcl"))
    assert bench("ristretto255::scalar_from_u64_internal", 1) == b"\1" + bytes(31)
    with pytest.raises(UnsupportedError, match=r"needs rbcl: pip install 'move-emu\[crypto\]'"):
        bench("ristretto255::point_is_canonical_internal", bytes(32))
