"""Bytes: `0x1::bcs`, `0x1::from_bcs` and `0x1::hash`."""

from typing import TypeVar

from move_emu.port import Address, Module

bcs = Module("framework", "bcs")
from_bcs = Module("framework", "from_bcs")
hashes = Module("framework", "hash")

T = TypeVar("T")


@bcs.native
def to_bytes(value: T) -> bytes:
    raise NotImplementedError


@from_bcs.native
def from_bytes(kind: type[T], data: bytes) -> T:
    raise NotImplementedError


@from_bcs.public
def to_address(data: bytes) -> Address:
    return from_bytes(Address, data)


@hashes.native
def sha3_256(data: bytes) -> bytes:
    raise NotImplementedError
