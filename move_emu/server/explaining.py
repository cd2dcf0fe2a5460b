"""The log, which says in words what a status leaves out."""

import logging

from move_emu.chain import Chain
from move_emu.display import reports
from move_emu.display.reports import Caveats
from move_emu.display.tracing import Tracing
from move_emu.errors import InputError
from move_emu.move.address import ZERO, Address
from move_emu.vm.receipt import Failure, Receipt
from move_emu.vm.transaction import Transaction

log = logging.getLogger("move_emu.server")

_UNFUNDED = ("INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE", "SENDING_ACCOUNT_DOES_NOT_EXIST")
_SHORT_OF_GAS = ("MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS", "OUT_OF_GAS")


def _call(transaction: Transaction) -> str:
    function, nonce = transaction.function, transaction.nonce
    name = f"{function.module:.80}::{function.name:.80}" if function.address else function.name
    number = f"#{transaction.sequence_number}" if nonce is None else f"nonce {nonce}"
    return f"{name} from {transaction.sender} ({number})"


def refusal(verb: str, transaction: Transaction, reason: object) -> None:
    log.warning("%s %s: %s", verb, _call(transaction), reason)


def unverified(transaction: Transaction) -> None:
    for scheme in transaction.authenticator.unverifiable:
        refusal("accepted", transaction, f"its {scheme} signature was not verified.")


def sponsored_estimate(transaction: Transaction, balance: int, gas: int) -> None:
    refusal(
        "estimated",
        transaction,
        f"a maximum of {gas:,} gas units. As on a node, that comes from the sender's balance of "
        f"{balance:,} octas, though a sponsor pays. To avoid it, give max_gas_amount yourself.",
    )


def _balance(chain: Chain, owner: Address) -> int:
    try:
        return chain.balance(owner)
    except Failure:
        return 0


def _lack_of_funds(chain: Chain, receipt: Receipt, verb: str) -> str:
    transaction, status = receipt.transaction, receipt.outcome.name
    payer, price = transaction.gas_payer, transaction.gas_unit_price
    if status not in _UNFUNDED + _SHORT_OF_GAS or payer == ZERO:
        return ""
    paid = receipt.fee if verb == "committed" else 0
    balance = _balance(chain, payer) + paid
    if balance >= (transaction.max_gas_amount + 1) * price:
        return ""
    return (
        f"The cause is a lack of funds: {'the sender' if payer == transaction.sender else payer} "
        f"has a balance of {balance:,} octas, enough for {balance // price:,} gas units at "
        f"{price:,} octas each, and the maximum is {transaction.max_gas_amount:,} units."
    )


def _missing_dependency(chain: Chain, receipt: Receipt) -> str:
    if receipt.outcome.module != "0x1::code":
        return ""
    from move_emu.chain import needs  # Slow to import, and ports never need it.

    hint = reports.printable(needs.dependency_hint(chain.state, receipt))
    return hint and f"The cause is that {hint:.300}."


def _details(receipt: Receipt, tracing: Tracing | None) -> str:
    """Indented, so that nothing in a value can pass for a line of the log."""
    try:
        text = (tracing and tracing.shown(receipt)) or receipt.failure_text()
    except InputError as error:  # The transaction itself has run, and its client needs an answer.
        text = f"It cannot be traced: {error}"
    return "".join(f"\n  {reports.printable(line)}" for line in text.split("\n") if line)


def result(
    chain: Chain, verb: str, receipt: Receipt, caveats: Caveats, tracing: Tracing | None
) -> None:
    """A warning for what the client's answer does not explain, such as a failure's values."""
    level = logging.WARNING if receipt.stack else logging.INFO
    cause = _lack_of_funds(chain, receipt, verb) or _missing_dependency(chain, receipt)
    if cause or receipt.discarded:
        refusal(verb, receipt.transaction, f"{receipt.outcome}. {cause}".strip())
    elif log.isEnabledFor(level):
        call = _call(receipt.transaction)
        new = caveats.new(receipt.caveat)
        caveat = ""
        if receipt.caveat:
            caveat = f" Not exact: {new}." if new else " Not exact."
        outcome = reports.status_text(receipt)
        more = caveat + _details(receipt, tracing)
        log.log(level, "%s %s: %s, %d gas.%s", verb, call, outcome, receipt.gas_used, more)
