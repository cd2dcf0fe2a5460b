"""Hashes and signatures, against the vectors that their standards publish."""

import hashlib

import attrs
import pytest
from nacl.signing import SigningKey
from native_bench import Bench, aborted

from move_emu.engines.bytecode.natives import digests

HASHES_OF_ABC = {
    "hash::sha2_256": "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad",
    "hash::sha3_256": "3a985da74fe225b2045c172d6bd390bd855f086e3e9d525b46bfe24511431532",
    "aptos_hash::keccak256": "4e03657aea45a94fc7d47ba826c8d667c0d1e6e33a64a036ec44f58fa12d6c45",
    "aptos_hash::ripemd160_internal": "8eb208f7e05d987a9b044a8e98c6b087f15a0bfc",
    "aptos_hash::blake2b_256_internal": (
        "bddd813c634239723171ef3fee98579b94964e3bb1cb3e427262c8c068d52319"
    ),
    "aptos_hash::sha2_512_internal": (
        "ddaf35a193617abacc417349ae20413112e6fa4e89a97ea20a9eeee64b55d39a"
        "2192992a274fc1a836ba3c23a3feebbd454d4423643ce80e2a9ac94fa54ca49f"
    ),
    "aptos_hash::sha3_512_internal": (
        "b751850b1a57168a5693cd924b6b096e08f621827444f70d884f5d0240d2712e"
        "10e116e9192af3c91a7ec57647e3934057340b4cf408d5a56592f8274eec53f0"
    ),
}

# The second test of RFC 8032.
KEY = bytes.fromhex("3d4017c3e843895a92b70aa74d1b7ebc9c982ccf2ec4968cc0cd55f12af4660c")
MESSAGE = b"\x72"
SIGNATURE = bytes.fromhex(
    "92a009a9f0d4cab8720e820b5f642540a2b27b5416503f8fb3762223ebdb69da"
    "085ac1e43e15996e458f3613d0f11d8c387b2eaeb4302aeeb00d291612bb0c00"
)
GROUP_ORDER = 2**252 + 27742317777372353535851937790883648493
IDENTITY, OFF_CURVE = (y.to_bytes(32, "little") for y in (1, 2))
SMALL_ORDER = [
    IDENTITY,
    bytes(32),
    (2**255 - 20).to_bytes(32, "little"),
    (2**255 - 18).to_bytes(32, "little"),
    bytes.fromhex("26e8958fc2b227b045c3f489f2ef98f0d5dfac05d3c63339b13802886d53fc05"),
    bytes.fromhex("c7176a703d4dd84fba3c0b760d10670f2a2053fa2c39ccc64ec7fd7792ac03fa"),
]
BASE, PARSE_KEY, CHECK_ORDER, PARSE_SIGNATURE = 5510, 1396880, 233420, 13780
VERIFY = 9814920 + 119100 + 2200 * len(MESSAGE)


@pytest.mark.parametrize(("native", "expected"), HASHES_OF_ABC.items())
def test_hashes(native, expected):
    digest = Bench()(native, b"abc")
    assert (type(digest), digest.hex()) == (bytearray, expected)


@pytest.mark.parametrize(
    ("data", "expected"),
    [
        (b"", "9c1185a5c5e9fc54612808977ee8f548b2258d31"),
        (b"message digest", "5d0689ef49d2fae572b881b123a85ffa21595f36"),
        (
            b"abcdbcdecdefdefgefghfghighijhijkijkljklmklmnlmnomnopnopq",
            "12a053384a9c0c88e405a06c27dcf49ada62eb2b",
        ),
        (b"1234567890" * 8, "9b752e45573d4b39f4dbd3323cab82bf63326bfb"),
    ],
)
def test_ripemd160_where_openssl_lacks_it(monkeypatch, data, expected):
    def unsupported(*_):
        raise ValueError("unsupported hash type")

    monkeypatch.setattr(hashlib, "new", unsupported)
    assert digests.ripemd160(data).hex() == expected


@pytest.mark.parametrize(
    ("length", "expected"),
    [(0, 0x726FDB47DD0E0E31), (8, 0x93F5F5799A932462), (15, 0xA129CA6149BE45E5)],
)
def test_sip_hash(monkeypatch, length, expected):
    """The published vectors have the key 00 01 ... 0f."""
    monkeypatch.setattr(digests, "_SIP_KEY", bytes(range(16)))
    bench = Bench()
    assert bench("aptos_hash::sip_hash", bytes(range(length))) == expected
    assert bench.gas == 36760 + 730 * length


@pytest.mark.parametrize(
    ("key", "valid", "ordered"),
    [
        (KEY, True, True),
        ((3).to_bytes(32, "little"), True, True),  # Outside the subgroup of prime order.
        (OFF_CURVE, False, False),
        (KEY[:31], False, False),
        *[(key, False, True) for key in SMALL_ORDER],
    ],
)
def test_validating_an_ed25519_key(key, valid, ordered):
    bench = Bench()
    assert bench("ed25519::public_key_validate_internal", key) is valid
    assert bench.gas == BASE + PARSE_KEY + CHECK_ORDER * ordered


def test_a_key_of_the_wrong_length_aborted_before_the_feature():
    bench = Bench()
    bench.session.release = attrs.evolve(bench.session.release, flags=frozenset())
    expected = 1, "Invalid public key length: expected 32, got 1"
    assert aborted(bench, "ed25519::public_key_validate_internal", b"k") == expected


def test_verifying_ed25519_costs_as_much_as_it_got_through():
    high = int.from_bytes(SIGNATURE[32:], "little") + GROUP_ORDER
    bench = Bench()
    for signature, key, valid, gas in [
        (SIGNATURE, KEY, True, PARSE_SIGNATURE + VERIFY),
        (SIGNATURE[:32] + bytes(32), KEY, False, PARSE_SIGNATURE + VERIFY),
        (IDENTITY + bytes(32), IDENTITY, False, PARSE_SIGNATURE + VERIFY),  # Valid, if not strict.
        (SIGNATURE[:32] + high.to_bytes(32, "little"), KEY, False, PARSE_SIGNATURE),
        (SIGNATURE[:63], KEY, False, PARSE_SIGNATURE),
        (SIGNATURE, OFF_CURVE, False, 0),
    ]:
        assert bench("ed25519::signature_verify_strict_internal", signature, key, MESSAGE) is valid
        assert bench.gas == BASE + PARSE_KEY + gas


def test_verifying_two_signatures_of_three():
    signers = [SigningKey(bytes([n]) * 32) for n in range(3)]
    key = b"".join(bytes(signer.verify_key) for signer in signers) + b"\2"
    first, _, third = (signer.sign(MESSAGE).signature for signer in signers)
    bench = Bench()
    for signatures, bits, valid, gas in [
        (first + third, 0b1010, True, 2 * (PARSE_SIGNATURE + VERIFY)),
        (first + third, 0b1100, False, 2 * (PARSE_SIGNATURE + VERIFY)),
        (first + third, 0b1001, False, 2 * (PARSE_SIGNATURE + VERIFY)),
        (first, 0b1000, False, PARSE_SIGNATURE + VERIFY),
        (first + third, 0b1110, False, 2 * PARSE_SIGNATURE),
        (b"", 0, False, 0),
    ]:
        signature = signatures + bytes([bits << 4, 0, 0, 0])
        verify = "multi_ed25519::signature_verify_strict_internal"
        assert bench(verify, signature, key, MESSAGE) is valid
        assert bench.gas == BASE + 3 * PARSE_KEY + gas


@pytest.mark.parametrize(
    ("version", "key", "valid", "checked"),
    [
        ("", KEY * 2 + b"\3", True, 2),
        ("", KEY * 33 + b"\1", False, 0),
        ("_v2", KEY * 2 + b"\2", True, 2),
        ("_v2", KEY * 2 + b"\3", False, 0),
        ("_v2", b"", False, 0),
        ("_v2", KEY + IDENTITY + KEY + b"\1", False, 2),
    ],
)
def test_validating_a_multi_ed25519_key(version, key, valid, checked):
    bench = Bench()
    assert bench(f"multi_ed25519::public_key_validate{version}_internal", key) is valid
    assert bench.gas == BASE + checked * (PARSE_KEY + CHECK_ORDER)


def test_recovering_a_secp256k1_key():
    """The example in Ethereum's EIP-155."""
    pytest.importorskip("coincurve")
    digest = bytes.fromhex("daf5a779ae972f972197303d7b574746c7ef83eadac0f2791ad23db92e4c8e53")
    signature = bytes.fromhex(
        "28ef61340bd939bc2195fe537567866003e1a15d3c71ff63e1590620aa636276"
        "67cbe9d8997f761aecb703304b3800ccf555c9f3dc64214b297fb1966a3b6d83"
    )
    bench, recover = Bench(), "secp256k1::ecdsa_recover_internal"
    key, found = bench(recover, digest, 0, signature)
    assert found and bench.gas == 5510 + 59183600
    address = bench("aptos_hash::keccak256", key)[12:]
    assert address.hex() == "9d8a62f656a8d1615c1294fd71e9cfb3e4855a4f"
    assert bench(recover, digest, 0, bytes(64)) == (b"", False)
    assert bench(recover, digest, 2, signature) == (b"", False)
    for bad in (digest[1:], 0, signature), (digest, 4, signature), (digest, 0, b"\xff" * 64):
        assert aborted(bench, recover, *bad)[0] == 0x10001
        assert bench.gas == 5510
