"""The checks that discard a transaction before any of its code runs."""

import functools
from collections.abc import Callable

from move_emu.gas import pricing
from move_emu.gas.schedule import Schedule
from move_emu.move import bcs
from move_emu.move.errors import Refusal
from move_emu.vm import credentials
from move_emu.vm.payloads import HigherLimits, Script
from move_emu.vm.transaction import Transaction

PROLOGUE_STATUSES = {
    1001: ("INVALID_AUTH_KEY", "the key is not the account's"),
    1002: ("SEQUENCE_NUMBER_TOO_OLD", "the account has already used this sequence number"),
    1003: ("SEQUENCE_NUMBER_TOO_NEW", "the account has not reached this sequence number"),
    1004: ("SENDING_ACCOUNT_DOES_NOT_EXIST", "fund the account first"),
    1005: (
        "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE",
        "the payer's funds do not cover the maximum gas times the gas price",
    ),
    1006: ("TRANSACTION_EXPIRED", "its expiration time has passed"),
    1007: ("BAD_CHAIN_ID", "it was made for another chain"),
    1008: ("SEQUENCE_NUMBER_TOO_BIG", ""),
    1009: ("SECONDARY_KEYS_ADDRESSES_COUNT_MISMATCH", ""),
    1010: ("GAS_PAYER_ACCOUNT_MISSING", ""),
    1011: ("INSUFFICIENT_BALANCE_FOR_REQUIRED_DEPOSIT", ""),
    1012: ("NONCE_ALREADY_USED", "the sender has used this nonce within the last few minutes"),
    1013: ("TRANSACTION_EXPIRATION_TOO_FAR_IN_FUTURE", "an orderless transaction must expire soon"),
    2002: ("ACCOUNT_NOT_MULTISIG", ""),
    2003: ("NOT_MULTISIG_OWNER", "the sender is not one of the multisig account's owners"),
    2006: ("MULTISIG_TRANSACTION_NOT_FOUND", "nothing has been proposed"),
    2008: ("MULTISIG_TRANSACTION_PAYLOAD_DOES_NOT_MATCH_HASH", "another call was proposed"),
    2009: ("MULTISIG_TRANSACTION_INSUFFICIENT_APPROVALS", "too few owners have approved it"),
    2010: ("MULTISIG_TRANSACTION_PAYLOAD_DOES_NOT_MATCH", "another call was proposed"),
}
"""By the reason in an abort of the prologue."""

_TOO_LITTLE_GAS = "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS"


def is_approved(script: Script, approved: bytes | None) -> bool:
    """Whether `ApprovedExecutionHashes` lists the script, which gives it governance's limits."""
    reader = bcs.Reader(approved or b"\0")
    return script.hash() in [(reader.take(8), reader.blob())[1] for _ in range(reader.length())]


def _check_higher_limits(limits: HigherLimits, price: int, schedule: Schedule) -> None:
    if not (100 < limits.execution <= 10_000 and 100 < limits.io <= 10_000):
        raise Refusal("INVALID_HIGH_TXN_LIMITS_MULTIPLIER", "each must be from 101 to 10,000")
    if price < (least := schedule["txn.high_limit_txn_min_price_per_gas_unit"]):
        raise Refusal("HIGH_LIMIT_TXN_GAS_UNIT_PRICE_BELOW_MIN_BOUND", f"the least is {least}")


def gas_checker(schedule: Schedule) -> Callable[[Transaction, int, int, bool, bool], int]:
    """Makes the check of a transaction's size and gas terms, which returns its intrinsic gas.

    That includes what the two costly kinds of signature add.
    """
    max_size = schedule["txn.max_transaction_size_in_bytes"]
    max_gas = schedule["txn.maximum_number_of_gas_units"]
    min_price = schedule["txn.min_price_per_gas_unit"]
    max_price = schedule["txn.max_price_per_gas_unit"]
    scale = schedule["txn.gas_unit_scaling_factor"]
    intrinsic_gas = functools.lru_cache(1024)(functools.partial(pricing.intrinsic_gas, schedule))
    surcharges = {
        "keyless": schedule.prices.get("txn.keyless.base", 0),
        credentials.SLH_DSA: schedule.prices.get("txn.slh_dsa_sha2_128s.base", 0),
    }

    def check(
        transaction: Transaction, size: int, account_fee: int, is_approved: bool, any_size: bool
    ) -> int:
        gas, price, most = transaction.max_gas_amount, transaction.gas_unit_price, max_size
        if is_approved and transaction.script:
            governance = schedule["txn.max_transaction_size_in_bytes.gov"]
            most = min(governance, max_size + len(transaction.script.code))
        if size > most and not any_size:
            raise Refusal("EXCEEDED_MAX_TRANSACTION_SIZE", f"{size} bytes are over {most}")
        if gas > max_gas:
            raise Refusal("MAX_GAS_UNITS_EXCEEDS_MAX_GAS_UNITS_BOUND", f"the most is {max_gas}")
        intrinsic = intrinsic_gas(size)
        for kind in transaction.authenticator.proof_kinds:
            intrinsic += surcharges.get(kind, 0)
        if gas * scale < intrinsic:
            raise Refusal(_TOO_LITTLE_GAS, f"the least is {pricing.ceil_div(intrinsic, scale)}")
        if price < min_price:
            raise Refusal("GAS_UNIT_PRICE_BELOW_MIN_BOUND", f"the least is {min_price}")
        if transaction.limits:
            _check_higher_limits(transaction.limits, price, schedule)
        if price > max_price:
            raise Refusal("GAS_UNIT_PRICE_ABOVE_MAX_BOUND", f"the most is {max_price}")
        if account_fee and price and gas * price < 10 * price + account_fee:
            raise Refusal(_TOO_LITTLE_GAS, "a first transaction must also pay to store the account")
        return intrinsic

    return check
