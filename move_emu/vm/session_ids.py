"""The IDs of a transaction's sessions. New table handles and unique addresses derive from them."""

import hashlib
from typing import Literal

from move_emu.move import bcs
from move_emu.vm.keys import salt
from move_emu.vm.transaction import Transaction

Stage = Literal["prologue", "main", "abort", "epilogue"]
"""`abort` is the session that creates the sender's account after a first transaction fails."""

_SALT = salt("SessionId")
_VARIANTS = {"prologue": (3, 10), "main": (0, 9), "abort": (6, 12), "epilogue": (4, 11)}
_COUNTERS = {"prologue": (25, 30), "main": (35, 40), "abort": (45, 50), "epilogue": (55, 60)}
"""Both hold the figure for an ordinary transaction, then for an orderless one."""

VOID = hashlib.sha3_256(_SALT + b"\5").digest()
"""The ID of a session outside any transaction, such as a view's."""

NO_BLOCK = -1
"""The index of a transaction that a node simulates, as that has no place in any block."""


def script_hash(transaction: Transaction) -> bytes:
    """Empty unless it holds a script."""
    return transaction.script.hash() if transaction.script else b""


def session_id(transaction: Transaction, stage: Stage = "main") -> bytes:
    nonce = transaction.nonce
    if nonce is None:
        place = bcs.u64(transaction.sequence_number)
    else:
        place = bcs.u64(nonce) + bcs.u64(transaction.expiration)
    variant = bytes([_VARIANTS[stage][nonce is not None]])
    described = variant + transaction.sender + place + bcs.blob(script_hash(transaction))
    return hashlib.sha3_256(_SALT + described).digest()


def session_counter(transaction: Transaction, stage: Stage = "main") -> int:
    """Orders the sessions in `transaction_context::monotonically_increasing_counter`."""
    return _COUNTERS[stage][transaction.nonce is not None]


def place_in_counter(index: int) -> int:
    """The bits of that counter which tell a transaction's index in its block."""
    return 1 << 120 if index == NO_BLOCK else index << 24
