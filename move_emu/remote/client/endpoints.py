"""Where a node is: a URL, or the name of a public network."""

import functools
from collections.abc import Mapping
from typing import Any
from urllib.parse import parse_qsl, urlsplit

import attrs

from move_emu.chain import networks
from move_emu.errors import InputError, suggest
from move_emu.formats import files

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_SHORTEST_SECRET = 6


@attrs.frozen
class Endpoint:
    url: str = attrs.field(repr=False)
    """Ends in `/v1`, but for a query."""
    chain_id: int | None = None
    """Of a preset."""
    addresses: Mapping[str, str] = attrs.Factory(dict)
    """Where a preset's network has each package."""
    gets_key: bool = True
    """Whether the user's API key is sent to it."""

    def __str__(self) -> str:
        """The scheme and host alone, as providers put secrets in the rest."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"

    @property
    def is_local(self) -> bool:
        return urlsplit(self.url).hostname in _LOOPBACK

    @property
    def is_private(self) -> bool:
        """Whether its URL is more than a host, and so may hold a key."""
        return self.url != f"{self}/v1"

    def secrets(self) -> list[str]:
        """The parts of the URL that may be a provider's key."""
        parts = urlsplit(self.url)
        found = [parts.username, parts.password, *parts.path.split("/")]
        found += [value for _, value in parse_qsl(parts.query)]
        return [text for text in found if text and len(text) >= _SHORTEST_SECRET]


def chain_options(chain_id: int, given: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments for `Chain`: those `given`, over the addresses that this chain is known for."""
    known = next((p.addresses for p in presets().values() if p.chain_id == chain_id), {})
    chosen = {name: value for name, value in given.items() if value is not None}
    return chosen | {"addresses": {**known, **chosen.get("addresses", {})}}


@functools.cache
def presets() -> dict[str, Endpoint]:
    listed = files.read_json(networks.DATA / "presets.json")
    return {name: Endpoint(**fields) for name, fields in listed.items()}


def find(text: str) -> Endpoint:
    if text in presets():
        return presets()[text]
    try:
        parts = urlsplit(text.strip())
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or not text.strip().isprintable():
        hint = suggest(text, presets()) if text.isalpha() else ""
        raise InputError(f"a node is a preset, or a URL such as http://127.0.0.1:8080/v1.{hint}")
    path = parts.path.rstrip("/").removesuffix("/v1") + "/v1"
    return Endpoint(parts._replace(path=path, fragment="").geturl())
