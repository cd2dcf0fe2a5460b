"""A transaction's index in its block, which code can tell through a unique counter.

It is not the distance from the block's start, as it also counts transactions that were discarded.
"""

import functools
import hashlib

from move_emu.move import bcs
from move_emu.remote.client.archive import Archive
from move_emu.remote.client.queries import Query
from move_emu.vm.keys import salt

DEFAULT = 1
TRIED = range(256)
"""Where a node tells no index, those among which to look for the one that fits."""

_IN_A_BLOCK = b"\1"
_LARGEST_BLOCK = 2**14


def digest(index: int) -> bytes:
    """What the ledger keeps of it, beside the transaction's other hashes."""
    info = _IN_A_BLOCK + index.to_bytes(4, "little")
    return hashlib.sha3_256(salt("PersistedAuxiliaryInfo") + info).digest()


@functools.cache
def _by_digest() -> dict[bytes, int]:
    return {digest(index): index for index in range(_LARGEST_BLOCK)}


def from_digest(hashed: bytes | None) -> int | None:
    return _by_digest().get(hashed) if hashed else None


def from_node(archive: Archive, version: int) -> int | None:
    path, query = "/transactions/auxiliary_info", {"start_version": version, "limit": 1}
    body = archive.once(
        version, path, lambda: archive.node.read_with(Query(path, optional=True), query, version)
    )
    reader = bcs.Reader(body or b"\0")
    return reader.integer(4) if reader.length() and reader.take(1) == _IN_A_BLOCK else None
