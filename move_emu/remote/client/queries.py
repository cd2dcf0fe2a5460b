"""Requests for state, as plain data that a cache can keep and repeat."""

import json
from collections.abc import Callable, Iterator
from typing import Literal, NamedTuple
from urllib.parse import quote

from move_emu.move import bcs
from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey
from move_emu.vm.timed_features import CHAIN_ID


class Query(NamedTuple):
    path: str
    key: str = ""
    """That of an item, in hex, for a route that takes it in the body of a POST."""
    binary: bool = True
    optional: bool = False
    """A node may close this route, which then counts as having no such item."""
    paged: bool = False
    """The answer is every page of a listing, each after its length."""

    @property
    def name(self) -> str:
        """What a cache keeps its answer under."""
        return json.dumps(self)


Read = Callable[[Query], bytes | None]
"""Answers as of one version. None means that there is no such item."""


def raw_value(key: StateKey) -> Query:
    return Query("/experimental/state_values/raw", "0x" + key.encode().hex())


def has_raw_state(read: Read) -> bool:
    return bool(read(raw_value(CHAIN_ID)._replace(optional=True)))


def resource(address: Address, tag: TypeTag, binary: bool = True) -> Query:
    name = quote(str(tag).replace(" ", ""), safe=":")
    return Query(f"/accounts/{address}/resource/{name}", binary=binary)


def listing(address: Address, kind: Literal["resources", "modules"], binary: bool = True) -> Query:
    return Query(f"/accounts/{address}/{kind}", binary=binary, paged=True)


def pages(answer: bytes | None) -> Iterator[bytes]:
    """Those in the answer to a `listing`."""
    reader = bcs.Reader(answer or b"")
    while reader.offset < len(reader.data):
        yield reader.blob()


def table_item(handle: Address, key: bytes) -> Query:
    return Query(f"/tables/{handle}/raw_item", "0x" + key.hex())


def module(address: Address, name: str) -> Query:
    return Query(f"/accounts/{address}/module/{quote(name, safe='')}", optional=True)
