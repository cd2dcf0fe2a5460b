"""Every kind of payload and signature. `envelopes.jsonl` holds those that the real VM ran."""

import contextlib
import hashlib
import json
import sys
from pathlib import Path

import pytest
from fuzzing import mutations

from move_emu import Address, Chain, InputError, Transaction, UnsupportedError
from move_emu.formats import node_json, signature_json
from move_emu.move.bcs import blob
from move_emu.move.tags import TypeTag
from move_emu.vm import credentials, session_ids
from move_emu.vm.payloads import HigherLimits

LINES = Path(__file__).with_name("envelopes.jsonl").read_text().splitlines()
RECORDED = [(bytes.fromhex(row["signed"][2:]), row["node"]) for row in map(json.loads, LINES)]
DECODED = [Transaction.decode(data) for data, _ in RECORDED]

SENDER, OTHER = bytes(range(32)), b"\xab" * 32
CALL = OTHER + b"\1m\1f\0\1\1\7"
SCRIPT = blob(b"code") + b"\1\x0f\4" + b"\5\1" + b"\4\2hi" + b"\x09\2\1\2" + b"\x0a\xff"
ED25519 = blob(bytes(32)) + blob(bytes(64))
PASSKEY = b"\0" + blob(bytes(64)) + blob(b"data") + blob(b"{}")
IDENTITY = blob(b"https://issuer.example") + blob(bytes(32))
ZERO_KNOWLEDGE = b"\0\0" + bytes(136) + b"\1\1x\0\1\0" + blob(bytes(64))
OPEN_ID = b"\1" + blob(b"rsa") + blob(b"{}") + blob(b"sub") + blob(bytes(31)) + bytes(31) + b"\0"
EPHEMERAL = blob(b"{}") + bytes(8) + b"\0" + blob(bytes(32)) + b"\0" + blob(bytes(64))
UNVERIFIABLE = {
    "passkey": b"\2\2" + blob(bytes(65)) + b"\2" + PASSKEY,
    "keyless": b"\2\3" + IDENTITY + b"\3" + ZERO_KNOWLEDGE + EPHEMERAL,
    "keyless, federated": b"\2\4" + OTHER + IDENTITY + b"\3" + OPEN_ID + EPHEMERAL,
    "SLH-DSA": b"\2\5" + blob(bytes(32)) + b"\4" + blob(bytes(7856)),
}


def sha3(data):
    return hashlib.sha3_256(data).digest()


def u64(number):
    return number.to_bytes(8, "little")


def raw(payload=b"\2" + CALL):
    return SENDER + u64(3) + payload + u64(1000) + u64(100) + u64(99) + b"\4"


def decode(data):
    transaction = Transaction.decode(data)
    assert (transaction.encode(), transaction.signed_size) == (data, len(data))
    assert transaction.size == len(transaction.raw())
    return transaction


@pytest.mark.parametrize(("data", "node"), RECORDED, ids=range(len(RECORDED)))
def test_a_recorded_transaction_verifies_and_has_the_nodes_json(data, node):
    transaction = decode(data)
    assert transaction.is_signed()
    assert not transaction._replace(gas_unit_price=101).is_signed()
    ours = node_json.request(Chain().program, transaction, nonces=True, recorded=True)
    for field in ("hash", "sequence_number", "replay_protection_nonce", "signature"):
        assert ours[field] == node[field]
    assert ours["payload"].keys() == node["payload"].keys()
    for field in ("type", "function", "type_arguments", "multisig_address"):
        assert ours["payload"].get(field) == node["payload"].get(field)
    for form in (node["signature"], signature_json.to_json(transaction.authenticator)):
        assert signature_json.from_json(form) == transaction.authenticator


def test_each_scheme_gives_the_key_from_which_the_recorded_address_came():
    senders = {(t.authenticator.sender, t.sender) for t in DECODED}
    matching = {(s.scheme, s.key_kind) for s, at in senders if s.authentication_key == at}
    assert matching == {
        ("ed25519", "ed25519"),
        ("multi_ed25519", "ed25519"),
        ("single_key", "ed25519"),
        ("single_key", "secp256k1_ecdsa"),
        ("multi_key", "ed25519"),
    }


def test_a_scripts_arguments_are_held_as_bcs_with_their_kinds():
    transaction = decode(raw(b"\0" + SCRIPT) + b"\0" + ED25519)
    assert transaction.script == (b"code", ("bool", "vector<u8>", "serialized", "i8"))
    assert transaction.arguments == (b"\1", b"\2hi", b"\1\2", b"\xff")
    assert transaction.function.arguments == (TypeTag("i64"),)


@pytest.mark.parametrize(
    ("payload", "fields"),
    [
        (b"\3" + OTHER + b"\0", {"multisig": OTHER, "has_call": False}),
        (b"\3" + OTHER + b"\1\1" + SCRIPT, {"multisig": OTHER, "has_call": True}),
        (b"\4\0\1" + CALL + b"\0\0\0", {"config_version": 1, "nonce": None}),
        (b"\4\0\2\0\1" + OTHER + b"\1" + u64(0), {"multisig": OTHER, "nonce": 0}),
        (b"\4\0\0" + SCRIPT + b"\1\0\0\0", {"config_version": 2, "limits": None}),
        (
            b"\4\0\1" + CALL + b"\1\0\0\1\2" + OTHER + b"\0" + u64(200) + u64(300),
            {"limits": HigherLimits(2, Address(OTHER), 200, 300)},
        ),
    ],
    ids=range(6),
)
def test_each_form_of_payload_keeps_its_bytes(payload, fields):
    transaction = decode(raw(payload) + b"\0" + ED25519)
    assert {name: getattr(transaction, name) for name in fields} == fields


def test_a_nonce_implies_the_newer_form_of_payload():
    transaction = Transaction.decode(raw() + b"\4\4")._replace(nonce=0)
    assert transaction.raw() == raw(b"\4\0\1" + CALL + b"\0\0\1" + u64(0))


@pytest.mark.parametrize(
    ("payload", "what"), [(b"\5", "encrypted"), (b"\4\0\3", "encrypted"), (b"\1", "bundles")]
)
def test_a_payload_that_cannot_run_is_named(payload, what):
    with pytest.raises(UnsupportedError, match=what):
        Transaction.decode(raw(payload))


@pytest.mark.parametrize("name", UNVERIFIABLE)
def test_a_scheme_that_cannot_be_verified_decodes_and_says_so(name):
    transaction = decode(raw() + b"\4" + UNVERIFIABLE[name])
    signed = transaction.authenticator
    costly = [kind in signed.proof_kinds for kind in ("keyless", credentials.SLH_DSA)]
    assert costly == ["keyless" in name, name == "SLH-DSA"]
    assert signature_json.from_json(signature_json.to_json(signed)) == signed
    with pytest.raises(UnsupportedError, match=f"a {name.split(',')[0]} signature cannot"):
        transaction.is_signed()


def test_secp256k1_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "coincurve", None)
    transaction = next(t for t in DECODED if t.authenticator.sender.key_kind == "secp256k1_ecdsa")
    with pytest.raises(UnsupportedError, match=r"move-emu\[crypto\]"):
        transaction.is_signed()


@pytest.mark.parametrize("scheme", ["multi_key", "multi_ed25519"])
def test_too_few_of_several_keys_do_not_sign(scheme):
    transaction = next(t for t in DECODED if t.authenticator.sender.scheme == scheme)
    message = transaction.authenticator.message(transaction.raw())
    keys = transaction.authenticator.sender.key_set
    first = keys._replace(proofs=keys.proofs[:1], bitmap=b"\x80")
    assert not first.signs(message)
    assert first._replace(threshold=1).signs(message)
    assert not first._replace(threshold=1, bitmap=b"\1").signs(message)


def test_an_abstracted_account_must_name_the_message():
    function, message = OTHER + b"\1m\5check", sha3(b"APTOS::RawTransaction") + raw()
    digest = sha3(sha3(b"APTOS::AASigningData") + b"\0" + blob(message) + function)
    transaction = decode(raw() + b"\4\5" + function + b"\1" + blob(digest) + b"\1s\1k")
    signed = transaction.authenticator
    assert signed.sender.abstraction == (OTHER, "m", "check", digest, b"s", b"k")
    assert signature_json.from_json(signature_json.to_json(signed)) == signed
    assert transaction.is_signed()
    assert not transaction._replace(expiration=1).is_signed()


@pytest.mark.parametrize(
    ("payload", "stage", "described"),
    [
        (b"\2" + CALL, "main", b"\0" + SENDER + u64(3) + b"\0"),
        (b"\0" + SCRIPT, "epilogue", b"\4" + SENDER + u64(3) + blob(sha3(b"code"))),
        (
            b"\4\0\1" + CALL + b"\0\0\1" + u64(8),
            "main",
            b"\x09" + SENDER + u64(8) + u64(99) + b"\0",
        ),
    ],
    ids=["ordinary", "script", "orderless"],
)
def test_a_sessions_id_hashes_what_sets_it_apart(payload, stage, described):
    transaction = Transaction.decode(raw(payload) + b"\4\4")
    assert session_ids.session_id(transaction, stage) == sha3(sha3(b"APTOS::SessionId") + described)


def test_damaged_bytes_are_refused_or_keep_their_encoding():
    samples = [data for data, _ in RECORDED] + [raw() + b"\4" + UNVERIFIABLE["keyless"]]
    decoded = {}
    for data in mutations(samples, 2500):
        with contextlib.suppress(InputError):
            decoded[data] = Transaction.decode(data)
    assert len(decoded) > 100
    for data, transaction in decoded.items():
        assert transaction.encode() == data
        assert signature_json.to_json(transaction.authenticator)["type"]
        with contextlib.suppress(UnsupportedError):
            transaction.is_signed()


@pytest.mark.parametrize(
    "data",
    [
        {"type": "ed25519_signature", "public_key": "0x00", "signature": "0x00"},
        {"type": "single_sender", "public_key": {"type": "rsa", "value": "0x"}, "signature": {}},
        {"type": "single_sender", "public_keys": [], "signatures": [7], "signatures_required": 1},
        {"type": "fee_payer_signature", "sender": {}},
        {"type": ["x"]},
        None,
    ],
)
def test_a_bad_signature_in_json_is_refused(data):
    with pytest.raises(InputError, match=r"signature|index"):
        signature_json.from_json(data)
