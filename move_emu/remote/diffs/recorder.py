"""Saves the transactions of a diff as a recording that needs no node."""

import shutil
from typing import IO

from move_emu.errors import InputError
from move_emu.formats import files, items
from move_emu.recordings import header
from move_emu.remote.client.node import Json
from move_emu.vm.keys import StateKey
from move_emu.vm.machine import CLOCK

_HEADER_BYTES = files.MAX_LINE // 4
"""Once the header's items take this much, further ones go with the step that first reads them."""
_FIXED = ("network", "gas_schedule", "econia", "releases", "packages")


class Recorder:
    """An item goes into the header when it is first read, even if it is absent.

    A step lists those that others have changed since. The header is complete only at the end, so
    the steps wait in `spool`.
    """

    def __init__(self, spool: IO[str]) -> None:
        self._spool = spool
        self._header: Json = {}
        self._held: dict[StateKey, Json] = {}
        """What a replay will have in its state."""
        self._size = 0

    def add(self, step: Json) -> None:
        step = dict(step)
        self._merge(step.pop("header"), step["version"])
        changed: list[Json] = []
        for item in step.pop("read"):
            key = items.read_key(item)
            if key not in self._held:
                self._size += len(header.dump(item))
                (self._header["state"] if self._size < _HEADER_BYTES else changed).append(item)
            elif key != CLOCK and item != self._held[key]:
                changed.append(item)
            self._held[key] = item
        self._held |= {items.read_key(item): item for item in step.pop("wrote")}
        self._spool.write(header.dump(step | ({"state": changed} if changed else {})))

    def _merge(self, latest: Json, version: int) -> None:
        if not self._header:
            self._header = latest | {"version": version - 1, "state": [], "accounts": {}}
        sizes = self._header["module_sizes"]
        resized = any(
            sizes.setdefault(n, size) != size for n, size in latest["module_sizes"].items()
        )
        if resized or any(self._header.get(name) != latest.get(name) for name in _FIXED):
            raise InputError(
                f"the chain's prices or code change just before version {version}, and a recording "
                "holds one set of each. Record the versions before it and from it separately."
            )

    def save(self, out: IO[str]) -> None:
        if not self._header:
            raise InputError("no transaction could be replayed, so there is nothing to record.")
        out.write(header.dump(self._header))
        self._spool.seek(0)
        shutil.copyfileobj(self._spool, out)
