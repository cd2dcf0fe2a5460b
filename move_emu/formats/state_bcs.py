"""Keys and stored items in BCS, as a node writes them."""

from move_emu.gas.pricing import Deposit
from move_emu.move import bcs
from move_emu.move.tags import read_struct_tag
from move_emu.vm.keys import StateKey, Stored


def read_key(reader: bcs.Reader) -> StateKey:
    in_table, owner, path = reader.variant(2, "state key"), reader.address(), reader.blob()
    if in_table:
        return StateKey("table", owner, path)
    inner = bcs.Reader(path)
    if kind := inner.variant(3, "path"):
        key = StateKey("resource" if kind == 1 else "group", owner, read_struct_tag(inner))
    else:
        key = StateKey.module(inner.address(), inner.text())
    inner.finish()
    return key


def skip_key(reader: bcs.Reader) -> None:
    """Also a raw key, or that of a trading position. No Move resource or table has those."""
    kind = ("path", "table", "raw", "position")[reader.variant(4, "state key")]
    if kind == "position":
        reader.variant(1, "trading key")
        reader.take(3 * 32)  # The exchange, the account and the market.
        return
    if kind != "raw":
        reader.address()
    reader.blob()


def skip_keys(reader: bcs.Reader) -> None:
    for _ in range(reader.length()):
        skip_key(reader)


def read_deposit(reader: bcs.Reader) -> Deposit:
    """The older form has no deposit for bytes."""
    newer = reader.variant(2, "storage deposit")
    return Deposit(reader.integer(8), reader.integer(8) if newer else 0, reader.integer(8))


def encode_deposit(deposit: Deposit) -> bytes:
    slot, by_size, created = map(bcs.u64, deposit)
    return (b"\1" + slot + by_size if any(by_size) else b"\0" + slot) + created


def decode_stored(data: bytes) -> Stored:
    reader = bcs.Reader(data)
    has_deposit, value = reader.variant(2, "state value"), reader.blob()
    stored = Stored(value, read_deposit(reader) if has_deposit else None)
    reader.finish()
    return stored


def encode_stored(stored: Stored) -> bytes:
    if not stored.deposit:
        return b"\0" + bcs.blob(stored.value)
    return b"\1" + bcs.blob(stored.value) + encode_deposit(stored.deposit)
