"""What the VM checks of a transaction's form and its senders, before the framework's prologue."""

from typing import Any

from move_emu.engines.bytecode.natives.call import string
from move_emu.engines.bytecode.running import Runner
from move_emu.engines.bytecode.runtime.errors import MoveAbort
from move_emu.engines.bytecode.transaction_validation import signer
from move_emu.move.address import Address
from move_emu.move.errors import Fault, Refusal
from move_emu.vm.credentials import SLH_DSA
from move_emu.vm.features import Feature
from move_emu.vm.release import Release
from move_emu.vm.signatures import Signature
from move_emu.vm.transaction import Transaction

_GATED = "FEATURE_UNDER_GATING"
_UNCHECKED = {
    "keyless": "a keyless proof",
    "federated_keyless": "a keyless proof",
    "secp256r1_ecdsa": "a passkey's signature",
    SLH_DSA: "an SLH-DSA signature",
}


def check_form(transaction: Transaction, release: Release) -> None:
    orderless, multisig = transaction.nonce is not None, transaction.multisig
    if transaction.is_plain and transaction.has_call:
        return
    for used, feature, what in (
        (transaction.limits, Feature.TRANSACTION_LIMITS, "higher limits"),
        (transaction.limits, Feature.VERSIONED_TRANSACTION_VALIDATION, "higher limits"),
        (transaction.config_version, Feature.TRANSACTION_PAYLOAD_V2, "this form of payload"),
        (orderless, Feature.ORDERLESS_TRANSACTIONS, "orderless transactions"),
        (multisig and transaction.script, Feature.MULTISIG_SCRIPT, "scripts for multisig accounts"),
    ):
        if used and feature not in release:
            raise Refusal(_GATED, f"this chain has not turned on {what}")
    if not (multisig or transaction.has_call):
        raise Refusal("EMPTY_PAYLOAD_PROVIDED")


def authenticate(runner: Runner, address: Address, signature: Signature) -> Any:
    """The signer of one party. An abstracted account's own function gives it, at a cost."""
    proof, session = signature.abstraction, runner.session
    if not proof:
        return signer(address)
    derived = proof.public_key is not None
    feature = Feature.DERIVABLE_ACCOUNT_ABSTRACTION if derived else Feature.ACCOUNT_ABSTRACTION
    if feature not in session.release:
        raise Refusal(_GATED, "this chain has not turned on this kind of abstracted account")
    function = [proof.address, string(proof.module), string(proof.function)]
    parts = (
        proof.digest,
        proof.signature,
        *([proof.public_key] if proof.public_key is not None else []),
    )
    meter = session.meter
    allowed = meter.schedule["txn.max_aa_gas"] * meter.scale - meter.gas.total
    held_back = max(meter.balance - allowed, 0)
    meter.balance -= held_back
    session.metered = True
    runner.resume(paid=True)
    try:
        data = [int(derived), *map(bytearray, parts)]
        result = runner.framework(
            "account_abstraction::authenticate", signer(address), function, data
        )
    except MoveAbort as abort:
        runner.meter.settle()
        raise Refusal("ABORTED", f"the account's function refused it: {abort.code:#x}") from None
    except (Fault, Refusal) as halt:
        runner.meter.settle()
        too_costly = halt.status == "OUT_OF_GAS"
        status = "ACCOUNT_AUTHENTICATION_GAS_LIMIT_EXCEEDED" if too_costly else halt.status
        raise Refusal(status, halt.detail) from None
    runner.meter.settle()
    meter.balance += held_back
    session.metered = False
    runner.resume()
    return result


def caveats(transaction: Transaction) -> list[str]:
    """What we take on trust, or have not seen the real VM do."""
    found: dict[str, None] = {}
    for signature in transaction.authenticator.signatures:
        if signature.scheme == "abstract":
            found[
                "an abstracted account is charged as the VM's source says, unchecked by a run"
            ] = None
        for key in signature.key_set.keys:
            if key.kind in _UNCHECKED:
                found[f"{_UNCHECKED[key.kind]} is charged for, but was not checked"] = None
    return list(found)
