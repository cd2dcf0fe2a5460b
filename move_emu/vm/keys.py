"""The chain's own keys for stored items."""

import hashlib
from typing import Literal, NamedTuple

from move_emu.gas.pricing import Deposit
from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag, read_struct_tag


def salt(name: str) -> bytes:
    """What Aptos puts before the bytes of a `name` when it hashes or signs one."""
    return hashlib.sha3_256(f"APTOS::{name}".encode()).digest()


class StateKey(NamedTuple):
    """A module, resource or resource group under an address, or an item under a table's handle."""

    kind: Literal["resource", "group", "table", "module"]
    owner: Address
    name: TypeTag | bytes
    """For a module, a tag that holds nothing but its name. No struct's name can be the same."""

    @classmethod
    def module(cls, address: Address, name: str) -> "StateKey":
        return cls("module", address, TypeTag(name))

    @property
    def path(self) -> bytes:
        if isinstance(self.name, bytes):
            return self.name
        if self.kind == "module":
            return b"\0" + self.owner + bcs.blob(self.name.name.encode())
        return (b"\1" if self.kind == "resource" else b"\2") + self.name.encode_struct()

    @property
    def size(self) -> int:
        """As pricing counts it."""
        return len(self.owner) + len(self.path)

    def encode(self) -> bytes:
        return bytes([self.kind == "table"]) + self.owner + bcs.blob(self.path)

    def digest(self) -> bytes:
        # Here a table item's key goes without its length.
        data = b"\1" + self.owner + self.path if self.kind == "table" else self.encode()
        return hashlib.sha3_256(salt("StateKey") + data).digest()

    def order(self) -> tuple[bool, bytes, bytes]:
        """Its place in a write set."""
        return self.kind == "table", self.owner, self.path

    def __str__(self) -> str:
        name = f"0x{self.name.hex()}" if isinstance(self.name, bytes) else self.name
        return f"{self.owner}/{name}"


class Stored(NamedTuple):
    """An item as the chain stores it."""

    value: bytes
    deposit: Deposit | None = None


def split_group(data: bytes) -> dict[TypeTag, bytes]:
    """The members of a resource group."""
    reader = bcs.Reader(data)
    members = {read_struct_tag(reader): reader.blob() for _ in range(reader.length())}
    reader.finish()
    return members


def join_group(members: dict[TypeTag, bytes]) -> bytes:
    entries = sorted(tag.encode_struct() + bcs.blob(value) for tag, value in members.items())
    return bcs.length(len(entries)) + b"".join(entries)
