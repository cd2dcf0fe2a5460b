"""Committed transactions as a fullnode's REST API writes them in BCS: `TransactionOnChainData`."""

from collections.abc import Iterable
from typing import Literal, NamedTuple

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

_OPS: tuple[Literal["create", "modify", "delete"], ...] = ("create", "modify", "delete")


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
    op: Literal["create", "modify", "delete"]
    value: bytes | None
    deposit: Deposit | None

    @classmethod
    def of(cls, write: Write) -> "Change":
        return cls(write.key, write.op, write.value, write.deposit)

    @classmethod
    def read(cls, reader: bcs.Reader) -> "Change":
        key = state_bcs.read_key(reader)
        has_deposit, op = divmod(reader.variant(2 * len(_OPS), "write"), len(_OPS))
        value = None if _OPS[op] == "delete" else reader.blob()
        return cls(key, _OPS[op], value, state_bcs.read_deposit(reader) if has_deposit else None)

    def encode(self) -> bytes:
        variant = bytes([_OPS.index(self.op) + len(_OPS) * bool(self.deposit)])
        value = b"" if self.value is None else bcs.blob(self.value)
        deposit = state_bcs.encode_deposit(self.deposit) if self.deposit else b""
        return self.key.encode() + variant + value + deposit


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
        reader.variant(1, "transaction info")
        gas_used, status, digest = reader.integer(8), ExecutionStatus.read(reader), reader.take(32)
        roots = reader.take(32), reader.take(32), _read_hash(reader), _read_hash(reader)
        events = tuple(RawEvent.read(reader) for _ in range(reader.length()))
        hashes = Hashes(*roots, reader.take(32))
        reader.variant(1, "write set")
        changes = _in_order(Change.read(reader) for _ in range(reader.length()))
        return cls(version, transaction, digest, gas_used, status, events, changes, hashes)

    def encode(self) -> bytes:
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


def _read_transaction(reader: bcs.Reader) -> Transaction | SystemTransaction:
    if not reader.data.startswith(b"\0", reader.offset):
        return SystemTransaction.read(reader)
    reader.take(1)
    return Transaction.read(reader)


def decode_page(data: bytes) -> list[Committed]:
    """The answer of a route that lists transactions."""
    reader = bcs.Reader(data)
    page = [Committed.read(reader) for _ in range(reader.length())]
    reader.finish()
    return page


def decode_found(data: bytes) -> Committed | Transaction:
    """The answer of a route that finds one transaction, which may still be pending."""
    reader = bcs.Reader(data)
    pending = reader.variant(2, "transaction")
    found = Transaction.read(reader) if pending else Committed.read(reader)
    reader.finish()
    return found


def encode_found(found: Committed | Transaction) -> bytes:
    return bytes([isinstance(found, Transaction)]) + found.encode()
