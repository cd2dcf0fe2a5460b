"""One request as a route sees it, and the route's answer."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import attrs
from starlette.requests import Request

from move_emu.errors import InputError
from move_emu.move.address import Address
from move_emu.server import errors, wire
from move_emu.server.accounts import StateAt
from move_emu.server.node import Node
from move_emu.support import serving

T = TypeVar("T")

BCS = "application/x-bcs"
JSON = "application/json"
DEFAULT_PAGE = 25
MAX_PAGE = 100


@attrs.define
class Reply:
    body: Any
    """Bytes go as they are, and anything else as JSON."""
    status: int = 200
    headers: dict[str, str] = attrs.Factory(dict)
    media_type: str = BCS
    """Of bytes."""


def _media_types(header: str) -> list[str]:
    return [entry.partition(";")[0].strip().lower() for entry in header.split(",")]


class Call:
    def __init__(self, node: Node, request: Request, body: bytes) -> None:
        self.node = node
        self.chain = node.chain
        self.ledger = node.ledger
        self.request = request
        self.path: dict[str, str] = request.path_params
        self.body = body

    @property
    def wants_bcs(self) -> bool:
        accepted = _media_types(self.request.headers.get("accept", ""))
        return next((kind for kind in accepted if kind in (JSON, BCS)), JSON) == BCS

    @property
    def sends_bcs(self) -> bool:
        return _media_types(self.request.headers.get("content-type", ""))[0].endswith("bcs")

    def json(self) -> Any:
        return wire.parsed(serving.parse_body, self.body)

    def address(self, name: str = "address") -> Address:
        return wire.parsed(Address.parse, self.path[name])

    def number(self, name: str, bits: int = 64) -> int | None:
        text = self.request.query_params.get(name)
        return None if text is None else wire.number(text, name, bits)

    def flag(self, name: str) -> bool:
        # Python clients send `True`, as `str` writes it.
        text = self.request.query_params.get(name, "false").lower()
        if text not in ("true", "false"):
            raise errors.Malformed(f"{name} must be true or false.")
        return text == "true"

    def state(self) -> StateAt:
        """At the ledger version asked for, or else as it is now."""
        version = self.number("ledger_version")
        if version is not None:
            self.ledger.check_holds(version)
        return StateAt(self.ledger, version)

    def limit(self, default: int = DEFAULT_PAGE, most: int = MAX_PAGE) -> int:
        limit = self.number("limit", 16)
        if limit == 0:
            raise InputError("Given limit value (0) must not be zero")
        return min(limit or default, most)

    def page(self, entries: Sequence[T], first: int) -> Sequence[T]:
        """Of entries numbered from `first`, those from `start` on, or else the latest."""
        start, limit = self.number("start"), self.limit()
        if start is None:
            return entries[-limit:]
        offset = max(start - first, 0)
        return entries[offset : offset + limit]


Handler = Callable[[Call], Any]
"""Returns a `Reply`, or only its body. One that waits is a coroutine."""

Routes = list[tuple[str, str, Handler]]
"""Each with its method and path."""
