"""How the virtual machines of different years differ."""

import attrs


@attrs.frozen
class Rules:
    deposits: bool
    """Storage is priced by IO gas and refundable deposits, not by the `StorageGas` resource."""
    storage_fees: bool
    """Storage costs a fee in octas as well as gas."""
    type_gas: bool
    """Creating types and loading modules cost gas."""
    lazy_accounts: bool
    """An account is created by its first transaction, which a sponsor may pay for."""
    fee_statement: bool
    """Every transaction ends with a `FeeStatement` event."""
    enum_options: bool
    """`Option` is an enum, which changes its abstract size."""
    signed_size: bool
    """Signatures count in a transaction's size, from the day that a timed feature says so."""
    legacy_statuses: bool
    """Failures are worded as in 2023, and an unknown type discards the transaction."""
