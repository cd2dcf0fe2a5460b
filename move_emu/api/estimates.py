"""What one call would cost, and the smallest `max_gas_amount` that lets it succeed."""

import functools
from collections.abc import Callable
from decimal import Decimal

import attrs

from move_emu.chain import OCTAS_PER_APT, Chain
from move_emu.display import reports
from move_emu.vm.receipt import Outcome, Receipt
from move_emu.vm.transaction import Transaction

_TOO_LITTLE = "OUT_OF_GAS", "MAX_GAS_UNITS_BELOW_MIN_TRANSACTION_GAS_UNITS"
_UNAFFORDABLE = "INSUFFICIENT_BALANCE_FOR_TRANSACTION_FEE"


@attrs.frozen
class Estimate:
    receipt: Receipt = attrs.field(repr=False)
    """Of a simulation at `min_max_gas`, or else of the failure that no maximum avoids."""
    min_max_gas: int | None
    """The call succeeded with this `max_gas_amount`, and failed with one less."""
    as_given: Outcome
    """How the call ends with the `max_gas_amount` that it was given."""

    @property
    def success(self) -> bool:
        return self.receipt.success

    @property
    def gas_used(self) -> int:
        return self.receipt.gas_used

    @property
    def parts(self) -> dict[str, Decimal]:
        """In gas units. Their sum, rounded up, is `gas_used`."""
        return reports.gas_parts(self.receipt.gas)

    @property
    def fee(self) -> int:
        """In octas, before the refund."""
        return self.receipt.fee

    @property
    def refund(self) -> int:
        """In octas."""
        return self.receipt.gas.storage_refund

    @property
    def net_cost(self) -> int:
        """In octas. Negative when the refund is larger than the fee."""
        return self.receipt.net_cost

    @property
    def net_apt(self) -> Decimal:
        return Decimal(self.net_cost) / OCTAS_PER_APT

    def check(self) -> "Estimate":
        """Raise `Failure` unless the call can succeed."""
        self.receipt.check()
        return self

    def __repr__(self) -> str:
        if not self.success:
            return f"<Estimate: {self.receipt.outcome}>"
        cost = f"{self.gas_used:,} gas units, net cost {reports.apt(self.net_cost)}"
        return f"<Estimate: {cost}, max_gas at least {self.min_max_gas:,}>"


def estimate_transaction(chain: Chain, transaction: Transaction) -> Estimate:
    """The transaction's own `max_gas_amount` does not limit the search."""
    with chain.debug.muted():
        found = _search(chain, transaction)
    chain.debug.show(found.receipt.debug_output)
    return found


def _search(chain: Chain, transaction: Transaction) -> Estimate:
    @functools.cache
    def attempt(max_gas: int) -> Receipt:
        return chain.execute(transaction._replace(max_gas_amount=max_gas), commit=False)

    given = attempt(transaction.max_gas_amount)
    limit = chain.schedule["txn.maximum_number_of_gas_units"]
    receipt = given if given.success else _with_enough_gas(attempt, limit)
    if not receipt.success:
        return Estimate(receipt, None, given.outcome)
    least = _least(attempt, receipt)
    return Estimate(attempt(least), least, given.outcome)


def _with_enough_gas(attempt: Callable[[int], Receipt], limit: int) -> Receipt:
    """A run whose maximum is enough and that the payer can cover, or else the reason for none."""
    low, high = 0, limit
    max_gas, obstacle = limit, attempt(limit)
    while low <= high:
        receipt = attempt(max_gas)
        if receipt.outcome.name == _UNAFFORDABLE:
            high = max_gas - 1
        elif receipt.outcome.name in _TOO_LITTLE:
            low = max_gas + 1
        else:
            return receipt
        max_gas = (low + high) // 2
    return obstacle


def _least(attempt: Callable[[int], Receipt], success: Receipt) -> int:
    """Mostly the gas used, but a sender's first transaction must offer more than it may need."""
    fails, succeeds = -1, success.transaction.max_gas_amount
    guesses = iter((success.gas_used, success.gas_used - 1))
    while succeeds - fails > 1:
        max_gas = next((g for g in guesses if fails < g < succeeds), (fails + succeeds) // 2)
        if attempt(max_gas).success:
            succeeds = max_gas
        else:
            fails = max_gas
    return succeeds
