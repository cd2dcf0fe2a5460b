"""Signed transactions, put together here byte by byte as an SDK would, and their admission."""

import contextlib
import hashlib

import pytest
from fuzzing import mutations
from harness import BALANCE, NETWORKS, contents, funded, submit_failing
from nacl.signing import SigningKey

from move_emu import Account, Address, InputError, Transaction, UnsupportedError
from move_emu.modules.framework import coin
from move_emu.modules.framework.aptos_coin import AptosCoin
from move_emu.modules.framework.signer import address_of
from move_emu.port import U64, Module, Signer
from move_emu.vm.authenticators import Authenticator, Signature
from move_emu.vm.payloads import HigherLimits, Script

TRANSFER = "0x1::aptos_account::transfer"
NOBODY = bytes(32)

module = Module("lab", "deal")


@module.entry
def collect(payee: Signer, payer: Signer, amount: U64) -> None:
    coin.transfer(AptosCoin, payer, address_of(payee), amount)


def sha3(data):
    return hashlib.sha3_256(data).digest()


def u64(number):
    return number.to_bytes(8, "little")


class Key:
    """A legacy Ed25519 key, or the same key wrapped as a single key, which has another address."""

    def __init__(self, name, single=False):
        self.secret, self.inner = SigningKey(sha3(name.encode())), b"\0" * single
        self.scheme, public = b"\2" if single else b"\0", bytes(self.secret.verify_key)
        self.public = self.inner + b"\x20" + public
        self.address = Address(sha3((self.public if single else public) + self.scheme))

    def sign(self, message):
        return (
            self.scheme + self.public + self.inner + b"\x40" + self.secret.sign(message).signature
        )


ACE, BEE, CAD, SOLO = Key("ace"), Key("bee"), Key("cad"), Key("solo", single=True)


def raw(sender, *, joint=False):
    """A transfer of 7 octas to bee or, if `joint`, from the second signer."""
    if joint:
        call = Address.parse("0xcafe") + b"\4deal\7collect\0\1"
    else:
        call = Address.parse("0x1") + b"\x0daptos_account\x08transfer\0\2\x20" + BEE.address
    terms = u64(100_000) + u64(100) + u64(2**40) + b"\4"
    return sender.address + u64(0) + b"\2" + call + b"\x08" + u64(7) + terms


def alone(key, wrapped):
    return raw(key) + b"\4" * wrapped + key.sign(sha3(b"APTOS::RawTransaction") + raw(key))


def together(sender, others, sponsor=None, unaware=()):
    """Those in `unaware` sign before the sponsor is known."""
    body = raw(sender, joint=bool(others))
    addresses = bytes([len(others)]) + b"".join(other.address for other in others)

    def sign(key):
        payer = (NOBODY if key in unaware else sponsor.address) if sponsor else b""
        data = bytes([bool(sponsor)]) + body + addresses + payer
        return key.sign(sha3(b"APTOS::RawTransactionWithData") + data)

    rest = sign(sender) + addresses + bytes([len(others)]) + b"".join(map(sign, others))
    return body + (b"\3" + rest + sponsor.address + sign(sponsor) if sponsor else b"\2" + rest)


SIGNED = {
    "ed25519": (alone(ACE, wrapped=False), ACE),
    "single sender": (alone(ACE, wrapped=True), ACE),
    "single key": (alone(SOLO, wrapped=True), SOLO),
    "multi-agent": (together(ACE, [BEE]), ACE),
    "multi-agent, single key": (together(ACE, [SOLO]), ACE),
    "sponsored": (together(ACE, [], CAD), CAD),
    "sponsored by a single key": (together(ACE, [], SOLO), SOLO),
    "sponsor found later": (together(ACE, [], CAD, unaware=[ACE]), CAD),
    "sponsor found between signers": (together(ACE, [BEE], CAD, unaware=[ACE]), CAD),
}


@pytest.fixture(scope="module")
def shared():
    chain = funded("aptos-1.45", module)
    for key in (CAD, SOLO):
        chain.fund(key.address, BALANCE)
    return chain


@pytest.fixture
def chain(shared):
    with shared.snapshot():
        yield shared


@pytest.mark.parametrize(("data", "payer"), SIGNED.values(), ids=SIGNED)
def test_each_authenticator_decodes_verifies_and_runs(chain, data, payer):
    transaction = Transaction.decode(data)
    assert transaction.encode() == data
    assert transaction.size == len(transaction.raw())
    assert transaction.hash() == sha3(sha3(b"APTOS::Transaction") + b"\0" + data)
    assert transaction.is_signed()
    assert not transaction._replace(gas_unit_price=101).is_signed()
    fee = chain.execute(transaction).check().fee
    spent = {key: BALANCE - chain.balance(key.address) for key in (ACE, BEE, CAD, SOLO)}
    assert sum(spent.values()) == fee
    assert abs(spent[payer] - fee) <= 7


@pytest.mark.parametrize(
    ("name", "others", "sponsor"),
    [("ed25519", [], None), ("multi-agent", ["bee"], None), ("sponsored", [], "cad")],
)
def test_an_account_signs_as_an_sdk_does(name, others, sponsor):
    data = SIGNED[name][0]
    parties = [Account.named(other) for other in others], sponsor and Account.named(sponsor)
    assert Account.named("ace").sign(Transaction.decode(data), *parties).encode() == data


def test_a_sponsor_must_sign_for_its_own_address():
    assert not Transaction.decode(together(ACE, [], CAD, unaware=[ACE, CAD])).is_signed()


@pytest.mark.parametrize(("count", "valid"), [(31, True), (32, False)])
def test_a_transaction_has_at_most_32_signers(count, valid):
    others = [Key(f"signer {number}") for number in range(count)]
    assert Transaction.decode(together(ACE, others, CAD)).is_signed() is valid


def test_an_unsigned_transaction_runs_but_does_not_verify(chain):
    transaction = Transaction.decode(raw(ACE) + b"\4\4")
    assert not transaction.is_signed()
    assert chain.execute(transaction).success


def test_signing_needs_a_key(chain):
    with pytest.raises(InputError, match="no Ed25519 private key"):
        Account(CAD.address).sign(chain.transaction("cad", TRANSFER, "bee", 1))


@pytest.mark.parametrize("party", ["sender", "signer", "sponsor"])
def test_a_valid_signature_by_another_key_is_discarded(chain, party):
    keys = {"sender": Key("ace"), "signer": Key("bee"), "sponsor": Key("cad")}
    keys[party], address = Key("eve"), keys[party].address
    keys[party].address = address
    transaction = Transaction.decode(together(keys["sender"], [keys["signer"]], keys["sponsor"]))
    assert transaction.is_signed()
    assert chain.execute(transaction).outcome.code == "INVALID_AUTH_KEY"


@pytest.mark.parametrize(
    ("change", "what"),
    [
        ({"script": Script(b"code"), "arguments": ()}, "a script"),
        ({"multisig": BEE.address}, "a multisig transaction"),
        ({"nonce": 0}, "an orderless transaction"),
        (
            {"limits": HigherLimits(0, None, 200, 200), "gas_unit_price": 1000},
            "a request for higher limits",
        ),
        ({"authenticator": Authenticator(sender=Signature("abstract"))}, "an abstracted account"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_ports_say_what_needs_bytecode(chain, change, what):
    transaction, before = chain.transaction("ace", TRANSFER, "bee", 1), contents(chain)
    with pytest.raises(UnsupportedError, match=f"{what} needs .* pass --code"):
        chain.execute(transaction._replace(**change))
    assert contents(chain) == before


@pytest.mark.parametrize(
    ("signature", "price"),
    [
        (Signature("multi_ed25519", bytes(64) + b"\1", bytes(64) + b"\x80\0\0\0"), None),
        (Signature("single_key", bytes(65), bytes(64), *["secp256k1_ecdsa"] * 2), None),
        (Signature("single_key", b"\0\0", b"proof", "keyless", "keyless"), "txn.keyless.base"),
    ],
    ids=["multi-Ed25519", "secp256k1", "keyless"],
)
def test_ports_run_any_scheme_that_has_a_key(chain, signature, price):
    sender = chain.fund(Address(signature.authentication_key), BALANCE)
    plain = chain.transaction(sender, TRANSFER, "bee", 1)
    signed = plain._replace(authenticator=Authenticator(sender=signature))
    usual, charged = (chain.execute(t, commit=False).check().gas.intrinsic for t in (plain, signed))
    assert charged - usual == (chain.schedule[price] if price else 0)
    assert chain.execute(signed._replace(sender=ACE.address)).outcome.code == "INVALID_AUTH_KEY"


@pytest.mark.parametrize("network", NETWORKS)
def test_a_discarded_transaction_leaves_no_trace(network):
    chain = funded(network)
    chain.submit("ace", TRANSFER, "bee", 1).check()
    good, before = chain.transaction("ace", TRANSFER, "bee", 1), contents(chain)
    for status, change in {
        "SEQUENCE_NUMBER_TOO_OLD": {"sequence_number": 0},
        "SEQUENCE_NUMBER_TOO_NEW": {"sequence_number": 2},
        "TRANSACTION_EXPIRED": {"expiration": chain.time // 10**6},
        "BAD_CHAIN_ID": {"chain_id": 1},
        "GAS_UNIT_PRICE_BELOW_MIN_BOUND": {"gas_unit_price": 99},
        "GAS_UNIT_PRICE_ABOVE_MAX_BOUND": {"gas_unit_price": 10**10 + 1},
        "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE": {"gas_unit_price": 10**10},
        "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS": {"max_gas_amount": 1},
        "MAX_GAS_UNITS_EXCEEDS_MAX_GAS_UNITS_BOUND": {"max_gas_amount": 2**64 - 1},
        "EXCEEDED_MAX_TRANSACTION_SIZE": {"arguments": (bytes(65_536),)},
    }.items():
        receipt = chain.execute(good._replace(**change))
        assert (receipt.outcome.code, receipt.discarded) == (status, True)
        assert (receipt.fee, receipt.writes, receipt.events) == (0, [], [])
    assert (contents(chain), chain.version) == (before, 1001)


def test_signers_must_be_distinct_and_as_many_as_the_function_takes(chain):
    call = "lab::deal::collect", 7
    assert chain.submit("ace", *call, signers=["bee"]).success
    assert chain.submit("ace", *call, signers=["ace"]).outcome.code == "SIGNERS_CONTAIN_DUPLICATES"
    assert submit_failing(chain, *call).outcome.code == "NUMBER_OF_SIGNER_ARGUMENTS_MISMATCH"


def test_a_2023_network_has_no_sponsors():
    receipt = funded("aptos-1.4").submit("ace", TRANSFER, "bee", 1, sponsor="bee")
    assert (receipt.discarded, receipt.outcome.code) == (True, "FEATURE_UNDER_GATING")


def test_every_truncation_is_refused():
    data = SIGNED["sponsor found between signers"][0]
    for size in range(len(data)):
        with pytest.raises(InputError, match="ends early"):
            Transaction.decode(data[:size])


def test_damaged_bytes_are_refused_or_are_a_transaction_that_the_chain_can_judge(chain):
    samples, decoded = [data for data, _ in SIGNED.values()], {}
    for data in mutations(samples, 6000):
        with contextlib.suppress(InputError):
            decoded[data] = Transaction.decode(data)
    before, statuses = contents(chain), set()
    for data, transaction in decoded.items():
        assert transaction.encode() == data
        assert data in samples or not transaction.is_signed()
        with contextlib.suppress(UnsupportedError):
            statuses.add(chain.execute(transaction, commit=False).outcome.status)
    assert statuses >= {"Success", "MoveAbort", "MiscellaneousError", "Discarded"}
    assert contents(chain) == before
