"""Kinds of sender and of prologue that no recording has, on a real framework."""

import hashlib

import compiled
import pytest
from assembler import assemble
from bare_chain import HOME, ending
from feature_flags import switch

from move_emu import Address, Chain
from move_emu.move import bcs
from move_emu.vm import payloads, statuses
from move_emu.vm.authenticators import Authenticator
from move_emu.vm.features import Feature
from move_emu.vm.payloads import HigherLimits
from move_emu.vm.signatures import Signature, read_signature

CODE = assemble(
    f"""
extern module 0x1::auth_data
    enum AbstractionAuthData has copy drop {{}}
    public fun derivable_abstract_signature(data: &AbstractionAuthData): (&vector<u8>)
extern module 0x1::event
    public fun emit<drop+store>(event: T0)
module {HOME}::m
    event struct Checked has drop store {{n: u8}}
    public view fun forged(who: signer): (u8); LdU8 7; Ret
    public fun check(account: signer, data: auth_data::AbstractionAuthData): (signer)
        ImmBorrowLoc data; Call auth_data::derivable_abstract_signature
        LdU64 0; VecImmBorrow u8; ReadRef; Call act
        LdU8 1; Pack Checked; Call event::emit<Checked>; MoveLoc account; Ret
    public entry fun act(way: u8)
        CopyLoc way; LdU8 1; Eq; BrFalse two; LdU64 77; Abort
        two: CopyLoc way; LdU8 2; Eq; BrFalse three; LdU8 1; LdU8 0; Div; Pop
        three: CopyLoc way; LdU8 3; Eq; BrTrue three; Ret
    entry fun together(a: &signer, b: &signer); Ret
""",
    8,
)
SUCCEEDS, ABORTS, DIVIDES_BY_ZERO, LOOPS = range(4)
UNIFIED = Feature.ACCOUNT_ABSTRACTION, Feature.DERIVABLE_ACCOUNT_ABSTRACTION
MODULE = f"{HOME[2:]:0>64}::m"


def start(framework, on=(), off=(), network=None):
    chain = Chain(
        network,
        code=[*framework, *CODE],
        addresses={"home": HOME},
        prices={"txn.max_execution_gas": 1_000_000_000},
    )
    switch(chain, on, off)
    for name in ("alice", "bob", "0x1"):
        chain.fund(name, 10**12)
    return chain


def outcomes(chain):
    forged = chain.transaction("alice", "home::m::act", SUCCEEDS, sponsor="bob")
    payer = chain.address("bob"), Signature("ed25519", bytes(32), bytes(64))
    forged = forged._replace(authenticator=forged.authenticator._replace(fee_payer=payer))
    receipts = [
        chain.submit("bob", "home::m::act", SUCCEEDS),
        chain.execute(forged),
        chain.submit("alice", "home::m::act", ABORTS, sponsor="bob"),
        chain.submit("alice", "home::m::together", signers=["bob"]),
        chain.submit("alice", "home::m::act", SUCCEEDS, sequence_number=0),
        chain.submit("alice", "home::m::act", SUCCEEDS, sponsor="pauper"),
    ]
    refusals = ["SEQUENCE_NUMBER_TOO_OLD", "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE"]
    assert list(map(ending, receipts)) == [None, "INVALID_AUTH_KEY", 77, None, *refusals]
    return [receipt.gas_used for receipt in receipts], chain.balance("alice"), chain.balance("bob")


@pytest.fixture
def chain():
    return start([compiled.npm_code()])


@pytest.mark.parametrize(
    "off",
    [
        [Feature.TRANSACTION_PAYLOAD_V2],
        [*UNIFIED],
        [*UNIFIED, Feature.TRANSACTION_SIMULATION_ENHANCEMENT],
    ],
    ids=["unified", "extended", "first"],
)
def test_older_prologues_check_and_charge_as_mainnets(off, chain):
    assert outcomes(start([compiled.npm_code()], off=off)) == outcomes(chain)


def test_the_versioned_prologue_checks_and_charges_as_mainnets():
    framework = compiled.mainnet_framework()
    versioned = start(framework, [Feature.VERSIONED_TRANSACTION_VALIDATION])
    assert outcomes(versioned) == outcomes(start(framework))


def test_a_keyless_sender_pays_for_its_proof(chain):
    identity = bcs.blob(b"https://issuer.example") + bcs.blob(bytes(32))
    proof = b"\0\0" + bytes(136) + bytes(3) + bcs.blob(b"{}") + bytes(8)
    proof += b"\0" + bcs.blob(bytes(32)) + b"\0" + bcs.blob(bytes(64))
    signature = read_signature(bcs.Reader(b"\2\3" + identity + b"\3" + proof))
    sender = chain.fund(Address(signature.authentication_key), 10**10)
    plain = chain.transaction(sender, "home::m::act", SUCCEEDS)
    keyless = plain._replace(authenticator=Authenticator(sender=signature))
    usual, costly = (chain.execute(each, commit=False).check() for each in (plain, keyless))
    assert costly.gas.intrinsic - usual.gas.intrinsic == chain.schedule["txn.keyless.base"]
    assert ("keyless proof" in costly.caveat, usual.caveat) == (True, "")


def abstracted(chain, way):
    """A transaction from an account whose function, `check`, goes that way."""
    function = Address.parse(HOME) + bcs.blob(b"m") + bcs.blob(b"check")
    address = Address(hashlib.sha3_256(function + bcs.blob(b"key") + b"\5").digest())
    data = b"\1" + b"".join(map(bcs.blob, (bytes(32), bytes([way]), b"key")))
    transaction = chain.transaction(chain.fund(address, 10**10), "home::m::act", SUCCEEDS)
    signature = Signature("abstract", function, data)
    return transaction._replace(authenticator=Authenticator(sender=signature))


def test_an_abstracted_account_pays_for_its_function_within_a_limit(chain):
    assert ending(chain.execute(abstracted(chain, SUCCEEDS))) == "ABORTED"
    register = "0x1::account_abstraction::register_derivable_authentication_function"
    chain.submit("0x1", register, HOME, "m", "check").check()
    refused = [chain.execute(abstracted(chain, way)) for way in (ABORTS, DIVIDES_BY_ZERO, LOOPS)]
    assert [(receipt.discarded, ending(receipt)) for receipt in refused] == [
        (True, "ABORTED"),
        (True, "ARITHMETIC_ERROR"),
        (True, "ACCOUNT_AUTHENTICATION_GAS_LIMIT_EXCEEDED"),
    ]
    transaction = abstracted(chain, SUCCEEDS)
    plain = chain.simulate("alice", "home::m::act", SUCCEEDS)
    receipt = chain.execute(transaction).check()
    tree = receipt.call_tree()
    assert tree.children[0].name == "0x1::account_abstraction::authenticate"
    assert receipt.gas.code > plain.gas.code
    assert receipt.gas.dependencies == plain.gas.dependencies
    assert "abstracted account" in receipt.caveat
    failed = chain.execute(abstracted(chain, SUCCEEDS)._replace(arguments=(bytes([ABORTS]),)))
    for kept in (receipt, failed):  # As on the real VM, which charges for it only on success.
        assert [event.name for event in kept.events] == ["Checked", "FeeStatement"]
    assert receipt.gas.event_io > failed.gas.event_io == 0


def test_a_view_may_take_a_signer_by_value(chain):
    """As on the real VM, it is given as an enum's variant, and not as a bare address."""
    view, address = chain.tag("home::m::forged"), chain.address("alice")
    assert ending(chain.execute_view(view, [b"\0" + address])) == [7]
    assert chain.view(view, "alice") == 7
    assert ending(chain.execute_view(view, [address])) == "FAILED_TO_DESERIALIZE_ARGUMENT"


@pytest.mark.parametrize(
    ("change", "place", "kind", "code"),
    [
        ({"arguments": (bytes([ABORTS]),)}, MODULE, "MoveAbort", 77),
        ({"arguments": (bytes([DIVIDES_BY_ZERO]),)}, MODULE, "MoveExecutionFailure", 4017),
        (
            {"arguments": (bytes([LOOPS]),)},
            MODULE,
            "MoveExecutionFailure",
            "EXECUTION_LIMIT_REACHED",
        ),
        ({"arguments": ()}, "", "VMError", "NUMBER_OF_ARGUMENTS_MISMATCH"),
        ({"arguments": (b"",)}, "", "VMError", "FAILED_TO_DESERIALIZE_ARGUMENT"),
    ],
)
def test_a_multisig_account_records_each_kind_of_failure(change, place, kind, code, chain):
    account = chain.view("0x1::multisig_account::get_next_multisig_account_address", "alice")
    chain.submit("alice", "0x1::multisig_account::create", 1, [], []).check()
    call = chain.transaction("alice", "home::m::act", SUCCEEDS)._replace(**change).payload
    propose = "0x1::multisig_account::create_transaction"
    chain.submit("alice", propose, account, call.for_multisig()).check()
    transaction = chain.transaction("alice", "home::m::act", SUCCEEDS)._replace(
        function=payloads.NO_CALL, arguments=(), multisig=chain.address(account)
    )
    receipt = chain.execute(transaction).check()
    (error,) = [e.data["execution_error"] for e in receipt.events if "execution_error" in e.data]
    number = statuses.numbers().get(code, code)
    assert error == {"abort_location": place, "error_type": kind, "error_code": number}


def test_higher_limits_need_their_feature_and_stake():
    def send(chain, limits, price=1000):
        transaction = chain.transaction("alice", "home::m::act", SUCCEEDS, gas_price=price)
        return ending(chain.execute(transaction._replace(limits=limits)))

    framework, asked = compiled.mainnet_framework(), HigherLimits(0, None, 200, 200)
    unversioned = start(framework, off=[Feature.VERSIONED_TRANSACTION_VALIDATION])
    assert send(unversioned, asked) == "FEATURE_UNDER_GATING"
    chain, pool = start(framework), Address.parse("0xb0")
    september = start(framework, network="aptos-1.48")
    assert send(september, asked, 999) == "HIGH_LIMIT_TXN_GAS_UNIT_PRICE_BELOW_MIN_BOUND"
    assert send(chain, asked._replace(io=100)) == "INVALID_HIGH_TXN_LIMITS_MULTIPLIER"
    assert send(chain, asked) == "NOT_STAKE_POOL_OWNER"
    assert send(chain, asked._replace(role=1, pool=pool)) == "STAKE_POOL_NOT_FOUND"
    assert send(chain, asked._replace(role=2, pool=pool)) == "DELEGATION_POOL_NOT_FOUND"
