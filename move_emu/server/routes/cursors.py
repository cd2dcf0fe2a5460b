"""Paging by cursor, as an account's resources and modules are listed."""

from collections.abc import Mapping
from typing import Generic, TypeVar

from move_emu.move.address import parse_hex
from move_emu.server.calls import Call, Reply

T = TypeVar("T")

MAX_ENTRIES = 9999


class Listing(Generic[T]):
    """The page that a call asks for, of entries by their encoded state keys."""

    def __init__(self, call: Call, entries: Mapping[bytes, T]) -> None:
        start = parse_hex(call.request.query_params.get("start", ""))
        limit = call.limit(MAX_ENTRIES, MAX_ENTRIES)
        keys = sorted(key for key in entries if key >= start)
        self.entries = [entries[key] for key in keys[:limit]]
        self._headers = {"x-aptos-cursor": keys[limit].hex()} if len(keys) > limit else {}

    def reply(self, body: object) -> Reply:
        return Reply(body, headers=self._headers)
