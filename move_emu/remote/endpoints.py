"""Where a node is: a URL, or the name of a public network."""

import functools
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import attrs

from move_emu.chain import networks
from move_emu.errors import InputError, suggest
from move_emu.formats import files


@attrs.frozen
class Endpoint:
    url: str = attrs.field(repr=False)
    """Ends in `/v1`, but for a query."""
    chain_id: int | None = None
    """Of a preset."""
    addresses: Mapping[str, str] = attrs.Factory(dict)
    """Where a preset's network has each package."""

    def __str__(self) -> str:
        """The scheme and host alone, as providers put secrets in the rest."""
        parts = urlsplit(self.url)
        return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}"

    def options(self, given: Mapping[str, Any]) -> dict[str, Any]:
        """The arguments for `Chain`: those `given`, over the preset's addresses."""
        chosen = {name: value for name, value in given.items() if value is not None}
        return chosen | {"addresses": {**self.addresses, **chosen.get("addresses", {})}}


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
