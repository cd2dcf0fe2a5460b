"""A call of any function from outside a transaction, and what came of it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import attrs

from move_emu.move.address import ZERO, Address
from move_emu.move.tags import TypeTag
from move_emu.move.types import Type
from move_emu.vm.receipt import Failure, Receipt
from move_emu.vm.transaction import Transaction

_NO_SEQUENCE_NUMBER = 1 << 63
"""The prologue refuses this and all above, so no transaction's session has such an ID."""

Encoded = tuple[Type, bytes]
"""A value in BCS, with its type."""


def signer_bytes(address: Address) -> bytes:
    """The BCS of this account's signer, as an argument of an `Invocation`."""
    return b"\0" + address


class Invocation(NamedTuple):
    function: TypeTag
    """Of any visibility, with its type arguments."""
    arguments: tuple[bytes, ...] = ()
    """In BCS, one for each parameter, signers too. For a reference, the value that it refers to."""
    max_gas: int = 2_000_000
    gas_price: int = 100
    """Only turns storage fees into gas, as nobody pays."""
    sender: Address = ZERO
    """The account that `transaction_context` names."""
    serial: int = 0
    """Calls whose changes are kept need one each: new tables and objects derive from it."""
    is_unit_test: bool = False
    """As `aptos move test` runs one: with the natives of tests, and no transaction to ask about.

    Nothing is published. The only limit is `max_gas`, and that bounds the code, not its writes.
    """

    def stand_in(self, time: int, chain_id: int) -> Transaction:
        """The transaction that running code is told of."""
        number, terms = _NO_SEQUENCE_NUMBER + self.serial, (self.max_gas, self.gas_price)
        expiration = time // 10**6 + 1
        call = self.function, self.arguments
        return Transaction(self.sender, number, *call, *terms, expiration, chain_id)


class Returned(NamedTuple):
    results: Sequence[Encoded] = ()
    """For a reference, the value that it refers to."""
    changed: Mapping[int, Encoded] = {}
    """What each `&mut` argument became, by its place among the parameters."""


@attrs.define(repr=False)
class CallReceipt(Receipt):
    """Nobody sent it or paid for it, and its `transaction` is only what the code was told of.

    Its gas is that of the code and of what it wrote, without a transaction's own.
    """

    returned: Returned = attrs.field(default=Returned(), repr=False)
    changed: dict[str, Any] = attrs.field(factory=dict, repr=False)
    """What each `&mut` argument became, as a plain Python value, by its parameter's name."""

    def __repr__(self) -> str:
        return f"<CallReceipt, of no transaction: {self._summary()}, {len(self.events)} events>"

    @property
    def is_transaction(self) -> bool:
        return False

    @property
    def fee(self) -> int:
        return 0

    @property
    def net_cost(self) -> int:
        return 0

    def to_json(self) -> list[Any]:
        return [kind.to_json(kind.decode(data)) for kind, data in self.returned.results]

    @property
    def values(self) -> list[Any]:
        """What it returned, as plain Python values. Raises `Failure` if it did not return."""
        if not self.success:
            raise Failure(self)
        return [kind.to_python(kind.decode(data)) for kind, data in self.returned.results]

    @property
    def value(self) -> Any:
        """Its one result, a tuple of several, or None."""
        values = self.values
        return values[0] if len(values) == 1 else tuple(values) or None
