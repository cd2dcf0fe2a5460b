"""Requests for state, as plain data that a cache can keep and repeat."""

from collections.abc import Callable
from typing import NamedTuple
from urllib.parse import quote

from move_emu.move.address import Address
from move_emu.move.tags import TypeTag
from move_emu.vm.keys import StateKey


class Query(NamedTuple):
    path: str
    key: str = ""
    """Posted in the body, where there is one."""
    binary: bool = True
    optional: bool = False
    """A node may close this route, which then counts as having no such item."""


Read = Callable[[Query], bytes | None]
"""Answers as of one version. None means that there is no such item."""


def raw_value(key: StateKey) -> Query:
    return Query("/experimental/state_values/raw", "0x" + key.encode().hex())


def resource(address: Address, tag: TypeTag, binary: bool = True) -> Query:
    name = quote(str(tag).replace(" ", ""), safe=":")
    return Query(f"/accounts/{address}/resource/{name}", binary=binary)


def table_item(handle: Address, key: bytes) -> Query:
    return Query(f"/tables/{handle}/raw_item", "0x" + key.hex())


def module(address: Address, name: str) -> Query:
    return Query(f"/accounts/{address}/module/{quote(name, safe='')}", optional=True)
