"""`fork`: a chain that reads a node's state as it needs it."""

import functools
from typing import Any

from move_emu.chain import Chain, schedules
from move_emu.remote import endpoints
from move_emu.remote.caching import CachedState
from move_emu.remote.database import log
from move_emu.remote.mirroring import Mirror


def fork(url: str, version: int | None = None, **options: Any) -> Chain:
    """The chain as it was just after `version`, by default the node's latest.

    `url` may name a preset. `options` are those of `Chain`, and override what the node says.
    """
    endpoint = endpoints.find(url)
    if version is not None:
        version = schedules.whole_number(version, "the version to fork at")
    state = CachedState(endpoint, version)
    mirror = Mirror(state.read, endpoint.options(options))
    chain = mirror.chain(functools.partial(mirror.item, state.read), state.version)
    for warning in mirror.warnings():
        log.warning("warning: %s", warning)
    return chain
