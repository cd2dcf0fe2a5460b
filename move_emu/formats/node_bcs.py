"""Committed transactions as a fullnode's REST API writes them in BCS: `TransactionOnChainData`."""

from collections.abc import Iterable
from typing import Literal, NamedTuple, get_args

from move_emu.formats import state_bcs
from move_emu.formats.status_bcs import ExecutionStatus
from move_emu.formats.system_transactions import SystemTransaction
from move_emu.gas.pricing import Deposit
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag, read_tag
from move_emu.vm.events import Event
from move_emu.vm.keys import StateKey
from move_emu.vm.receipt import Receipt, Write
from move_emu.vm.transaction import Transaction

NO_HASH = bytes(32)
"""Stands for the hashes of Merkle trees, which we do not keep."""

Op = Literal["create", "modify", "delete"]
_WRITES: list[tuple[Op, bool]] = [(op, paid) for paid in (False, True) for op in get_args(Op)]
"""The variants of a write: its operation, and whether a deposit follows."""
_LATER_HASHES = 8
"""The optional hashes that end `TransactionInfo::V1`: one of trading positions, and spare ones."""


class RawEvent(NamedTuple):
    """An event whose fields are still in BCS, as decoding them takes its module."""

    tag: TypeTag
    data: bytes
    handle: tuple[Address, int] | None = None
    """The account and the creation number. A module event has none."""
    sequence_number: int = 0

    @classmethod
    def of(cls, event: Event) -> "RawEvent":
        handle = (event.account, event.creation_number) if event.has_handle else None
        return cls(event.tag, bytes(event.encode()), handle, event.sequence_number)

    @classmethod
    def read(cls, reader: bcs.Reader) -> "RawEvent":
        if reader.variant(2, "event"):
            return cls(read_tag(reader), reader.blob())
        creation_number, account, number = reader.integer(8), reader.address(), reader.integer(8)
        return cls(read_tag(reader), reader.blob(), (account, creation_number), number)

    def encode(self) -> bytes:
        body = self.tag.encode() + bcs.blob(self.data)
        if not self.handle:
            return b"\1" + body
        account, creation_number = self.handle
        return b"\0" + bcs.u64(creation_number) + account + bcs.u64(self.sequence_number) + body


class Change(NamedTuple):
    key: StateKey
    op: Op
    value: bytes | None
    deposit: Deposit | None

    @classmethod
    def of(cls, write: Write) -> "Change":
        return cls(write.key, write.op, write.value, write.deposit)

    @classmethod
    def read(cls, reader: bcs.Reader) -> "Change":
        return cls(state_bcs.read_key(reader), *_read_write(reader))

    def encode(self) -> bytes:
        variant = _WRITES.index((self.op, self.deposit is not None))
        value = b"" if self.value is None else bcs.blob(self.value)
        deposit = state_bcs.encode_deposit(self.deposit) if self.deposit else b""
        return self.key.encode() + bytes([variant]) + value + deposit


class Hashes(NamedTuple):
    """The roots of the Merkle trees that a transaction leaves."""

    events: bytes = NO_HASH
    changes: bytes = NO_HASH
    checkpoint: bytes | None = None
    auxiliary_info: bytes | None = None
    accumulator: bytes = NO_HASH


class Committed(NamedTuple):
    """A transaction with its results. It has no time: that is in the block's first transaction."""

    version: int
    transaction: Transaction | SystemTransaction
    hash: bytes
    gas_used: int
    status: ExecutionStatus
    events: tuple[RawEvent, ...]
    changes: tuple[Change, ...]
    """In the order of a write set."""
    hashes: Hashes = Hashes()

    @classmethod
    def of(cls, receipt: Receipt) -> "Committed":
        return cls(
            receipt.version,
            receipt.transaction,
            receipt.transaction.hash(),
            receipt.gas_used,
            ExecutionStatus.of(receipt.outcome),
            tuple(map(RawEvent.of, receipt.events)),
            _in_order(map(Change.of, receipt.writes)),
        )

    @classmethod
    def read(cls, reader: bcs.Reader) -> "Committed":
        version, transaction = reader.integer(8), _read_transaction(reader)
        is_newer = reader.variant(2, "transaction info") == 1
        gas_used, status, digest = reader.integer(8), ExecutionStatus.read(reader), reader.take(32)
        roots = _read_roots(reader, is_newer)
        events = tuple(RawEvent.read(reader) for _ in range(reader.length()))
        hashes = roots._replace(accumulator=reader.take(32))
        changes = _read_write_set(reader)
        return cls(version, transaction, digest, gas_used, status, events, changes, hashes)

    def encode(self) -> bytes:
        """With `TransactionInfo::V0` and `WriteSet::V0`, which every client reads."""
        sent, hashes = self.transaction, self.hashes
        return b"".join(
            [
                bcs.u64(self.version),
                b"\0" + sent.encode() if isinstance(sent, Transaction) else sent.data,
                b"\0" + bcs.u64(self.gas_used) + self.status.encode(),
                self.hash + hashes.events + hashes.changes,
                bcs.option(hashes.checkpoint) + bcs.option(hashes.auxiliary_info),
                bcs.sequence(event.encode() for event in self.events),
                hashes.accumulator,
                b"\0" + bcs.sequence(sorted(change.encode() for change in self.changes)),
            ]
        )


def _in_order(changes: Iterable[Change]) -> tuple[Change, ...]:
    return tuple(sorted(changes, key=lambda change: change.key.order()))


def _read_hash(reader: bcs.Reader) -> bytes | None:
    return reader.take(32) if reader.variant(2, "option") else None


def _read_roots(reader: bcs.Reader, is_newer: bool) -> Hashes:
    """The end of a `TransactionInfo`. The newer form's further hashes are of trees that we lack."""
    events, changes, checkpoint = reader.take(32), reader.take(32), _read_hash(reader)
    if is_newer:
        _read_hash(reader)  # Of the hot state: the items that validators keep in memory.
    auxiliary_info = _read_hash(reader)
    for _ in range(_LATER_HASHES if is_newer else 0):
        _read_hash(reader)
    return Hashes(events, changes, checkpoint, auxiliary_info)


def _read_write(reader: bcs.Reader) -> tuple[Op, bytes | None, Deposit | None]:
    op, has_deposit = _WRITES[reader.variant(len(_WRITES), "write")]
    value = None if op == "delete" else reader.blob()
    return op, value, state_bcs.read_deposit(reader) if has_deposit else None


def _read_write_set(reader: bcs.Reader) -> tuple[Change, ...]:
    """`WriteSet::V1` adds two lists, neither of which changes an item that Move's storage has."""
    is_newer = reader.variant(2, "write set") == 1
    changes = _in_order(Change.read(reader) for _ in range(reader.length()))
    if is_newer:
        state_bcs.skip_keys(reader)  # Those that become hot.
        for _ in range(reader.length()):
            reader.variant(1, "extension of a write set")  # Writes of trading positions.
            for _ in range(reader.length()):
                state_bcs.skip_key(reader)
                _read_write(reader)
    return changes


def _read_transaction(reader: bcs.Reader) -> Transaction | SystemTransaction:
    if not reader.data.startswith(b"\0", reader.offset):
        return SystemTransaction.read(reader)
    reader.take(1)
    return Transaction.read(reader)


def encode_found(found: Committed | Transaction) -> bytes:
    """The answer of a route that finds one transaction, which may still be pending."""
    return (b"\1" if isinstance(found, Transaction) else b"\0") + found.encode()
