"""The transactions that a chain adds of itself, in BCS.

None is ever run here. But BCS has no lengths to jump by, so each must be walked to reach the next.
"""

import hashlib
from collections.abc import Callable
from typing import NamedTuple

from move_emu.errors import UnsupportedError
from move_emu.formats import state_bcs
from move_emu.move import bcs
from move_emu.vm.keys import salt

_CHECKPOINT = 3


class SystemTransaction(NamedTuple):
    kind: str
    """The `type` in a node's JSON."""
    data: bytes
    """Its BCS, from its variant number on."""
    time: int | None = None
    """Of the block that it opens, in microseconds."""

    @classmethod
    def checkpoint(cls, block: bytes) -> "SystemTransaction":
        return cls(_KINDS[_CHECKPOINT][0], bytes([_CHECKPOINT]) + block)

    @classmethod
    def read(cls, reader: bcs.Reader) -> "SystemTransaction":
        start, variant = reader.offset, reader.length()
        if variant not in _KINDS:
            raise UnsupportedError(f"a transaction of kind {variant} cannot be read from BCS.")
        kind, walk = _KINDS[variant]
        time = walk(reader)
        return cls(kind, reader.since(start), time)

    def hash(self) -> bytes:
        return hashlib.sha3_256(salt("Transaction") + self.data).digest()


def _block(reader: bcs.Reader) -> int:
    reader.take(32 + 8 + 8 + 32)  # Its ID, epoch, round and proposer.
    reader.blob()  # The votes on the block before.
    reader.take(4 * reader.length())  # The proposers that failed.
    return reader.integer(8)


def _secret(reader: bcs.Reader) -> bool:
    """An optional seed or key that the validators made together. Whether there is one."""
    if is_given := reader.variant(2, "option") == 1:
        reader.take(8 + 8)  # Its epoch and round.
        reader.blob()
    return is_given


def _extended_block(reader: bcs.Reader) -> int:
    """Form 1 adds a seed of randomness, 2 a decryption key, and 3 the round that the key is for."""
    form, time = reader.variant(4, "block metadata"), _block(reader)
    if form >= 1:
        _secret(reader)
    if form >= 2 and _secret(reader) and form == 3:
        reader.take(8)
    return time


def _checkpoint(reader: bcs.Reader) -> None:
    reader.take(32)


def _validator(reader: bcs.Reader) -> None:
    """The result of a key generation in either of two forms, or a keyless provider's new keys."""
    form = reader.variant(3, "validator transaction")
    if form == 1:
        reader.blob()  # The provider.
        reader.take(8)
        for _ in range(2 * reader.length()):  # Each key's type and data.
            reader.blob()
    else:
        reader.take(8 + 32)  # The epoch and the author.
        reader.blob()
    if form:
        reader.blob()  # Who signed.
        reader.option(bcs.Reader.blob)
    if form == 2:
        reader.blob()


def _epilogue(reader: bcs.Reader) -> None:
    form = reader.variant(3, "block epilogue")
    reader.take(32)
    reader.variant(1, "block end")
    reader.take(1 + 1 + 8 + 8)
    if form >= 1:
        reader.variant(1, "fee distribution")
        reader.take((8 + 8) * reader.length())
    if form == 2:
        state_bcs.skip_keys(reader)  # Those that become hot.


_KINDS: dict[int, tuple[str, Callable[[bcs.Reader], int | None]]] = {
    2: ("block_metadata_transaction", _block),
    _CHECKPOINT: ("state_checkpoint_transaction", _checkpoint),
    4: ("validator_transaction", _validator),
    5: ("block_metadata_transaction", _extended_block),
    6: ("block_epilogue_transaction", _epilogue),
}
